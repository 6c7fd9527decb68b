"""Numbers as people write them: decimal commas, thousands, percentages, fractions and roots."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from dimbound.algebra.arrays import as_fraction
from dimbound.files.contents import Number, Origin, quoted
from dimbound.files.formats.surds import surd
from dimbound.runtime.errors import InputError

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "⁄": "/", "’": "'"})
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<by>[., '_])\d{3}(?:(?P=by)\d{3})*(?!\d)(?!(?P=by))")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_SHAPE = re.compile(r"[+-]?[.,]?\d[\d.,'_ ]*(?:[eEdD][+-]?\d+|/ ?\d+)? ?%?")
_NOT_A_VALUE = re.compile(r"[+-]?(nan|inf|infinity|∞)|n/?a|null|none|#.*[!?]|#n/a", re.IGNORECASE)
_DECIMALS = re.compile(r"[+-]?\d*(?:[.,](\d*))?(?:[eEdD]([+-]?\d+))? ?(%)?")
_LONGEST = 1000

UNSAVED_FORMULA = "#FORMULA!"


def tidy(text: str) -> str:
    """A cell without what a spreadsheet or a word processor adds: ="007", '007, a true minus."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("½", " ½")).translate(_SIGNS)
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    # The prime of B' is part of a label.
    return text.strip("'") if text.startswith("'") else text


def looks_numeric(text: str) -> bool:
    """Whether a cell was meant as a number, even if as one that will be refused, such as NaN."""
    text = tidy(text[:_LONGEST])
    return bool(_SHAPE.fullmatch(text) or _NOT_A_VALUE.fullmatch(text)) or surd(text) is not None


@lru_cache(maxsize=4096)
def approximately(cell: str) -> float | None:
    """A cell's number, good enough to judge its column's role by, or None."""
    try:
        return float(Numerals(Origin(""), {".": True, ",": True}).number(cell))
    except InputError:
        return None


def last_digit(printed: Mapping[str, Number]) -> Fraction:
    """The value of the last digit to which numbers were rounded, or 0 if they are all fractions.

    They may have been printed to so many decimals, or so many digits: the coarser reading is taken.
    """
    found = [(number, _decimals(tidy(text), number)) for text, number in printed.items()]
    places = [(number, decimals) for number, decimals in found if decimals is not None]
    whole = 100 if max(printed.values(), default=0) > 2 else 1
    parts = [(math.floor(math.log10(n)), decimals) for n, decimals in places if 0 < n < whole]
    if not parts:
        return Fraction(whole, 100) if len(places) == len(found) else Fraction(0)
    digits = max(size + decimals for size, decimals in parts)
    return Fraction(10) ** -min(max(each for _, each in places), digits - max(parts)[0])


def _decimals(text: str, number: Number) -> int | None:
    if (match := _DECIMALS.fullmatch(text)) is None:
        return None
    decimals = len(match[1] or "") - int(match[2] or 0) + 2 * bool(match[3])
    # So many digits spell out a float, which may itself have been rounded.
    return decimals if decimals <= 14 else -int(Decimal(repr(float(number))).as_tuple().exponent)


@dataclass(frozen=True)
class Numerals:
    """Reads the numbers of one file.

    A cell such as 1,234 has two readings, so the whole file decides. `readings` says for "." and
    for "," whether it is the decimal mark there; a mark that is left out is refused as ambiguous.
    """

    origin: Origin
    readings: dict[str, bool]
    known: dict[str, Number] = field(default_factory=dict)

    @classmethod
    def of(
        cls, origin: Origin, cells: Iterable[str], decimal_mark: str, *, whole: bool
    ) -> "Numerals":
        """Learn a file's habits from its cells. `whole` says that they should be counts."""
        texts = {tidy(cell) for cell in set(cells)}
        doubtful = {text for text in texts if _EITHER_WAY.fullmatch(text)}
        marks = {mark for text in texts - doubtful for mark in _ungrouped(text) if mark in ".,"}
        if marks or not doubtful:
            readings = {mark: mark in marks for mark in ".,"} if len(marks) == 1 else {}
        elif not whole:
            readings = {decimal_mark: True}
        elif not all(text.endswith("000") for text in doubtful):
            readings = {mark: mark == decimal_mark for mark in ".,"}
        else:  # 8.000 is eight only if every count has three decimals.
            readings = {} if texts - doubtful - {""} else {decimal_mark: True}
        for text in sorted(each for each in doubtful if readings.get(each[-4]) is False)[:1]:
            origin.notify(f'"{text[-4]}" was read as a separator of thousands, as in {text}')
        return cls(origin, readings)

    def read(self, cell: str, place: int) -> Number:
        try:
            return self.number(cell)
        except InputError as error:
            raise self.origin.placed(error, place) from None

    def number(self, cell: str) -> Number:
        if cell not in self.known:
            self.known[cell] = self._parse(tidy(cell))
        return self.known[cell]

    def _parse(self, text: str) -> Number:
        if text == UNSAVED_FORMULA:
            raise InputError("the value of a formula is missing. Open the workbook and save it")
        if (root := surd(text)) is not None:
            return simplest(as_fraction(root))
        if not _SHAPE.fullmatch(text):
            raise InputError(
                f"{quoted(text)} is not a finite number" if text else "a cell is blank"
            )
        if match := _EITHER_WAY.fullmatch(text):
            mark = match[1]
            if mark not in self.readings:
                raise InputError(
                    f'{quoted(text)} is ambiguous: "{mark}" may mark decimals or thousands. Write '
                    f"{text.replace(mark, '')} or {text.replace(mark, '.')}0"
                )
            plain = text.replace(mark, "." if self.readings[mark] else "")
        else:
            plain = _ungrouped(text).replace(",", ".").lower().replace("d", "e")
        digits = re.sub(" ?/ ?", "/", plain.removesuffix("%")).strip()
        if digits.count(".") > 1 or set(digits) & set(" '_"):
            raise InputError(f"{quoted(text)} is not one number")
        number = as_fraction(digits)
        return simplest(number / 100 if plain.endswith("%") else number)


def unmistakable(decimal: str) -> str:
    """A number that is known to have a decimal point, written so that 1.234 cannot mean 1234."""
    return decimal + "0" if _EITHER_WAY.fullmatch(decimal) else decimal


def simplest(number: Fraction) -> Number:
    """A whole number as an int, which is many times faster than a Fraction."""
    return number.numerator if number.denominator == 1 else number


def _ungrouped(text: str) -> str:
    """Without the separators of thousands. A lone mark, as in 1,234e5 or 12.345%, is decimal."""
    match = _GROUPED.match(text[:_LONGEST])
    if match is None:
        return text
    head, rest, by = match[0], text[match.end() :], match["by"]
    if by in ".," and head.count(by) == 1 and not rest.startswith((".", ",")):
        return text
    return head.replace(by, "") + rest
