"""A grid with no header x, y: a matrix with one row for each input."""

import re

import numpy as np

from dimbound.files.contents import Block, Entry, Grid, Kind, Listing, Origin, Row, listed, quoted
from dimbound.files.formats.numerals import Numerals, looks_numeric
from dimbound.files.headers import NAMING, heading
from dimbound.files.layouts.labels import canonical, in_order
from dimbound.files.layouts.unlabelled_arrays import matrix_block
from dimbound.models.scenario import counted

_CORNER = re.compile(r"|x|x ?[\\/] ?y", re.IGNORECASE)


def matrix_data(grid: Grid, wanted: Kind) -> Listing | Block:
    rows = _without_margins(_without_titles(grid))
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise grid.origin.error(
                f"this row has {counted(len(row.cells), 'cell')}, but {grid.origin.unit} "
                f"{rows[0].place} has {len(rows[0].cells)}",
                row.place,
            )
    if len(rows) > 1 and _CORNER.fullmatch(rows[0].cells[0]):
        return _labelled(grid, rows, wanted)
    _note_likely_labels(rows, grid.origin)
    return _block(grid, rows, wanted)


def _block(grid: Grid, rows: list[Row], wanted: Kind) -> Block:
    cells = (cell for row in rows for cell in row.cells)
    numerals = Numerals.of(grid.origin, cells, grid.decimal_mark, whole=False)
    numbers = [[numerals.read(cell, row.place) for cell in row.cells] for row in rows]
    matrix = np.array(numbers, dtype=object)
    places = np.broadcast_to(np.array([row.place for row in rows])[:, None], matrix.shape)
    return matrix_block(matrix, grid.origin, None, wanted, places)


def _labelled(grid: Grid, rows: list[Row], wanted: Kind) -> Listing:
    """A matrix whose corner is "x" or blank has its questions on top and its inputs on the left."""
    top, body = rows[0], rows[1:]
    outcomes = [each.numbered and each.kind is not None for each in map(heading, top.cells[1:])]
    if top.cells[0] and sum(outcomes) > 1 and not all(outcomes):
        raise grid.origin.error(
            f"the header {listed(top.cells)} has no column y. {NAMING}", top.place
        )
    if not top.cells[0]:
        if not (_are_labels(top.cells[1:]) and _are_labels([row.cells[0] for row in body])):
            raise grid.origin.error(
                'the first cell is blank. Write its number, or "x" if labels surround the matrix',
                top.place,
            )
        grid.origin.notify(
            "the corner is blank, so this row and the first column are labels", top.place
        )
    block = _block(grid, [Row(row.place, row.cells[1:]) for row in body], wanted)
    entries = [
        Entry(row.place, row.cells[0], y, str(b), value)
        for row, values in zip(body, block.values, strict=True)
        for y, pair in zip(top.cells[1:], values, strict=True)
        for b, value in enumerate(pair)
    ]
    return Listing(grid.origin, block.kind, entries)


def _are_labels(cells: list[str]) -> bool:
    """Numbers pass for labels only if they are whole and rising."""
    numbers = [cell for cell in map(canonical, cells) if cell != "∞" and looks_numeric(cell)]
    return all(map(str.isdigit, numbers)) and tuple(numbers) == in_order(set(numbers))


def _without_titles(grid: Grid) -> list[Row]:
    width = _filled(grid.rows[-1])
    start = next((at for at, row in enumerate(grid.rows) if _starts_matrix(row, width)), None)
    if start is None:
        raise grid.origin.error("there is neither a header with x and y, nor a matrix of numbers")
    for row in grid.rows[:start]:
        names = list(filter(None, row.cells))
        roles = {heading(name).role for name in names}
        if len(names) == width > 1 and roles & {"x", "y", "b", "value"}:
            raise grid.origin.error(
                f"the header {listed(names)} must name the columns x and y. {NAMING}", row.place
            )
        if len(names) == width > 1 and not _is_series(names):
            raise grid.origin.error(
                f"{listed(names)} is not a header with the columns x and y. {NAMING}. Or, if it "
                "is a title, start it with #",
                row.place,
            )
    if start:
        first = grid.rows[0]
        title = quoted(" ".join(first.cells).strip())
        grid.origin.notify(f"the text above the matrix, {title}, was skipped", first.place)
    return grid.rows[start:]


def _starts_matrix(row: Row, width: int) -> bool:
    """A row that is half numbers counts, so that a slip in the first row is no title."""
    filled = _filled(row)
    is_labels = filled == width - 1 and not row.cells[0] and len(row.cells) >= width
    is_labels |= bool(row.cells[0] and _CORNER.fullmatch(row.cells[0]))
    numbers = sum(map(looks_numeric, row.cells))
    return is_labels or numbers == filled or (2 * numbers >= filled and filled == width)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_series(names: list[str]) -> bool:
    """Whether names run like y0, y1, y2, and so only number the columns in order."""
    stem = names[0].rstrip("01")
    return any(names == [f"{stem}{i + first}" for i in range(len(names))] for first in (0, 1))


def _without_margins(rows: list[Row]) -> list[Row]:
    """Without the blank columns on the left, and each row without its blanks on the right."""
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    trimmed = [Row(row.place, row.cells[left:]) for row in rows]
    for row in trimmed:
        while not row.cells[-1]:
            row.cells.pop()
    return trimmed


def _note_likely_labels(rows: list[Row], origin: Origin) -> None:
    """Labels that are numbers cannot be told from data for sure, so they get a notice."""
    columns = [[row.cells[at] for row in rows] for at in range(min(2, len(rows[0].cells)))]
    pairs = set(zip(*columns, strict=True))
    if _counts_up(rows[0].cells):
        origin.notify("this row counts up like a header, but was read as data", rows[0].place)
    elif _counts_up(columns[0]):
        origin.notify("the first column counts up like labels, but was read as data")
    elif len(rows[0].cells) > 2 and len(pairs) > 3 and _is_grid(pairs, columns):
        origin.notify(
            "the first two columns look like x and y, but there is no header, so the file was read "
            "as a matrix"
        )


def _counts_up(cells: list[str]) -> bool:
    return len(cells) > 2 and cells[0] in ("0", "1") and _is_series(cells)


def _is_grid(pairs: set[tuple[str, ...]], columns: list[list[str]]) -> bool:
    xs, ys = map(set, columns)
    labels = all(cell.isdigit() or cell in ("inf", "∞") for cell in xs | ys)
    return labels and len(xs) * len(ys) == len(pairs)
