"""Which legacy code page turns bytes into likely words.

General detectors need sentences, and a table has only a few names. So this goes by single letters.
"""

import math
import re
from typing import NamedTuple

from ._messages import AmbiguousError, option

# Costs are negative log probabilities of one character.
_STRAY_COST = 14.0  # a character that the language hardly uses, or a capital inside a word
_FIRST_LETTER_COST = 2.3  # the commonest letter is about a tenth of a text
_RANK_COST = 0.105  # and each is about a tenth rarer than the one before
_CLEAR_LEAD = 1.5  # odds of about 4 to 1
_JUDGED_WORDS = 2000
_SHOWN_CHARACTERS = 20


class _Alphabet(NamedTuple):
    letters: str  # roughly from the commonest to the rarest

    def cost(self, character: str, encoding: str) -> float:
        rank = self.letters.find(character.lower())
        return _STRAY_COST if rank < 0 else _FIRST_LETTER_COST + rank * _RANK_COST


class _Characters(NamedTuple):
    blocks: list[tuple[int, int, int]]  # of everyday characters: first code, last code, count

    def cost(self, character: str, encoding: str) -> float:
        code = int.from_bytes(character.encode(encoding))
        for first, last, count in self.blocks:
            if first <= code <= last:
                return math.log(count)
        return _STRAY_COST


_LANGUAGES: dict[str, _Alphabet | _Characters] = {
    "cp1251": _Alphabet("оаеинтрсвлкдмпуяіьыгзбчйхжцшюъфщэїєјёњљћђўґџ"),
    "cp1253": _Alphabet("αοτεινρσκηπμλυςίάέόδγωήύχθφώβξζψϊΐϋ"),
    "cp1255": _Alphabet("יוהלרתאמבשנעדםחקפכסגןצטזךףץ"),
    "cp1256": _Alphabet("اليمونرتبةعدسهفكقأحجشطصإىخزضذثغئءظآؤپگچکژ"),
    "cp874": _Alphabet("านรอกเง่มัยวี้ดิลทสตะหบปคแขพไจชืุูใ็ำ์โึถศผธซณษภญฐฟฉฤฝฎฏฒฬฑฆฮฯๆ๊๋"),
    # Kana, then the first level of kanji, then half-width katakana.
    "cp932": _Characters([(0x8140, 0x8396, 200), (0x889F, 0x9872, 2965), (0xA6, 0xDF, 400)]),
    "gb18030": _Characters([(0xB0A1, 0xD7F9, 3755), (0xA1A1, 0xA3FE, 3755)]),
    "cp949": _Characters([(0xB0A1, 0xC8FE, 2350), (0xA1A1, 0xA3FE, 3755)]),
    "big5": _Characters([(0xA140, 0xC67E, 5401)]),
}
# The accented letters of each language that is written in Latin letters.
_WESTERN_ACCENTS = [
    "àâæçèéêëîïôœùûüÿ",
    "äöüßé",
    "áéíñóúüªº",
    "àáâãçéêíóôõúªº",
    "àèéìíïòóùç",
    "åäæéöøšž",
]
_OTHER_ACCENTS = {
    "cp1250": ["ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1254": ["âçğıİîöşûü"],
}
# Signs that Western text puts beside letters, as in £m and m³, and that cp1250 has letters for.
_SIGNS = re.compile(rb"\B[\xa3\xa5\xbf](?=[ -~])|[\xb3\xb9\xbc\xbe](?![a-z\xc0-\xff]{2})")
_LATIN_WORD = (  # of bytes that are letters in one of these code pages
    rb"[A-Za-z\x8a\x8c-\x8f\x9a\x9c-\x9f\xa3\xa5\xaa\xaf\xb3\xb9\xba"
    rb"\xbc\xbe-\xd6\xd8-\xf6\xf8-\xfe]{3,}"
)
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")


def _cost(text: str, encoding: str) -> float:
    language = _LANGUAGES[encoding]
    total = 0.0
    for found in _BEYOND_ASCII.finditer(text):
        before = text[found.start() - 1 : found.start()]
        if found[0].isupper() and before.islower():
            total += _STRAY_COST
        else:
            total += language.cost(found[0], encoding)
    return total


def _distinct(pattern: bytes, sample: bytes) -> list[bytes]:
    """The first distinct words beyond ASCII."""
    words = dict.fromkeys(re.findall(pattern, sample))
    return [word for word in words if not word.isascii()][:_JUDGED_WORDS]


def of_other_script(sample: bytes) -> str | None:
    """The likeliest code page for words that are not in Latin letters. A near tie is a question."""
    words = b" ".join(_distinct(rb"[\x80-\xff][\x30-\x39\x40-\xff]*", sample))
    texts = {}
    for encoding in _LANGUAGES:
        try:
            texts[encoding] = words.decode(encoding)
        except UnicodeError:
            continue
    costs = {encoding: _cost(text, encoding) for encoding, text in texts.items()}
    ranked = sorted(costs, key=lambda encoding: costs[encoding])
    rivals = [encoding for encoding in ranked if costs[encoding] < costs[ranked[0]] + _CLEAR_LEAD]
    if len(rivals) > 1:
        readings = " or ".join(f"{own} ({texts[own][:_SHOWN_CHARACTERS]!r})" for own in rivals)
        raise AmbiguousError(f"its text may be {readings}; say which with {option('encoding')}")
    return ranked[0] if ranked else None


def _is_one_language(words: bytes, encoding: str, languages: list[str]) -> bool:
    """Whether one of the languages has all the letters."""
    characters = _BEYOND_ASCII.findall(words.decode(encoding, errors="replace"))
    return any(
        all(own in accents or own.lower() in accents for own in characters) for accents in languages
    )


def of_latin_script(sample: bytes) -> str | None:
    """A Central European or Turkish code page, if it gives one language and the Western one none."""
    found = _distinct(_LATIN_WORD, _SIGNS.sub(b" ", sample))
    if all(_is_one_language(word, "cp1252", _WESTERN_ACCENTS) for word in found):
        return None
    for encoding, languages in _OTHER_ACCENTS.items():
        if _is_one_language(b" ".join(found), encoding, languages):
            return encoding
    return None
