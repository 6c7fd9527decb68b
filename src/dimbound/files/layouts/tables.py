"""A grid with a header: a long table, a wide one, or a list of rounds."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from dimbound.files.contents import NOUNS, Entry, Grid, Kind, Listing, Lone, Number, listed
from dimbound.files.formats.numerals import Numerals, approximately
from dimbound.files.layouts.captions import check_no_meaning, stated_meaning
from dimbound.files.layouts.columns import Column, Table, table_of
from dimbound.files.layouts.implied_shots import with_implied_shots
from dimbound.files.layouts.labels import canonical
from dimbound.files.layouts.roles import Roles, check_unused, roles_of
from dimbound.files.layouts.table_rows import (
    check_labels,
    with_merged_labels,
    without_discarded,
    without_totals,
)
from dimbound.files.layouts.unlabelled_arrays import both_outcomes, wins_in
from dimbound.models.scenario import counted

_OTHER_OUTCOME = {"0": "1", "1": "0", "+1": "-1", "-1": "+1", "+": "-", "-": "+"}


def table_listing(grid: Grid, wanted: Kind) -> Listing:
    table = without_discarded(table_of(grid))
    table = with_merged_labels(without_totals(table, grid.decimal_mark))
    check_labels(table)
    if column := _matrix_column(table, wanted):
        return _unrolled_matrix(table, column, wanted, grid.decimal_mark)
    check_no_meaning(table.origin)
    table = table if wanted == "coefficients" else with_implied_shots(table)
    roles = roles_of(table, wanted)
    check_unused(table, roles, wanted)
    if roles.layout == "rounds":
        return _rounds(table)
    kind = next(filter(None, (column.heading.kind for column in roles.values)), None)
    kind = "counts" if kind == "probabilities" and _are_tallies(table, roles) else kind
    cells = {cell for column in roles.values for cell in column.distinct}
    whole = (kind or wanted) == "counts"
    numerals = Numerals.of(grid.origin, cells, grid.decimal_mark, whole=whole)
    listing = Listing(
        grid.origin,
        kind,
        list(_entries(table, roles, numerals, _shots(table, roles.shots, grid.decimal_mark))),
        read_as=_description(table, roles),
        printed=numerals.known,
        outcomes_named_at=0 if "b" in table.axes else table.header_at,
        shots_column=roles.shots.name if roles.shots else "",
        doubt=roles.doubt,
    )
    _check_clicks(listing, table, roles)
    return listing if wanted == "coefficients" else _with_other_outcome(listing, roles)


def _matrix_column(table: Table, wanted: Kind) -> Column | None:
    """The only column of numbers, if it holds what a matrix would."""
    found = table.having("value", "outcome", "hits", "wins", "shots")
    found = [each for each in found if each.heading.given] or found
    found = [each for each in found if each.holds_numbers]
    if "b" in table.axes or len(found) != 1:
        return None
    # Weights that are never negative may well be a prior, or the payoffs of one outcome.
    is_witness = wanted == "coefficients" and found[0].role == "value"
    is_witness &= found[0].heading.kind in ("coefficients", None)
    is_witness &= any((approximately(cell) or 0) < 0 for cell in found[0].distinct)
    return found[0] if is_witness or table.origin.hints.holds else None


def _unrolled_matrix(table: Table, column: Column, wanted: Kind, decimal_mark: str) -> Listing:
    origin, roles, is_task = table.origin, Roles("wide", [column]), wanted == "coefficients"
    check_unused(table, roles, wanted)
    meaning = stated_meaning(origin, is_task=is_task)
    numerals = Numerals.of(origin, column.distinct, decimal_mark, whole=False)
    entries, holds = [], ""
    for entry in _entries(table, roles, numerals, [None] * len(table.places)):
        if entry.value is None:
            raise origin.error(f"{column} is blank", entry.place)
        first, second, holds = both_outcomes(entry.value, meaning, is_task=is_task)
        entries += [entry._replace(b="0", value=first), entry._replace(b="1", value=second)]
    kind: Kind = "coefficients" if is_task else "probabilities"
    read_as = f"a table of {holds}, with {_axes(table)}, and the numbers in {column}"
    return Listing(origin, kind, entries, read_as, numerals.known, lone=wins_in(meaning))


def _are_tallies(table: Table, roles: Roles) -> bool:
    """R calls counts Freq. Whole numbers that sum to about 1 or 100 may be frequencies indeed."""
    if not all(
        column.name.casefold().startswith("freq")
        and not column.heading.percent
        and not column.heading.given
        and all(cell.isdecimal() and len(cell) < 20 for cell in column.distinct)
        for column in roles.values
    ):
        return False
    sums: Counter[tuple[str, ...]] = Counter()
    for column in roles.values:
        for key, cell in zip(table.keys, column.cells, strict=True):
            sums[key[:2]] += int(cell)
    is_whole = len(roles.values) > 1 or roles.layout == "long"
    return is_whole and any(total > 1 and abs(total - 100) > 2 for total in sums.values())


def _rounds(table: Table) -> Listing:
    first = dict(zip(reversed(table.keys), reversed(table.places), strict=True))
    entries = [
        Entry(first[x, y, b], x, y, b, count) for (x, y, b), count in Counter(table.keys).items()
    ]
    read_as = f"a list of {counted(len(table.keys), 'round')}, one in each row, with {_axes(table)}"
    return Listing(table.origin, "counts", entries, read_as, omits_zeros=True)


def _shots(table: Table, column: Column | None, decimal_mark: str) -> list[Number | None]:
    if column is None:
        return [None] * len(table.places)
    numerals = Numerals.of(table.origin, column.distinct, decimal_mark, whole=True)
    numerals.readings.setdefault(",."[decimal_mark == ","], False)  # 1,000 shots are a thousand.
    cells = zip(column.cells, table.places, strict=True)
    return [numerals.read(cell, place) if cell else None for cell, place in cells]


def _entries(
    table: Table, roles: Roles, numerals: Numerals, shots: list[Number | None]
) -> Iterator[Entry]:
    columns = [
        (each.cells, each.heading.label, "%" * each.heading.percent) for each in roles.values
    ]
    for at, (place, (x, y, *b)) in enumerate(zip(table.places, table.keys, strict=True)):
        for cells, label, unit in columns:
            number = (
                numerals.read(cells[at].removesuffix(unit) + unit, place) if cells[at] else None
            )
            yield Entry(place, x, y, b[0] if b else label, number, shots[at])


def _check_clicks(listing: Listing, table: Table, roles: Roles) -> None:
    """With a row for each round and a column for each detector, adding up would hide losses."""
    width, values = len(roles.values), [entry.value for entry in listing.entries]
    if (
        width < 2
        or table.origin.hints.layout
        or not (table.repeats_labels and set(values) <= {0, 1})
    ):
        return
    for at, place in enumerate(table.places):
        if (clicks := values[at * width : (at + 1) * width].count(1)) != 1:
            raise table.origin.error(
                f"this round has {counted(clicks, 'click')}. Give no-click events and double "
                "clicks an outcome of their own, or add up the clicks with --layout wide, which "
                "assumes fair sampling",
                place,
            )


def _with_other_outcome(listing: Listing, roles: Roles) -> Listing:
    """Where only one of two outcomes is given, the other has the rest."""
    column, labels = roles.values[0], {canonical(entry.b) for entry in listing.entries}
    numbers = [entry.value for entry in listing.entries if entry.value is not None]
    fractional = max(numbers, default=0) <= 1 and (not roles.shots or set(numbers) - {0, 1})
    kind = listing.kind or ("probabilities" if fractional else "counts")
    is_lone = roles.layout == "wide" or (kind == "probabilities" and set(numbers) != {1})
    if len(labels) > 1 or not is_lone:
        return listing
    label = "0" if column.role in ("hits", "wins") else labels.pop()
    if label not in _OTHER_OUTCOME or (kind == "counts" and not roles.shots):
        raise listing.origin.error(
            f"only {column} holds data. Give a column for each outcome, or p_0 alone, or the hits "
            "beside their trials: --columns hits=NAME,shots=NAME. Or say what it holds with "
            "--layout correlators, p0, p1 or wins",
            listing.outcomes_named_at,
        )
    entries = []
    for entry in listing.entries:
        whole = entry.shots if kind == "counts" else 1
        rest = None if whole is None or entry.value is None else whole - entry.value
        entries += [entry._replace(b=label), entry._replace(b=_OTHER_OUTCOME[label], value=rest)]
    meaning = "the winning answer" if column.role == "wins" else f"outcome {label}"
    return replace(
        listing,
        kind=kind,
        entries=entries,
        read_as=f"{listing.read_as}, taking {column} as {meaning} of two",
        lone=Lone(column.name, column.role, column.heading.given),
    )


def _description(table: Table, roles: Roles) -> str:
    if roles.layout == "long":
        numbers = f"{{kind}} in {roles.values[0]}"
    else:
        names = listed([column.name for column in roles.values])
        numbers = f"{{kind}}{' of the outcomes' * (len(roles.values) > 1)} in {names}"
    total = f", out of {roles.shots}" if roles.shots else ""
    return f"a {roles.layout} table, with {_axes(table)}, and the {numbers}{total}"


def _axes(table: Table) -> str:
    return ", ".join(f"the {NOUNS[role]} in {column}" for role, column in table.axes.items())
