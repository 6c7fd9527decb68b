"""What a file holds, whatever its format: labelled entries in any order, or one array."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.files.hints import Hints
from dimbound.files.source import notify
from dimbound.models.counts import context_name
from dimbound.models.scenario import Scenario
from dimbound.runtime.errors import InputError

Kind = Literal["coefficients", "probabilities", "counts"]

Number = int | Fraction

NOUNS = {"x": "input", "y": "question", "b": "outcome"}

_MOST_CAPTIONS, _LONGEST_CAPTION = 400, 500


@dataclass(frozen=True)
class Origin:
    """A file, and what its places are called. Places count from 1, and 0 is the whole file.

    It also holds what the user said about the file, and gathers the `notices` that go back, and
    the `captions`: text that was skipped, but may say what the numbers are.
    """

    name: str
    unit: str = "line"
    hints: Hints = field(default_factory=Hints)
    notices: list[str] = field(default_factory=list)
    silent: bool = False
    captions: list[str] = field(default_factory=list)

    def skip(self, texts: Iterable[str]) -> None:
        self.captions.extend(
            text.strip()[:_LONGEST_CAPTION] for text in islice(texts, _MOST_CAPTIONS)
        )

    def at(self, place: int) -> str:
        return f"{self.name}, {self.unit} {place}" if place else self.name

    def error(self, message: str, place: int = 0) -> InputError:
        return InputError(f"{self.at(place)}: {message}.")

    def placed(self, error: InputError, place: int = 0) -> InputError:
        """The same kind of error, saying where it arose."""
        return type(error)(f"{self.at(place)}: {str(error).rstrip('.')}.")

    def notify(self, message: str, place: int = 0) -> None:
        self.announce(f"{self.at(place)}: {message}.")

    def reading(self, layout: str) -> tuple[str, tuple[str, ...]]:
        """The sentence on how the file was read, and the notices."""
        name = Path(self.name).name  # Results are passed on, so they name no folders.
        notices = tuple(notice.replace(self.name, name, 1) for notice in self.notices)
        return f"Read {name} as {layout}.", notices

    def announce(self, sentence: str) -> None:
        if not self.silent and sentence not in self.notices:
            self.notices.append(sentence)
            notify(sentence)


class Row(NamedTuple):
    place: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """Rows of text, from the header on if there is one. `decimal_mark` is the one to expect."""

    origin: Origin
    rows: list[Row]
    decimal_mark: str = "."


class Entry(NamedTuple):
    """One number and its labels. A blank cell has the value None. `shots` is its row's total."""

    place: int
    x: str
    y: str
    b: str
    value: Number | None
    shots: Number | None = None


class Lone(NamedTuple):
    """The only column of data in a table. Its role is "hits", "wins" or that of an outcome."""

    name: str
    role: str
    given: bool


@dataclass(frozen=True)
class Listing:
    """Entries in any order. `kind` is None if the file does not say what its numbers are.

    `read_as` describes the layout, with {kind} for the numbers, and `printed` has them as written.
    A format that `omits_zeros` needs no notice for them, and labels `in_order` are not sorted.
    `outcomes_named_at` is the place of the header, if that is where the outcomes are labelled. The
    `doubt` is a reason to refuse them unless a task has the same. Beside a `lone`
    column, the other outcome was worked out. The axes `by_position` had no labels in the file.
    """

    origin: Origin
    kind: Kind | None
    entries: list[Entry]
    read_as: str
    printed: Mapping[str, Number] | None = None
    omits_zeros: bool = False
    in_order: bool = False
    outcomes_named_at: int = 0
    shots_column: str = ""
    doubt: str = ""
    lone: Lone | None = None
    by_position: str = ""


@dataclass(frozen=True)
class Block:
    """A padded array [x, y, b] of exact numbers. places[x, y] is where a context was written.

    shots[x, y] is its number of shots, if the file states that beside frequencies. `numbering`
    is a header such as y0, y1, which only counts the columns. `lone` is as in a listing.
    """

    origin: Origin
    kind: Kind | None
    scenario: Scenario
    values: NDArray[Any]
    read_as: str
    places: Indices | None = None
    printed: Mapping[str, Number] | None = None
    shots: NDArray[Any] | None = None
    numbering: tuple[str, ...] = ()
    lone: Lone | None = None

    def error(self, x: int, y: int, message: str) -> InputError:
        place = 0 if self.places is None else int(self.places[x, y])
        return self.origin.error(f"for {context_name(self.scenario, x, y)}, {message}", place)


@dataclass(frozen=True)
class Contents:
    """A file's numbers, and the dimension that it gives for them, as yet unchecked."""

    data: Listing | Block
    dim: object = None


def quoted(text: object) -> str:
    """A user's text, fit for a message: short, and with no control characters."""
    whole = str(text)
    shown = "".join(each if each.isprintable() else repr(each)[1:-1] for each in whole[:40])
    return f'"{shown}{"…" * (len(whole) > 40)}"'


def listed(texts: list[str] | tuple[str, ...]) -> str:
    shown = [quoted(text) for text in texts] if len(texts) <= 6 else None
    return ", ".join(shown or [*map(quoted, texts[:3]), "…", quoted(texts[-1])])
