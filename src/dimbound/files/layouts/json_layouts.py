"""JSON that holds a task, a behaviour or counts: nested arrays, or a list of records."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from dimbound.algebra.arrays import exact_table
from dimbound.certificates.saved_format import FORMAT, check_header, decode
from dimbound.files.contents import (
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
from dimbound.files.headers import heading, is_header
from dimbound.files.layouts.tables import table_listing
from dimbound.files.layouts.unlabelled_arrays import matrix_block
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import MAX_CELLS

_LABELS = ("inputs", "questions", "outcomes")

Members = dict[str, Any]


def json_contents(text: str, origin: Origin, wanted: Kind) -> Contents:
    document = parse_json(_as_one_document(text), origin.name, unmistakable, MAX_CELLS)
    if isinstance(document, list):
        return Contents(_data(document, None, {}, origin, wanted))
    if document.get("format") == FORMAT:
        return _saved_task(document, origin)
    members = _members(document, origin)
    key, kind = _data_key(members, origin, wanted)
    if unused := [name for name in members if name not in (key, "dim", "name", *_LABELS)]:
        origin.notify(f"these keys were not used: {listed(unused)}")
    return Contents(_data(members[key], kind, members, origin, wanted), members.get("dim"))


def _saved_task(document: Members, origin: Origin) -> Contents:
    """The task of a saved result, so that whoever receives one can compute it again."""
    if check_header(document, origin.name).get("task") is None:
        raise origin.error("this saved result holds no task")
    task = decode(document["task"], Task, origin.name)
    values = task.numerators.astype(object) * Fraction(1, task.denominator)
    return Contents(Block(origin, "coefficients", task.scenario, values), document.get("dim"))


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
    lists = [key for key, value in members.items() if isinstance(value, list)]
    named = {key: heading(key).kind for key in lists if heading(key).role == "value"}
    keys = [key for key in named if named[key] == wanted] or list(named)
    keys = keys or [key for key in lists if _are_records(members[key])]
    if len(keys) != 1:
        raise origin.error(
            f'expected one list under the key "{wanted}", but the keys are '
            f"{listed(list(members)) if members else 'missing'}"
        )
    return keys[0], named.get(keys[0])


def _are_records(values: list[Any]) -> bool:
    return bool(values) and isinstance(values[0], dict)


def _data(
    values: list[Any], kind: Kind | None, members: Members, origin: Origin, wanted: Kind
) -> Listing | Block:
    if not values:
        raise origin.error("the list of data is empty")
    if _are_records(values):
        return _records(values, Origin(origin.name, "record"), wanted)
    block = _array(values, kind, origin, wanted)
    return _labelled(block, members) if members.keys() & _LABELS else block


def _array(values: list[Any], kind: Kind | None, origin: Origin, wanted: Kind) -> Block:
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
    if is_matrix:
        return matrix_block(table[:, :, 0], origin, kind, wanted)
    return Block(origin, kind, Scenario.labelled(len(table), counts), table)


def _number(value: Any, numerals: Numerals, where: str, wanted: Kind) -> Number:
    """A JSON value as a number. true and false are 1 and 0 only in a task's winning relation."""
    if isinstance(value, bool) and wanted == "coefficients":
        return int(value)
    try:
        return numerals.number(_text(value))
    except InputError as error:
        raise numerals.origin.placed(type(error)(f"{where}: {error}")) from None


def _labelled(block: Block, members: Members) -> Listing:
    """An array with labels as a listing, so that it is matched to a task by label."""
    shape, counts = block.scenario.shape, block.scenario.outcome_counts
    inputs, questions, outcomes = (members.get(key) for key in _LABELS)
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
    return Listing(block.origin, block.kind, entries, in_order=True)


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
    if not is_header(names):
        raise origin.error('records need the keys "x" and "y"', 1)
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


def _text(value: Any) -> str:
    """A JSON value as the text of a cell."""
    if isinstance(value, dict):
        return "{…}"
    return "null" if value is None else str(value).strip()
