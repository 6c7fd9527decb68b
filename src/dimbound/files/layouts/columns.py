"""The columns of a table, and the role that the header or the user gives to each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise

from dimbound.files.contents import Grid, Origin, Row, listed, quoted
from dimbound.files.formats.delimited_text import check_cells
from dimbound.files.formats.numerals import looks_numeric
from dimbound.files.headers import NAMING, Heading, Role, heading, is_header, stated
from dimbound.files.layouts.labels import canonical
from dimbound.models.scenario import counted


@dataclass(frozen=True, eq=False)
class Column:
    """`position` counts from 1."""

    position: int
    heading: Heading
    cells: Sequence[str]

    @property
    def role(self) -> Role:
        return self.heading.role

    @property
    def name(self) -> str:
        """What --columns calls it."""
        return self.heading.name or str(self.position)

    def __str__(self) -> str:
        return quoted(self.heading.name) if self.heading.name else f"column {self.position}"

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.cells)

    @cached_property
    def holds_numbers(self) -> bool:
        return any(map(looks_numeric, self.distinct))

    @cached_property
    def counts_up(self) -> bool:
        """Whether it numbers the rows, even with gaps or fresh starts, or after a sort."""
        texts = [cell if cell.isdigit() else canonical(cell) for cell in self.cells]
        if len(texts) < 3 or not all(text.isdecimal() and len(text) < 20 for text in texts):
            return False
        numbers = list(map(int, texts))
        steps = sum(after == before + 1 for before, after in pairwise(numbers))
        consecutive = len(set(numbers)) == len(numbers) == max(numbers) - min(numbers) + 1
        return (consecutive and min(numbers) <= 1) or steps > 0.7 * (len(numbers) - 1)


@dataclass(frozen=True)
class Table:
    """Columns of one length, whose rows stood at `places`. `axes` holds x, y and perhaps b."""

    origin: Origin
    header_at: int
    places: Sequence[int]
    axes: dict[str, Column]
    others: list[Column]

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.others if column.role in roles]

    @cached_property
    def keys(self) -> list[tuple[str, ...]]:
        """The labels of each row."""
        return list(zip(*(column.cells for column in self.axes.values()), strict=True))

    @cached_property
    def repeats_labels(self) -> bool:
        return len(set(self.keys)) < len(self.keys)

    def where(self, kept: Sequence[bool]) -> "Table":
        def cut(column: Column) -> Column:
            return replace(column, cells=list(compress(column.cells, kept)))

        if not any(kept):
            raise self.origin.error("there are no data below the header", self.header_at)
        axes = {role: cut(column) for role, column in self.axes.items()}
        places = list(compress(self.places, kept))
        return replace(self, places=places, axes=axes, others=list(map(cut, self.others)))


def table_of(grid: Grid) -> Table:
    origin = grid.origin
    header, body = _split(grid)
    rows = list(_padded(header, body, origin))
    if not rows:
        raise origin.error("there are no data below the header", header.place)
    cells = [[row.cells[at] for row in rows] for at in range(len(header.cells))]
    columns = [Column(at + 1, heading(name), cells[at]) for at, name in enumerate(header.cells)]
    columns = _as_stated([each for each in columns if each.heading.name or any(each.cells)], origin)
    axes = _axes(columns, origin, header.place)
    others = [column for column in columns if column not in axes.values()]
    return Table(origin, header.place, [row.place for row in rows], axes, others)


def _split(grid: Grid) -> tuple[Row, list[Row]]:
    """The header and the rows below it. A table that the user describes may have none."""
    header, *body = grid.rows
    words = [cell for cell in header.cells if cell and not looks_numeric(cell)]
    below = body[0].cells if body else []
    names_numbers = any(
        cell in words and looks_numeric(under)
        for cell, under in zip(header.cells, below, strict=False)
    )
    if not is_header(header.cells, grid.origin.hints) and not (
        names_numbers and 2 * len(words) >= len(header.cells)
    ):
        return Row(0, [""] * max(len(row.cells) for row in grid.rows)), grid.rows
    if len(body) > 2 and all(len(row.cells) == len(header.cells) + 1 for row in body):
        first = Column(1, heading(""), [row.cells[0] for row in body])
        if first.counts_up and any(row.cells[-1] for row in body):  # R gives row names no heading.
            return Row(header.place, ["", *header.cells]), body
    return header, body


def _padded(header: Row, body: list[Row], origin: Origin) -> Iterator[Row]:
    """The rows, padded to the header's width. Joined files repeat the header."""
    width, folded = len(header.cells), [name.casefold() for name in header.cells]
    check_cells(origin, width * len(body))
    for row in body:
        place, cells = row
        if len(cells) > width and any(cells[width:]):
            raise origin.error(
                f"this row has {counted(len(cells), 'cell')}, but the header has {width}. A number "
                "that contains the separator needs quotation marks",
                place,
            )
        if cells[0].casefold() != folded[0] or [cell.casefold() for cell in cells] != folded:
            yield Row(place, cells + [""] * (width - len(cells))) if len(cells) < width else row


def _as_stated(columns: list[Column], origin: Origin) -> list[Column]:
    """The columns with the roles from --columns, or else those that --layout gives by position."""
    pairs = [pair for pair in origin.hints.columns if pair[0] != "discard"]
    if not pairs and not {"x", "y"} <= {column.role for column in columns}:
        return _in_standard_order(columns, origin)
    told: list[Column] = []
    used: set[int] = set()
    for role, name in pairs:
        parts = _find(name, columns, origin)
        if used & (positions := {part.position for part in parts}):
            raise origin.error(f"--columns gives {quoted(name)} two roles")
        used |= positions
        if len(parts) > 1 and role in ("x", "y", "b"):
            joined = list(map(_joined, *(part.cells for part in parts)))
            parts = [Column(parts[0].position, heading(name), joined)]
        told += [replace(part, heading=stated(role, part.heading.name)) for part in parts]
    rest = [column for column in columns if column.position not in used]
    return sorted(told + rest, key=lambda column: column.position)


def _in_standard_order(columns: list[Column], origin: Origin) -> list[Column]:
    layout = origin.hints.layout
    sizes = {"rounds": len(columns) == 3, "long": len(columns) == 4, "wide": len(columns) > 2}
    if not sizes.get(layout or "") or any(column.role in "xyb" for column in columns):
        raise origin.error(f"the columns x and y are not known. {NAMING}")

    def placed(at: int, column: Column) -> Column:
        if at < (2 if layout == "wide" else 3):
            return replace(column, heading=stated("xyb"[at], column.heading.name))
        if layout == "long":
            kind = column.heading.kind
            return replace(column, heading=Heading(column.heading.name, "value", kind, given=True))
        unnamed = Heading("", "outcome", None, str(at - 2), numbered=True)
        return column if column.heading.name else replace(column, heading=unnamed)

    return [placed(at, column) for at, column in enumerate(columns)]


def _find(name: str, columns: list[Column], origin: Origin) -> list[Column]:
    """The column with this name, or else at this position; or those that + joins."""
    for spell in (str, str.casefold):
        found = [each for each in columns if spell(each.heading.name) == spell(name)]
        if len(found) == 1:
            return found
    if found := [column for column in columns if str(column.position) == name]:
        return found
    if re.fullmatch(r"[^+]+(\+[^+]+)+", name):
        return [each for part in name.split("+") for each in _find(part.strip(), columns, origin)]
    names = listed([column.name for column in columns])
    raise origin.error(f"--columns names {quoted(name)}, but the columns are {names}")


def _joined(*parts: str) -> str:
    digits = list(map(canonical, parts))
    return ("" if max(map(len, digits)) == 1 else "_").join(digits) if all(digits) else ""


def _axes(columns: list[Column], origin: Origin, place: int) -> dict[str, Column]:
    """x, y and b. A stated column wins, and then one with that very name over "setting"."""
    axes: dict[str, Column] = {}
    for role in "xyb":
        found = [column for column in columns if column.role == role]
        exact = [column for column in found if column.heading.name.casefold() == role]
        found = [column for column in found if column.heading.given] or exact or found
        if len(found) > 1:
            raise origin.error(
                f"the columns {listed([each.name for each in found])} all stand for {role}. Choose "
                f"with --columns {role}={found[0].name}",
                place,
            )
        if found:
            axes[role] = found[0]
        elif role != "b":
            raise origin.error(f"the table has no column {role}. {NAMING}", place)
    numbered = sum(column.heading.numbered for column in columns)
    is_wide = numbered > 1 and not any(column.role == "value" for column in columns)
    if "b" in axes and (origin.hints.layout == "wide" or (is_wide and not origin.hints.layout)):
        del axes["b"]  # Beside a column for each outcome, it is the right answer or a verdict.
    return axes
