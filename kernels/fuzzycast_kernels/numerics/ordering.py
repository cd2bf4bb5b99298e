"""Partial sorting."""

from typing import Any

from numpy.typing import NDArray

from ..compiler import inner

# A pivot's place is a hash of the part's bounds, read as a binary fraction of its length. That
# scatters pivots as a random choice would, and needs no state.
_HIGH_MULTIPLIER = 40503  # 2**16 over the golden ratio
_LOW_MULTIPLIER = 9973  # an unrelated prime
_FRACTION_BITS = 16
_FRACTION_MASK = (1 << _FRACTION_BITS) - 1


@inner
def pivot_place(low: int, high: int) -> int:
    """One of the places low..high-1."""
    fraction = (high * _HIGH_MULTIPLIER + low * _LOW_MULTIPLIER) & _FRACTION_MASK
    return low + ((fraction * (high - low)) >> _FRACTION_BITS)


@inner
def sort_ranks(keys: NDArray[Any], count: int, first: int, last: int) -> None:
    """Rearrange the distinct `keys[:count]` so that places first..last-1 are as if all were sorted.

    Quicksort with a branch-free partition, which skips the sides that hold no wanted place.
    A pivot above the part being sorted is marked by its sign, so keys must be positive, and
    no stack is needed.
    """
    end = count  # nothing from here on needs sorting
    low = 0
    high = count
    while True:
        # Partition keys[low:high], then its lower side, and so on down.
        while high - low > 1 and high > first:
            place = pivot_place(low, high)
            pivot = keys[place]
            keys[place] = keys[high - 1]

            split = low
            for i in range(low, high - 1):
                key = keys[i]
                keys[i] = keys[split]
                keys[split] = key
                split += key < pivot

            keys[high - 1] = keys[split]
            if split < last:
                keys[split] = -pivot  # the mark to come back to
            else:
                keys[split] = pivot
                end = split
            high = split

        if high >= end:
            return

        # Unmark the pivot above. The next part runs from it to the next mark.
        keys[high] = -keys[high]
        low = high + 1
        high = low
        while high < end and keys[high] > 0:
            high += 1
