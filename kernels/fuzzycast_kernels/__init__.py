"""The numba kernels behind fuzzycast: arrays in, arrays out.

Nothing here checks its input, and nothing here is public. Use `fuzzycast.ops`.

Each package uses only those above it:

compiler    jit options, threads, the disk cache and vectors: all that touches numba's internals
numerics    least squares, column statistics, sorting and segments
selection   nearest windows, mutual information and embeddings
fts         partitions, rule groups, Type-2 sets and the particle swarm
neurofuzzy  TSK rules and the ways to learn them, the local forecast, and networks
traits      a series' seasons, character, outliers and breaks
calendar    the effects of holidays, the year and the month
ensemble    Auto's views, members and weights
"""
