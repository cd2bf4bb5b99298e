"""Columns of numbers as people write them. The format is decided from the whole column."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from ._messages import AmbiguousError, BadCellError, option

# Ways to say that a value is missing, in lower case.
_MISSING_WORDS = {"na", "n/a", "n.a.", "n.a", "nd", "n/d", "k.a.", "nil", "missing"}
_MISSING_PHRASES = {"no data", "not available"}
_MISSING_IN_PROGRAMS = {"", "nan", "-nan", "nat", "null", "none", "<na>", "\\n"}
_MISSING_IN_SPREADSHEETS = {"#n/a", "#na", "#value!", "#div/0!", "#ref!", "#num!", "#null!", "#nv"}
_DASHES = {"-", "--", "---", "\N{EN DASH}", "\N{EM DASH}"}
_OTHER_MARKS = {".", "..", "...", "\N{HORIZONTAL ELLIPSIS}", "?", "*", "**", "***", "****", ":"}
_MISSING = frozenset().union(
    _MISSING_WORDS,
    _MISSING_PHRASES,
    _MISSING_IN_PROGRAMS,
    _MISSING_IN_SPREADSHEETS,
    _DASHES,
    _OTHER_MARKS,
)

# Statistics offices mark a value as provisional, estimated, revised, after a break and so on.
_STATUS_LETTERS = re.compile(r"[bcdefnprsuz]|[bdep][bdenpru]{1,2}|[EPR]")
_STATUS_MARK = re.compile(r"(?<=[\d%])\s*(?:\*{1,3}|[†‡]|\([A-Za-z]\)|\[[A-Za-z]\])$")
_MISSING_WITH_STATUS = re.compile(r": ?@?[A-Za-z]{1,3}")

_FLAGS = {"true": "1", "false": "0", "yes": "1", "no": "0"}
_POWERS_OF_TEN = {"K": 3, "k": 3, "M": 6, "B": 9, "bn": 9}
_FULL_WIDTH_SHIFT = ord("\N{FULLWIDTH DIGIT ZERO}") - ord("0")
_FROM_FULL_WIDTH = {code + _FULL_WIDTH_SHIFT: code for code in range(ord("!"), ord("~") + 1)}

_SIGN = r"[-+\N{MINUS SIGN}\N{EN DASH}]?"
_CURRENCY_SYMBOL = r"[$¢£¤¥\u20a0-\u20bf]"
_CURRENCY_CODE = "USD|EUR|GBP|JPY|CHF|CAD|AUD|INR|CNY|SEK|NOK|DKK"
_MONEY = rf"(?:[A-Z]{{0,3}}{_CURRENCY_SYMBOL}|{_CURRENCY_CODE}|Rs\.?|kr\.?|zł|Kč)"
_UNIT_WORD = r"(?<=\s)[^\W\d][^\W\d/]{0,4}(?:/\w+)?"  # such as kg or m/s, after a space
_NUMBER = re.compile(
    # A sign or an accountant's bracket may stand on either side of the currency.
    rf"(?P<outer_bracket>\()?(?P<outer_sign>{_SIGN})\s*"
    rf"(?P<unit_before>{_MONEY})?\s*"
    rf"(?P<inner_bracket>\()?(?P<inner_sign>{_SIGN})"
    r"(?P<digits>[0-9]+(?:[.,'\u2019\s][0-9]+)*[.,]?|[.,][0-9]+)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    r"(?P<size>[KkMB]|bn)?\s*"
    rf"(?P<unit_after>{_MONEY}|[%\u2030]|°[CF]?|{_UNIT_WORD})?"
    r"(?P<last_sign>-)?\)?"
)
_SIGN_GROUPS = ("outer_bracket", "outer_sign", "inner_bracket", "inner_sign", "last_sign")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_GROUP_MARK = re.compile(r"['\u2019\s]")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:_[0-9]{2,3})*_[0-9]{3}")  # India has groups of two
_GROUP_DIGITS = 3
_OTHER_MARK = {".": ",", ",": "."}


class Written(NamedTuple):
    """The parts of a number, before it is known which mark is the decimal one."""

    negative: bool
    digits: str  # with points and commas as written, and "_" for any other group mark
    power: int
    unit: str


def is_missing(cell: str, extra: Iterable[str] = ()) -> bool:
    """Whether the cell says that there is no value. `extra` has the user's own words for that."""
    if _MISSING_WITH_STATUS.fullmatch(cell):
        return True
    return cell.lower() in _MISSING or cell in extra or cell.strip("$€£ ") == "-"


def _plain(digits: str, decimal: str) -> str | None:
    """The digits as Python writes them, or None if they cannot have this decimal mark."""
    whole, _, fraction = digits.partition(decimal)
    if fraction and not fraction.isdigit():
        return None
    whole = whole.replace(_OTHER_MARK[decimal], "_")
    if "_" in whole and not _GROUPED.fullmatch(whole):
        return None
    return f"{whole.replace('_', '')}.{fraction}"


def written(cell: str) -> Written | None:
    """The parts of a number, or None for other text."""
    if _PLAIN.fullmatch(cell):
        negative = cell[0] == "-"
        return Written(negative, cell.lstrip("-"), power=0, unit="")
    cell = _STATUS_MARK.sub("", cell.translate(_FROM_FULL_WIDTH))
    found = _NUMBER.fullmatch(_FLAGS.get(cell.lower(), cell))
    if not found:
        return None
    opens_bracket = bool(found["outer_bracket"] or found["inner_bracket"])
    if opens_bracket != cell.endswith(")"):
        return None
    digits = _GROUP_MARK.sub("_", found["digits"])
    if _plain(digits, ".") is None and _plain(digits, ",") is None:
        return None
    negative = any(sign and sign != "+" for sign in found.group(*_SIGN_GROUPS))
    power = int(found["exponent"] or 0) + _POWERS_OF_TEN.get(found["size"], 0)
    unit = (found["unit_before"] or "") + (found["unit_after"] or "")
    return Written(negative, digits, power, unit)


def _thousands_mark(whole: list[str], undecided: list[str]) -> str | None:
    """The mark in numbers such as 1,250, if whole ones such as 987 show that it groups thousands.

    Were it a decimal mark, the column would pad some numbers to three decimals and others to none.
    """
    if max(map(len, whole), default=0) != _GROUP_DIGITS:
        return None
    place = -(_GROUP_DIGITS + 1)  # an undecided number ends in its mark and one group
    marks = {digits[place] for digits in undecided}
    fewest_thousands = min(int(digits[:place]) for digits in undecided)
    is_near_the_hundreds = fewest_thousands < 10
    if is_near_the_hundreds and len(marks) == 1:
        return marks.pop()
    return None


def proven_mark(numbers: Iterable[Written]) -> str | None:
    """The decimal mark of the first number that allows no other."""
    for number in numbers:
        for mark, other in _OTHER_MARK.items():
            if _plain(number.digits, other) is None:
                return mark
    return None


def decimal_mark(numbers: dict[str, Written]) -> str | None:
    """The mark that the column proves, "" if it does not matter, or None if it could be either."""
    proofs: dict[str, str] = {}  # for a mark, the first cell that allows no other
    whole = []
    undecided = []
    for cell, number in numbers.items():
        if "." not in number.digits and "," not in number.digits:
            whole.append(number.digits)
        elif mark := proven_mark([number]):
            proofs.setdefault(mark, cell)
        else:
            undecided.append(number.digits)
    if "." in proofs and "," in proofs:
        raise BadCellError(
            proofs[","], f"has a decimal comma, but {proofs['.']!r} has a decimal point"
        )
    if proofs:
        return next(iter(proofs))
    if not undecided:
        return ""
    thousands = _thousands_mark(whole, undecided)
    return _OTHER_MARK[thousands] if thousands else None


def _check_one_unit(numbers: dict[str, Written]) -> None:
    """Refuse mixed units. A zero may have any, and only a percent sign may not be left out."""
    examples = {number.unit: cell for cell, number in numbers.items() if number.digits.strip("0.,")}
    if "" in examples:  # among bare numbers, a letter is a status and not a unit
        examples = {
            unit: cell for unit, cell in examples.items() if not _STATUS_LETTERS.fullmatch(unit)
        }
    has_two_units = len(examples.keys() - {""}) > 1
    is_partly_percent = "%" in examples and "" in examples
    if has_two_units or is_partly_percent:
        first, second = list(examples.values())[-2:]
        raise BadCellError(second, f"is not in the unit of {first!r}")


def values(numbers: dict[str, Written], decimal: str | None) -> dict[str, float]:
    """Each cell's value, given what `decimal_mark` returns. A percentage keeps its written size."""
    if decimal is None:
        example = next(cell for cell, number in numbers.items() if not number.digits.isdigit())
        raise AmbiguousError(
            f"{example!r} may have a decimal mark or a thousands mark; set {option('decimal')}"
        )
    _check_one_unit(numbers)
    by_cell = {}
    for cell, number in numbers.items():
        plain = _plain(number.digits, decimal or ".")
        if plain is None:
            raise BadCellError(cell, f"is not a number with the decimal mark {decimal!r}")
        size = float(f"{plain}e{number.power}")
        if not math.isfinite(size):
            raise BadCellError(cell, "is too large")
        by_cell[cell] = -size if number.negative else size
    return by_cell
