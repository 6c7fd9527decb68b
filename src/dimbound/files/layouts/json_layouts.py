"""JSON that holds a task, a behaviour or counts: arrays, records, columns or nested labels."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from typing import Any

from numpy.typing import NDArray

from dimbound.algebra.arrays import exact_table
from dimbound.certificates.saved_format import FORMAT, check_header, decode
from dimbound.files.contents import (
    NOUNS,
    Block,
    Contents,
    Entry,
    Grid,
    Kind,
    Listing,
    Number,
    Origin,
    Row,
    listed,
    quoted,
)
from dimbound.files.formats.delimited_text import check_cells
from dimbound.files.formats.json_text import parse_json
from dimbound.files.formats.numerals import Numerals, unmistakable
from dimbound.files.headers import axis_of, heading, is_header, looks_transposed
from dimbound.files.layouts.captions import check_order, option_for
from dimbound.files.layouts.labels import canonical, in_order
from dimbound.files.layouts.matrices import matrix_data
from dimbound.files.layouts.tables import table_listing
from dimbound.files.layouts.unlabelled_arrays import (
    array_block,
    array_description,
    matrix_block,
    stated_order,
)
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import MAX_CELLS

LABELS = ("inputs", "questions", "outcomes")
_NOT_OUTCOMES = ("value", "shots", "hits", "wins", "error", "note")

Members = dict[str, Any]


def json_contents(text: str, origin: Origin, wanted: Kind) -> Contents:
    document = parse_json(_as_one_document(text), origin.name, unmistakable, MAX_CELLS)
    if isinstance(document, list):
        return Contents(nested_data(document, None, {}, origin, wanted))
    if document.get("format") == FORMAT:
        return _saved_task(document, origin)
    if rows := _table_rows(document, origin):
        return Contents(table_listing(Grid(replace(origin, unit="record"), rows), wanted))
    if _is_nested_by_label(document):
        return Contents(_by_label(document, None, origin, wanted))
    members = _members(document, origin)
    key, kind = _data_key(members, origin, wanted)
    if unused := [name for name in members if name not in (key, "dim", "name", *LABELS)]:
        origin.notify(f"these keys were not used: {listed(unused)}")
    origin.skip(
        f"{name}: {members[name]}"
        for name in members
        if name != key and name not in LABELS and _is_text(members[name])
    )
    if isinstance(members[key], dict):
        return Contents(_by_label(members[key], kind, origin, wanted), members.get("dim"))
    for name in unused:
        _check_no_labels(name, members[name], origin)
    return Contents(nested_data(members[key], kind, members, origin, wanted), members.get("dim"))


def _is_text(value: Any) -> bool:
    return isinstance(value, str | dict) or _is_flat(value)


def _check_no_labels(key: str, value: Any, origin: Origin) -> None:
    """A list such as "x": ["11", "10", "01", "00"] says that positions are not what they seem."""
    for name, each in value.items() if isinstance(value, dict) else [(key, value)]:
        role = heading(re.sub(r"[ _]?(labels|values|order)$", "", name)).role
        if role not in NOUNS or not _is_flat(each) or origin.hints.layout:
            continue
        labels = tuple(canonical(_text(label)) for label in each)
        digits = "".join(labels).replace("∞", "0")
        are_positions = digits.isdecimal() and int(max(digits)) <= len(labels)
        if are_positions and len(set(labels)) == len(labels) and labels != in_order(labels):
            raise origin.error(
                f"{quoted(name)} may list the {NOUNS[role]}s in another order. If so, put that "
                f'list under the key "{NOUNS[role]}s", and otherwise remove it'
            )


def _table_rows(document: Members, origin: Origin) -> list[Row]:
    """The rows of a table that was saved by columns, or with its header apart, as pandas does."""
    header: Any = document.get("columns")
    data = document.get("data")
    if not (_is_flat(header) and isinstance(data, list) and all(map(_is_flat, data))):
        header, parts = list(document), list(document.values())
        if all(isinstance(part, dict) and part.keys() == parts[0].keys() for part in parts):
            parts = [[part[key] for key in parts[0]] for part in parts]
        if not all(_is_flat(part) and len(part) == len(parts[0]) for part in parts):
            return []
        data = list(zip(*parts, strict=True))
    rows = [Row(at, list(map(_cell, row))) for at, row in enumerate([header, *data])]
    return rows if is_header(rows[0].cells, origin.hints) else []


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(each, list | dict) for each in value)


def _is_nested_by_label(value: Any) -> bool:
    """Whether it is like {"00": {"0": {"0": 812, "1": 188}}}, or has lists for the outcomes."""

    def is_histogram(cell: Any) -> bool:
        return _is_flat(list(cell.values()) if isinstance(cell, dict) else cell)

    rows = list(value.values()) if isinstance(value, dict) else []
    return bool(rows) and all(
        isinstance(row, dict) and row and all(map(is_histogram, row.values())) for row in rows
    )


def _by_label(nested: Members, kind: Kind | None, origin: Origin, wanted: Kind) -> Listing:
    cells = {
        (outer, middle, str(inner)): value
        for outer, row in nested.items()
        for middle, cell in row.items()
        for inner, value in (cell.items() if isinstance(cell, dict) else enumerate(cell))
    }
    if not cells:
        raise origin.error("there are labels, but no numbers")
    levels = [list(dict.fromkeys(labels)) for labels in zip(*cells, strict=True)]
    if any(len(name) > 1 and heading(name).role in _NOT_OUTCOMES for name in levels[2]):
        first, second = "yx" if axis_of(levels[0]) == "y" else "xy"
        records: dict[tuple[str, str], Members] = {}
        for (outer, middle, inner), value in cells.items():
            records.setdefault((outer, middle), {first: outer, second: middle})[inner] = value
        return _records(list(records.values()), replace(origin, unit="record"), wanted)
    order, numerals = _nesting(levels, origin), Numerals(origin, {".": True})
    check_order(origin, order)
    entries = []
    for labels, value in cells.items():
        number = _number(value, numerals, "".join(f"[{each:.40}]" for each in labels), wanted)
        x, y, b = (labels[order.index(axis)] for axis in "xyb")
        entries.append(Entry(0, x, y, b, number))
    read_as = f"{{kind}} nested by {', then '.join(NOUNS[axis] for axis in order)}"
    return Listing(origin, kind, entries, read_as, numerals.known, omits_zeros=True)


def _nesting(levels: list[list[str]], origin: Origin) -> str:
    """The order of the levels: as the user says, or as labels such as x0 and y1 do."""
    if origin.hints.layout or origin.hints.columns:
        return stated_order(origin)
    claims = [role if (role := axis_of(labels)) in NOUNS else None for labels in levels]
    if claims[1] == "b" and not claims[2]:  # B0 and B1 are Bob's settings.
        claims[1] = None
    fitting = [
        "".join(order)
        for order in permutations("xyb")
        if all(claim in (None, axis) for claim, axis in zip(claims, order, strict=True))
    ]
    likely = [order for order in fitting if len(fitting) == 1 or order.endswith("b")]
    if not likely:
        raise origin.error(
            "the labels leave the order of input, question and outcome in doubt. Number the "
            "levels, as in --columns x=1,y=2,b=3"
        )
    inputs, questions = (levels[likely[0].index(axis)] for axis in "xy")
    if looks_transposed(inputs, questions):
        swapped = likely[0].translate(str.maketrans("xy", "yx"))
        raise origin.error(
            f"{listed(inputs)} may be the questions ({option_for(swapped)}), or the inputs "
            f"({option_for(likely[0])})"
        )
    return likely[0]


def _saved_task(document: Members, origin: Origin) -> Contents:
    """The task of a saved result, so that whoever receives one can compute it again."""
    if check_header(document, origin.name).get("task") is None:
        raise origin.error("this saved result holds no task")
    task = decode(document["task"], Task, origin.name)
    values = task.numerators.astype(object) * Fraction(1, task.denominator)
    block = Block(origin, "coefficients", task.scenario, values, "the task of a saved result")
    return Contents(block, document.get("dim"))


def _as_one_document(text: str) -> str:
    """JSON Lines, with one record on each line, as a list. Line numbers stay as they were."""
    body = text.strip()
    if not (body.startswith("{") and body.partition("\n")[0].rstrip().endswith("}")):
        return text
    joined, joints = re.subn(r"\}(?=[ \t]*+\n\s*+\{)", "},", text)
    return f"[{joined}]" if joints else text


def _members(value: Members, origin: Origin, place: int = 0) -> Members:
    """An object's members, whatever the case of its keys. A null is as good as absent."""
    members = {key.strip().casefold(): each for key, each in value.items()}
    if len(members) < len(value):
        raise origin.error("two keys differ only in letter case or spaces", place)
    return {key: each for key, each in members.items() if each is not None}


def _data_key(members: Members, origin: Origin, wanted: Kind) -> tuple[str, Kind | None]:
    lists = [
        key
        for key, value in members.items()
        if isinstance(value, list) or _is_nested_by_label(value)
    ]
    named = {key: heading(key).kind for key in lists if heading(key).role == "value"}
    keys = [key for key in named if named[key] == wanted] or list(named)
    keys = keys or [
        key for key in lists if isinstance(members[key], dict) or _are_records(members[key])
    ]
    if len(keys) != 1:
        raise origin.error(
            f'expected one list under the key "{wanted}", but the keys are '
            f"{listed(list(members)) if members else 'missing'}"
        )
    return keys[0], named.get(keys[0])


def _are_records(values: list[Any]) -> bool:
    return bool(values) and isinstance(values[0], dict)


def nested_data(
    values: list[Any], kind: Kind | None, members: Members, origin: Origin, wanted: Kind
) -> Listing | Block:
    if not values:
        raise origin.error("the list of data is empty")
    if _are_records(values):
        return _records(values, replace(origin, unit="record"), wanted)
    if origin.hints.may_be_row and _is_flat(values):
        values = [values]
    if all(map(_is_flat, values)):
        rows = [Row(at, list(map(_cell, row))) for at, row in enumerate(values, 1)]
        if origin.hints.is_table or is_header(rows[0].cells, origin.hints):
            return table_listing(Grid(replace(origin, unit="row"), rows), wanted)
    data = _array(values, kind, origin, wanted)
    return labelled(data, members) if members.keys() & LABELS and isinstance(data, Block) else data


def array_data(
    values: NDArray[Any], origin: Origin, kind: Kind | None, wanted: Kind
) -> Listing | Block:
    """Exact numbers with two or three axes. With two, they may be a table that has no header."""
    hints = origin.hints
    if values.ndim == 3:
        return array_block(values, origin, kind)
    if hints.is_table or hints.modifiers - {"transposed"}:
        rows = [Row(at, list(map(str, row))) for at, row in enumerate(values, 1)]
        grid = Grid(replace(origin, unit="row"), rows)
        data = (table_listing if hints.is_table else matrix_data)(grid, wanted)
        return replace(data, printed=None)
    return matrix_block(values, origin, kind, wanted, flipped="transposed" in hints.modifiers)


def _array(values: list[Any], kind: Kind | None, origin: Origin, wanted: Kind) -> Listing | Block:
    first = values[0]
    is_matrix = isinstance(first, list) and bool(first) and not isinstance(first[0], list)
    what = kind or "array"
    numerals = Numerals(origin, {".": True})

    def numbers(value: Any, where: str) -> Any:
        if isinstance(value, list):
            return [numbers(each, f"{where}[{at}]") for at, each in enumerate(value)]
        number = _number(value, numerals, where, wanted)
        return [number] if is_matrix else number

    nested = numbers(values, what)
    try:
        table, counts = exact_table(nested, what)
    except InputError as error:
        raise origin.placed(error) from None
    if is_matrix or len(set(counts)) == 1:
        data = array_data(table[:, :, 0] if is_matrix else table, origin, kind, wanted)
        return (
            replace(data, printed=None)
            if origin.hints.is_table
            else replace(data, printed=numerals.known)
        )
    if origin.hints.layout or origin.hints.columns:
        raise origin.error("where questions differ in their outcomes, the order must be [x][y][b]")
    check_order(origin, "xyb")
    scenario = Scenario.labelled(len(table), counts)
    return Block(origin, kind, scenario, table, array_description(), printed=numerals.known)


def _number(value: Any, numerals: Numerals, where: str, wanted: Kind) -> Number:
    """A JSON value as a number. true and false are 1 and 0 only in a task's winning relation."""
    if isinstance(value, bool) and wanted == "coefficients":
        return int(value)
    try:
        return numerals.number(_text(value))
    except InputError as error:
        raise numerals.origin.placed(type(error)(f"{where}: {error}")) from None


def labelled(block: Block, members: Members) -> Listing:
    """An array with labels as a listing, so that it is matched to a task by label."""
    shape, counts = block.scenario.shape, block.scenario.outcome_counts
    inputs, questions, outcomes = (members.get(key) for key in LABELS)
    if isinstance(outcomes, list) and not any(isinstance(each, list) for each in outcomes):
        outcomes = [outcomes] * shape[1]
    given = [inputs, questions, outcomes, *(outcomes if isinstance(outcomes, list) else [])]
    if not all(each is None or isinstance(each, list) for each in given):
        raise block.origin.error("inputs, questions and outcomes must be lists of labels")
    try:
        scenario = Scenario.labelled(shape[0], counts, inputs, questions, outcomes)
    except InputError as error:
        raise block.origin.placed(error) from None
    entries = [
        Entry(0, x, y, b, value)
        for x, row in zip(scenario.inputs, scenario.ragged(block.values), strict=True)
        for y, labels, cell in zip(scenario.questions, scenario.outcomes, row, strict=True)
        for b, value in zip(labels, cell, strict=True)
    ]
    read_as = f"{block.read_as}, with its labels"
    return Listing(
        block.origin, block.kind, entries, read_as, block.printed, in_order=True, lone=block.lone
    )


def _records(records: list[Any], origin: Origin, wanted: Kind) -> Listing:
    """Records as the rows of a table. One with a histogram is a row for each of its outcomes."""
    rows: list[tuple[int, Members]] = []
    for place, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise origin.error(f'{quoted(record)} is not an object with "x" and "y"', place)
        rows.extend(
            (place, row) for row in _flattened(_members(record, origin, place), origin, place)
        )
    names = list(dict.fromkeys(name for _, row in rows for name in row))
    if not is_header(names, origin.hints):
        raise origin.error('records need the keys "x" and "y", or --columns x=KEY,y=KEY', 1)
    check_cells(origin, len(names) * len(rows) // 2)
    cells = [Row(place, [_text(row.get(name, "")) for name in names]) for place, row in rows]
    listing = table_listing(Grid(origin, [Row(0, names), *cells]), wanted)
    return replace(listing, omits_zeros=True)


def _flattened(record: Members, origin: Origin, place: int) -> Iterator[Members]:
    histograms = {
        key: value
        for key, value in record.items()
        if isinstance(value, dict | list) and heading(key).role == "value"
    }
    if not histograms:
        yield record
        return
    key = next((key for key in histograms if heading(key).kind == "counts"), next(iter(histograms)))
    values = histograms[key]
    if not values:
        raise origin.error(f"{quoted(key)} is empty", place)
    for label, value in values.items() if isinstance(values, dict) else enumerate(values):
        yield record | {"b": label, key: value}


def _cell(value: Any) -> str:
    return "" if value is None else _text(value)


def _text(value: Any) -> str:
    """A JSON value as the text of a cell."""
    if isinstance(value, dict):
        return "{…}"
    return "null" if value is None else str(value).strip()
