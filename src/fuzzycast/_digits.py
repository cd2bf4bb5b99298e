"""Numbers with as many digits as a reader needs."""

import math
from decimal import Decimal
from typing import NamedTuple, Self

_DIGITS = 4
_DIGITS_OF_SPREAD = 2
_MOST_DIGITS = 13  # beyond which a sum of floats shows its rounding
_NOISE = 1e-6  # of a spread; a smaller value is what rounding has left of zero
_PLAIN_POWERS = range(-6, 12)  # a number of any other size gets an exponent


class Ruler(NamedTuple):
    """One way to print several numbers that belong together."""

    place: int  # the power of ten of the last digit
    exponent: int  # 0 for plain numbers

    @classmethod
    def of(cls, size: float, spread: float = 0.0) -> Self:
        """For numbers up to `size`, with more digits if it takes them to show a `spread`."""
        power = _power(size)
        place = power + 1 - _DIGITS
        if spread:
            place = min(place, _power(spread) + 1 - _DIGITS_OF_SPREAD)
            place = max(place, power + 1 - _MOST_DIGITS)
        if power in _PLAIN_POWERS:
            return cls(min(place, 0), exponent=0)
        return cls(place, exponent=power)

    def units(self, value: float) -> int:
        """The value as a whole number of the last digit, in which sums are exact."""
        return round(Decimal(float(value)).scaleb(-self.place))

    def aligned(self, units: int, sign: str = "") -> str:
        """So many units with all their decimals, for a table."""
        return self._mantissa(units, sign) + self._suffix()

    def brief(self, value: float, sign: str = "") -> str:
        """A value without zeros at the end of its fraction, for a sentence."""
        if not math.isfinite(value):
            return str(value)
        units = self.units(value)
        mantissa = self._mantissa(units, sign)
        if "." in mantissa:
            mantissa = mantissa.rstrip("0").removesuffix(".")
        return mantissa + self._suffix() if units else mantissa

    def _mantissa(self, units: int, sign: str) -> str:
        return f"{Decimal(units).scaleb(self.place - self.exponent):{sign},f}"

    def _suffix(self) -> str:
        return f"e{self.exponent:+03}" if self.exponent else ""


def number(value: float, spread: float = 0.0, sign: str = "") -> str:
    """With four digits, or with more if it takes them to show a difference of `spread`."""
    if math.isfinite(spread) and abs(value) < _NOISE * spread:
        value = 0.0
    return Ruler.of(value, spread).brief(value, sign)


def counted(count: int, noun: str) -> str:
    """Such as "1 day" or "3 days"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _power(value: float) -> int:
    """That of ten, of the first digit; 0 for a value that has none."""
    return Decimal(float(value)).adjusted()
