"""A grid with a header: a long table (x, y, b, value), or a wide one (x, y, each outcome)."""

from collections import Counter
from collections.abc import Iterator

from dimbound.files.contents import Entry, Grid, Kind, Listing, Origin, Row, listed, quoted
from dimbound.files.formats.delimited_text import check_cells
from dimbound.files.formats.numerals import Numerals, looks_numeric
from dimbound.files.headers import Heading, heading
from dimbound.models.scenario import counted

Columns = dict[int, Heading]

_PREFERENCE: tuple[Kind | None, ...] = ("counts", "probabilities", None, "coefficients")


def table_listing(grid: Grid, wanted: Kind) -> Listing:
    header, origin = grid.rows[0], grid.origin
    rows = list(_body(grid))
    if not rows:
        raise origin.error("there are no data below the header", header.place)
    columns = {at: heading(name) for at, name in enumerate(header.cells)}
    axes = _axes(columns, origin, header.place)
    values = _value_columns(columns, rows, "b" in axes, wanted)
    _check_value_columns(values, "b" in axes, origin, header)
    _note_unused(columns.keys() - {*axes.values(), *values}, header, rows, origin)
    kind = next(iter(values.values())).kind
    cells = (row.cells[at] for row in rows for at in values)
    numerals = Numerals.of(origin, cells, grid.decimal_mark, whole=(kind or wanted) == "counts")
    entries = list(_entries(rows, axes, values, numerals))
    return Listing(origin, kind, entries, outcomes_named_at=0 if "b" in axes else header.place)


def _body(grid: Grid) -> Iterator[Row]:
    """The rows below the header, padded to its width. Joined files repeat the header."""
    names = grid.rows[0].cells
    width, folded = len(names), [name.casefold() for name in names]
    cells_so_far = 0
    for place, cells in grid.rows[1:]:
        if any(cells[width:]):
            raise grid.origin.error(
                f"this row has {counted(len(cells), 'cell')}, but the header has {width}. A number "
                "that contains the separator needs quotation marks",
                place,
            )
        check_cells(grid.origin, cells_so_far := cells_so_far + width)
        if cells[0].casefold() != folded[0] or [cell.casefold() for cell in cells] != folded:
            yield Row(place, cells + [""] * (width - len(cells)) if len(cells) < width else cells)


def _axes(columns: Columns, origin: Origin, place: int) -> dict[str, int]:
    """Where x, y and b are. A column with that very name wins over one such as "setting"."""
    axes: dict[str, int] = {}
    for role in "xyb":
        found = [at for at, column in columns.items() if column.role == role]
        found = [at for at in found if columns[at].name.casefold() == role] or found
        if len(found) > 1:
            names = listed([columns[at].name for at in found])
            raise origin.error(f"the columns {names} all stand for {role}", place)
        if found:
            axes[role] = found[0]
    return axes


def _value_columns(columns: Columns, rows: list[Row], long: bool, wanted: Kind) -> Columns:
    """The columns with the numbers. Of counts and probabilities side by side, counts are taken."""
    values = {
        at: column
        for at, column in columns.items()
        if column.role == ("value" if long else "outcome")
        and (long or column.numbered or _holds_numbers(rows, at))
    }
    if sum(column.numbered for column in values.values()) > 1:
        values = {at: column for at, column in values.items() if column.numbered}
    kinds = {column.kind for column in values.values()}
    order = _PREFERENCE[::-1] if wanted == "coefficients" else _PREFERENCE
    best = next((kind for kind in order if kind in kinds), None)
    return {at: column for at, column in values.items() if column.kind == best}


def _holds_numbers(rows: list[Row], at: int) -> bool:
    return any(looks_numeric(row.cells[at]) for row in rows)


def _check_value_columns(values: Columns, long: bool, origin: Origin, header: Row) -> None:
    if len(values) < (1 if long else 2):
        raise origin.error(
            f"the columns are {listed(header.cells)}, but a table needs x, y, b and one of weight, "
            "probability or count, or else x, y and one column for each outcome",
            header.place,
        )
    label, repeats = Counter(column.label for column in values.values()).most_common(1)[0]
    if repeats > 1:
        names = listed([column.name for column in values.values() if column.label == label])
        raise origin.error(f"the columns {names} mean the same: keep one", header.place)


def _note_unused(unused: set[int], header: Row, rows: list[Row], origin: Origin) -> None:
    names = [
        quoted(header.cells[at]) if header.cells[at] else f"number {at + 1}"
        for at in sorted(unused)
        if any(row.cells[at] for row in rows)
    ]
    if names:
        origin.notify(f"these columns were not used: {', '.join(names[:20])}", header.place)


def _entries(
    rows: list[Row], axes: dict[str, int], values: Columns, numerals: Numerals
) -> Iterator[Entry]:
    columns = [(at, column.label, "%" * column.percent) for at, column in values.items()]
    x, y, b = axes["x"], axes["y"], axes.get("b")
    for place, cells in rows:
        for role, at in axes.items():
            if not cells[at]:
                raise numerals.origin.error(
                    f"{role} is blank. Every row needs its labels; remove rows of units or totals",
                    place,
                )
        for at, label, unit in columns:
            cell = cells[at]
            number = numerals.read(cell.removesuffix(unit) + unit, place) if cell else None
            yield Entry(place, cells[x], cells[y], label if b is None else cells[b], number)
