"""The numba kernels behind fuzzycast: arrays in, arrays out.

Nothing here checks its input, and nothing here is public. Use `fuzzycast.ops`.
"""
