"""The normal equations [A'A | A'y], solved by Cholesky."""

import math

from ...compiler import Floats, inner
from ...compiler.simd import LANES, first, head, load, splat, store, totals
from .layout import TILE_HEIGHT, TILE_WIDTH, substitute

# A ridge above this share of A's sum of squares keeps the normal equations' condition number under
# its inverse, which makes Cholesky accurate.
WELL_CONDITIONED = 1e-9


@inner
def add_products(summary: Floats, unknowns: int, block: Floats, count: int) -> None:
    """Add a block, zero from `count` to the next whole vector, to the normal equations.

    The upper triangle is filled tile by tile: rows i and i + 1 against columns j to j + 3.
    The wider side is the one that stays in L1. A few cells under the diagonal are written too.
    """
    for j in range(0, unknowns + 1, TILE_WIDTH):
        for i in range(0, min(j + TILE_WIDTH, unknowns), TILE_HEIGHT):
            top0 = splat(0.0)
            top1 = splat(0.0)
            top2 = splat(0.0)
            top3 = splat(0.0)
            bottom0 = splat(0.0)
            bottom1 = splat(0.0)
            bottom2 = splat(0.0)
            bottom3 = splat(0.0)
            for sample in range(0, count, LANES):
                top = load(block, i, sample)
                bottom = load(block, i + 1, sample)

                column = load(block, j, sample)
                top0 += top * column
                bottom0 += bottom * column

                column = load(block, j + 1, sample)
                top1 += top * column
                bottom1 += bottom * column

                column = load(block, j + 2, sample)
                top2 += top * column
                bottom2 += bottom * column

                column = load(block, j + 3, sample)
                top3 += top * column
                bottom3 += bottom * column

            top_sums = totals(top0, top1, top2, top3)
            store(load(summary, i, j) + top_sums, summary, i, j)
            bottom_sums = totals(bottom0, bottom1, bottom2, bottom3)
            store(load(summary, i + 1, j) + bottom_sums, summary, i + 1, j)


@inner
def solve_cholesky(summary: Floats, unknowns: int, ridge: float, work: Floats, out: Floats) -> None:
    """Solve the normal equations with `ridge` > 0. Leaves their triangular factor in `work`."""
    for i in range(unknowns):
        scale = 0.0
        for j in range(i, unknowns + 1, LANES):
            # Take out the rows above, in two running sums so that neither waits for the other.
            even = load(summary, i, j)
            odd = splat(0.0)
            for k in range(0, i - 1, 2):
                even -= load(work, k, j) * work[k, i]
                odd -= load(work, k + 1, j) * work[k + 1, i]
            if i % 2 == 1:
                even -= load(work, i - 1, j) * work[i - 1, i]
            row = even + odd

            if j == i:  # the first lane is on the diagonal
                row = row + head(splat(ridge), 1, 0.0)
                pivot = max(first(row), ridge)  # no true pivot is under the ridge
                scale = 1.0 / math.sqrt(pivot)
            store(head(row * scale, unknowns + 1 - j, 0.0), work, i, j)
        work[i, i] = 1.0 / scale
    substitute(work, unknowns, out)
