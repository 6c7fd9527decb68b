"""Matching the labels in a file to those of a task, however they were spelt."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dimbound.files.formats.numerals import tidy

Labels = Sequence[str]

# ∞ in words, and as it arrives from code pages other than Windows-1252.
_INFINITY = {"inf", "+inf", "infinity", "infty", "\\infty", "oo"} | {
    "∞".encode(page).decode("cp1252", "backslashreplace").casefold()
    for page in ("cp437", "mac_roman", "shift_jis", "gbk")
}
_WHOLE = re.compile(r"([+-]?\d+)[.,]0*|([+-]?\d(?:\.\d+)?[eE]\+[01]\d)")
_DIGITS = re.compile(r"(?:0b|[a-z]+[ _=]*)?[(\[|]? ?\+?(\d+(?:[ ,;_]+\d+)*),? ?[)\]>⟩]?")
_LONGEST = 200


def canonical(label: str) -> str:
    """A label as it is kept: `000` stays `000`, but `inf` is ∞ and `1.0` is 1."""
    label = tidy(label)
    if label.casefold() in _INFINITY:
        return "∞"
    match = _WHOLE.fullmatch(label)
    if match and match[2] and float(label).is_integer():  # As NumPy's savetxt writes it.
        return str(int(float(label)))
    return match[1] if match and match[1] else label


def carried_on(labels: Labels) -> list[str]:
    """Each blank label replaced by the one before it, as in merged cells."""
    filled: list[str] = []
    for label in labels:
        filled.append(label or (filled[-1] if filled else ""))
    return filled


def in_order(labels: Collection[str]) -> tuple[str, ...]:
    """∞ first, then numbers by value, then words. +1 comes before −1, as outcome 0 before 1."""
    if {_loose(label) for label in labels} == {"1", "-1"}:
        return tuple(sorted(labels, key=_loose, reverse=True))

    def rank(label: str) -> tuple[bool, float, list[tuple[int, str]], str]:
        is_number = re.fullmatch(r"[+-]?\d+(\.\d+)?", label, re.ASCII)
        parts = re.split(r"(\d+)", label.casefold())
        natural = [(len(part) * (at % 2), part) for at, part in enumerate(parts)]
        return label != "∞", float(label) if is_number else np.inf, natural, label

    return tuple(sorted(labels, key=rank))


@dataclass(frozen=True)
class Spelling:
    """One way to write a task's labels. `how` describes it, if it needs a notice."""

    write: Callable[[Labels], Labels]
    read: Callable[[str], str]
    how: str = ""

    def positions(self, labels: Labels) -> dict[str, int]:
        """Where each label so written belongs. Labels that it cannot tell apart rule it out."""
        written = self.write(labels)
        positions = {label: at for at, label in enumerate(written)}
        return positions if len(positions) == len(labels) else {}


@dataclass(frozen=True)
class Match:
    """How a file's labels fit lists of a task's labels: the inputs, or each question's outcomes."""

    spelling: Spelling
    positions: dict[Labels, dict[str, int]]
    unknown: frozenset[str]
    complete: bool


def matches(written: Collection[str], lists: Collection[tuple[str, ...]]) -> Iterator[Match]:
    """The fit under each spelling, from the most literal one on."""
    for spelling in _SPELLINGS:
        keys = {label: spelling.read(label) for label in written}
        positions: dict[Labels, dict[str, int]] = {}
        for labels in lists:
            known = spelling.positions(labels)
            positions[labels] = {label: known[key] for label, key in keys.items() if key in known}
        unknown = frozenset(written).difference(*positions.values())
        complete = all(len(set(positions[labels].values())) == len(labels) for labels in lists)
        yield Match(spelling, positions, unknown, complete)


def _loose(label: str) -> str:
    """Without case, or what surrounds digits: `x01`, `(0, 1)` and `|01>` are all `01`."""
    label = canonical(label).casefold()
    if (named := re.fullmatch(r"[a-z]+(?:[ _=]+(.+)|(∞))", label[:_LONGEST])) and (
        canonical(named[1] or named[2]) == "∞"
    ):
        return "∞"
    if re.fullmatch(r"0x[0-9a-f]{1,8}", label):
        return str(int(label, 16))
    match = _DIGITS.fullmatch(label) if len(label) < _LONGEST else None
    if match is None:
        return label
    groups = re.findall(r"\d+", match[1])
    return ("" if max(map(len, groups)) == 1 else "_").join(groups)


def _unpadded(label: str) -> str:
    return _loose(label).lstrip("0") or "0"


def _each(change: Callable[[str], str]) -> Callable[[Labels], Labels]:
    return lambda labels: [change(label) for label in labels]


def _counting_from(first: int) -> Callable[[Labels], Labels]:
    return lambda labels: [str(first + at) for at in range(len(labels))]


def _only_numbered(labels: Labels) -> bool:
    return all(label == str(at) for at, label in enumerate(labels))


def _in_base(base: int) -> Callable[[Labels], Labels]:
    def write(labels: Labels) -> Labels:
        width = len(np.base_repr(len(labels) - 1, base))
        if not _only_numbered(labels) or (base > 2 and base**width != len(labels)):
            return []
        return [np.base_repr(at, base).zfill(width) for at in range(len(labels))]

    return write


def _in_base_unpadded(base: int) -> Callable[[Labels], Labels]:
    return lambda labels: [_unpadded(label) for label in _in_base(base)(labels)]


def _infinity_first(labels: Labels) -> Labels:
    return ["∞", *labels[:-1]] if _only_numbered(labels) else []


def _digits_from_one(labels: Labels) -> Labels:
    raised = str.maketrans("012345678", "123456789")
    usable = all(re.fullmatch(r"[0-8]+|∞", label) for label in labels)
    return [label.translate(raised) for label in labels] if usable else []


def _signs(plus: str, minus: str) -> Callable[[Labels], Labels]:
    return lambda labels: [plus, minus] if tuple(labels) == ("0", "1") else []


def _without_zeros(labels: Labels) -> Labels:
    """A spreadsheet turns the input 010 into 10. Plain numbers have no zeros to lose."""
    return [] if _only_numbered(labels) else [_unpadded(label) for label in labels]


FROM_ONE = Spelling(_counting_from(1), _unpadded, "positions that count from 1")

_SPELLINGS = (
    Spelling(_each(canonical), str),
    Spelling(_each(_loose), _loose),
    Spelling(_without_zeros, _loose, "labels that lost their leading zeros"),
    *(Spelling(_in_base(base), _loose, f"positions in base {base}") for base in range(2, 10)),
    Spelling(_counting_from(0), _unpadded, "positions that count from 0"),
    FROM_ONE,
    *(
        Spelling(
            _in_base_unpadded(base), _loose, f"positions in base {base}, with no leading zeros"
        )
        for base in range(2, 10)
    ),
    Spelling(_digits_from_one, _loose, "digits that count from 1"),
    Spelling(_infinity_first, _loose, "positions, with ∞ first"),
    Spelling(_signs("1", "-1"), _loose, "signs"),
    Spelling(_signs("+", "-"), _loose, "signs"),
    Spelling(_signs("false", "true"), _loose, "truth values"),
)
