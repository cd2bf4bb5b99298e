"""Slow twins of the kernels in `traits` and `ensemble`, whose comments explain the constants."""
