"""The rows of a table that hold data: without totals and discarded rounds, and fully labelled."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from dimbound.files.contents import quoted
from dimbound.files.formats.numerals import Numerals, approximately
from dimbound.files.headers import summary_of
from dimbound.files.layouts.columns import Column, Table
from dimbound.files.layouts.labels import canonical, carried_on
from dimbound.models.scenario import counted

_Pattern = tuple[str | None, ...]


def lost_choice(label: str, column: str = "") -> str:
    """The two things that can be done with rounds in which nothing was detected."""
    keep = f" (--columns count_none={column})" if column else ""
    drop = f"ignore={column}" if column else f"discard={label}"
    return (
        f"If these are no-click events, choose: keep them as an outcome of their own{keep}, which "
        f"the task must have too, or discard them with --columns {drop}, which assumes fair "
        "sampling"
    )


def without_discarded(table: Table) -> Table:
    labels = {canonical(label).casefold() for label in table.origin.hints.named("discard")}
    if not labels:
        return table
    if "b" not in table.axes:
        raise table.origin.error("discard= needs a column b. For a whole column, use ignore=")
    outcomes = table.axes["b"]
    lost = {cell for cell in outcomes.distinct if canonical(cell).casefold() in labels}
    kept = [cell not in lost for cell in outcomes.cells]
    rows = counted(kept.count(False), table.origin.unit)
    table.origin.notify(
        f"{rows} with a discarded outcome were left out: this assumes fair sampling"
    )
    return table.where(kept)


def with_merged_labels(table: Table) -> Table:
    """A blank x repeats the one above, as under a merged cell, if no two rows then agree."""
    *outer, inner = table.axes
    if not any("" in table.axes[role].distinct for role in outer):
        return table
    axes = dict(table.axes)
    for role in outer:
        cells = carried_on(axes[role].cells)
        pairs = zip(cells, axes[role].cells, axes[inner].cells, strict=True)
        axes[role] = replace(axes[role], cells=[new if last else old for new, old, last in pairs])
    filled = replace(table, axes=axes)
    if filled.repeats_labels or filled.keys == table.keys:
        return table
    table.origin.notify("a blank label was taken to repeat the one above it, as in merged cells")
    return filled


def without_totals(table: Table, decimal_mark: str) -> Table:
    """Leave out the rows that are labelled as totals, if their numbers are."""
    words = {
        cell: of
        for column in table.axes.values()
        for cell in column.distinct
        if (of := summary_of(cell)) is not None
    }
    if not words:
        return table
    patterns = {
        at: tuple(words.get(cell, cell) or None for cell in key)
        for at, key in enumerate(table.keys)
        if not words.keys().isdisjoint(key)
    }
    values = table.having("value", "outcome", "hits", "wins")
    values = [column for column in values if column.holds_numbers]
    values = [each for each in values if each.heading.kind == "counts"] or values
    cells = {cell for column in values for cell in column.distinct}
    whole = any(column.heading.kind == "counts" for column in values)
    numerals = Numerals.of(replace(table.origin, silent=True), cells, decimal_mark, whole=whole)
    wrong = _first_wrong_total(table, patterns, values, numerals) if values else min(patterns)
    if wrong is None:
        first = table.places[min(patterns)]
        table.origin.notify(f"{counted(len(patterns), 'row')} of totals were left out", first)
        return table.where([at not in patterns for at in range(len(table.keys))])
    word = next(cell for cell in table.keys[wrong] if cell in words)
    if all(table.keys[wrong]) and "total" in word.casefold() and not table.origin.hints.layout:
        raise table.origin.error(
            f"{quoted(word)} is not the sum of the other rows. Remove the row, or name the "
            "--layout if that is a label",
            table.places[wrong],
        )
    return table  # "sum" may well be a question, and a row with blank labels is refused later.


def _first_wrong_total(
    table: Table, patterns: dict[int, _Pattern], values: list[Column], numerals: Numerals
) -> int | None:
    shapes = {tuple(label is None for label in pattern) for pattern in patterns.values()}
    sums: dict[tuple[_Pattern, int], Fraction] = defaultdict(Fraction)
    for at, key in enumerate(table.keys):
        for shape in () if at in patterns else shapes:
            pattern = tuple(None if free else label for free, label in zip(shape, key, strict=True))
            for column in values:
                number = approximately(column.cells[at]) and numerals.number(column.cells[at])
                sums[pattern, column.position] += Fraction(number or 0)

    def is_sum(at: int, column: Column) -> bool:
        total = sums.get((patterns[at], column.position))
        stated = numerals.read(column.cells[at], table.places[at])
        return total is not None and abs(stated - total) <= abs(total) / 10**9

    filled = {at: [column for column in values if column.cells[at]] for at in patterns}
    return next((at for at in patterns if not all(is_sum(at, each) for each in filled[at])), None)


def check_labels(table: Table) -> None:
    for role, column in table.axes.items():
        if "" in column.distinct:
            advice = f". {lost_choice('')}" * (role == "b")
            raise table.origin.error(
                f"{role} is blank. Every row needs its labels; remove rows of units or totals"
                + advice,
                table.places[column.cells.index("")],
            )
