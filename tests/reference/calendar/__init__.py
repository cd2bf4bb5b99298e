"""Slow twins of the kernels in `calendar`, whose comments explain the constants."""
