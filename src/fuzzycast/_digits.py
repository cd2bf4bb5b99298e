"""Numbers with as many digits as a reader needs."""

import math

_DIGITS = 4
_PLAIN_RANGE = (1e-6, 1e15)  # outside it, a number gets an exponent


def decimals_for(size: float) -> int | None:
    """The decimals that suit numbers of this size; None if they need an exponent."""
    size = abs(size)
    if size == 0:
        return 0
    low, high = _PLAIN_RANGE
    if not low <= size < high:
        return None
    return max(_DIGITS - 1 - math.floor(math.log10(size)), 0)


def number(value: float, decimals: int | None = None, sign: str = "") -> str:
    """With these decimals, or by default with four digits and no zeros at the end of a fraction."""
    if decimals is not None:
        return f"{value:{sign}z,.{decimals}f}"
    decimals = decimals_for(value)
    if decimals is None:
        return f"{value:{sign}.{_DIGITS}g}"
    text = number(value, decimals, sign)
    return text.rstrip("0").removesuffix(".") if decimals else text
