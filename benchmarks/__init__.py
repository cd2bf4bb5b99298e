"""Benchmarks. Run the scripts from the root of the checkout, with `python -m`."""
