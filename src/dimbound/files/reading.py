"""Tasks, behaviours and counts from a user's file. docs/files.md specifies the formats."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from dimbound.algebra.arrays import over_common_denominator
from dimbound.files.contents import Block, Contents, Grid, Kind, Listing, Number, Origin, quoted
from dimbound.files.formats.delimited_text import text_grid
from dimbound.files.formats.numpy_matlab import is_matlab, matlab_contents, numpy_contents
from dimbound.files.formats.xlsx import workbook_grid
from dimbound.files.headers import is_header
from dimbound.files.layouts.assembly import assembled
from dimbound.files.layouts.frequencies import counts_behind, normalised
from dimbound.files.layouts.json_layouts import json_contents
from dimbound.files.layouts.matrices import matrix_data
from dimbound.files.layouts.tables import table_listing
from dimbound.files.layouts.unlabelled_arrays import fitted
from dimbound.files.source import PathLike, decode, read_bytes
from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import family_of, named
from dimbound.models.counts import Counts
from dimbound.models.task import Task, TaskLike, as_task
from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_SHOTS, whole_number

_CODE_FENCE = re.compile(r"^```\w*+$", re.MULTILINE)
_JSON_START = re.compile(r'(?P<comments>(?:\s*+(?:#|//).*+)*+)\s*+(?:\{|\[\s*+(?:[\[\]{"\d-]|$))')


def read_task(source: PathLike) -> Task:
    """The task with a catalogue name such as "rac:3,2", or the one in a file, named after it."""
    if isinstance(source, str) and _is_name(source):
        return named(source)
    contents = _contents(source, "coefficients")
    block = _block(contents, "coefficients", None)
    try:
        numerators, denominator = over_common_denominator(block.values)
        return Task._from_integers(
            block.scenario, numerators, denominator, dim=_dim(contents.dim), name=Path(source).name
        )
    except InputError as error:
        raise block.origin.placed(error) from None


def read_behaviour(path: PathLike, task: TaskLike | None = None) -> Behaviour:
    """The probabilities in a file, or the frequencies of its counts.

    With a task, rows are matched to its labels, and data that do not fit it are refused.
    """
    block = _block(_contents(path, "probabilities"), "probabilities", task)
    if block.kind != "counts":
        return normalised(block)
    counts = _counts(block)
    block.origin.notify("these are counts, so their raw frequencies were used, with no error bar")
    return counts.frequencies()


def read_counts(
    path: PathLike, task: TaskLike | None = None, *, shots: int | None = None
) -> Counts:
    """The counts in a file, or those behind its frequencies if each context had so many `shots`.

    With a task, rows are matched to its labels, and data that do not fit it are refused.
    """
    if shots is not None and (shots := whole_number("shots", shots, 1)) > MAX_SHOTS:
        raise LimitError(f"the limit on shots in one context is {MAX_SHOTS:.0e}.")
    wanted: Kind = "counts" if shots is None else "probabilities"
    block = _block(_contents(path, wanted), wanted, task)
    if block.kind == "counts":
        return _counts(block, shots)
    if shots is None:
        raise block.origin.error(
            "these are frequencies, not counts. Give the number of shots in each context with "
            "--shots (in Python, shots=)"
        )
    return counts_behind(block, shots)


def _is_name(source: str) -> bool:
    """A catalogue name wins over a file. A mistyped name gets the catalogue's advice."""
    if family_of(source) and ":" in source:
        return True
    return bool(re.fullmatch(r"[\w-]{1,40}(:[\d, ]{0,40})?", source)) and not Path(source).exists()


def _contents(path: PathLike, wanted: Kind) -> Contents:
    """The format is told from the contents, since a file's extension is often wrong."""
    data, origin = read_bytes(path), Origin(str(path))
    if data.startswith(b"\x93NUMPY"):
        return numpy_contents(data, origin, wanted)
    if data.startswith(b"PK\x03\x04"):
        return _grid_contents(workbook_grid(data, origin.name), wanted)
    if is_matlab(data):
        return matlab_contents(data, origin, wanted)
    text = _CODE_FENCE.sub("", decode(data, origin.name))
    if start := _JSON_START.match(text):
        blanked = "\n" * start["comments"].count("\n")
        return json_contents(blanked + text[start.end("comments") :], origin, wanted)
    return _grid_contents(text_grid(text, origin), wanted)


def _grid_contents(grid: Grid, wanted: Kind) -> Contents:
    if not grid.rows:
        raise grid.origin.error("every cell is blank")
    read = table_listing if is_header(grid.rows[0].cells) else matrix_data
    return Contents(read(grid, wanted))


def _block(contents: Contents, wanted: Kind, task: TaskLike | None) -> Block:
    data, target = contents.data, None if task is None else as_task(task)
    kind = data.kind or _likely_kind(data, wanted)
    if (kind == "coefficients") != (wanted == "coefficients"):
        needed = "a task's coefficients" if wanted == "coefficients" else "probabilities or counts"
        raise data.origin.error(f"the file holds {kind}, but {needed} are needed here")
    if isinstance(data, Listing):
        return assembled(data, kind, target)
    return fitted(replace(data, kind=kind), target)


def _likely_kind(data: Listing | Block, wanted: Kind) -> Kind:
    """What unnamed numbers are: counts if they are whole, and frequencies if none exceeds 1."""
    if wanted == "coefficients":
        return wanted
    values: Iterable[Number | None] = (
        data.values.flat if isinstance(data, Block) else (entry.value for entry in data.entries)
    )
    numbers = [value for value in values if value is not None]
    whole, small = all(each.denominator == 1 for each in numbers), max(numbers, default=0) <= 1
    if whole == small:
        return wanted
    return "counts" if whole else "probabilities"


def _counts(block: Block, shots: int | None = None) -> Counts:
    try:
        counts = Counts._from_table(block.scenario, block.values)
        counts._check_measured(True)
    except InputError as error:
        raise block.origin.placed(error) from None
    for x, y in np.argwhere(counts.shots != shots)[:1] if shots else ():
        raise block.error(
            x,
            y,
            f"the counts sum to {counts.shots[x, y]:,}, not {shots:,}. Counts need no --shots, and "
            "whole percentages need their % sign",
        )
    return counts


def _dim(dim: object) -> int | None:
    if dim is None:
        return None
    if match := re.fullmatch(r"(\d{1,9})(\.0*)?", str(dim).strip(), re.ASCII):
        return int(match[1])
    raise InputError(f"dim must be a whole number, not {quoted(dim)}")
