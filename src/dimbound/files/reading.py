"""Tasks, behaviours and counts from a user's file. docs/files.md specifies the formats."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from dimbound.algebra.arrays import Mask, over_common_denominator, whole_if_nearly
from dimbound.files.contents import Block, Contents, Kind, Listing, Number, Origin, quoted
from dimbound.files.hints import Columns, Hints
from dimbound.files.layouts.assembly import assembled
from dimbound.files.layouts.captions import check_positions
from dimbound.files.layouts.cross_checks import with_wins_placed
from dimbound.files.layouts.frequencies import counts_behind, normalised
from dimbound.files.layouts.unlabelled_arrays import fitted
from dimbound.files.source import Source, read_source
from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import family_of, named
from dimbound.models.counts import Counts
from dimbound.models.scenario import counted
from dimbound.models.task import Task, TaskLike, as_task
from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_SHOTS, whole_number

_Read = TypeVar("_Read", Task, Behaviour, Counts)


def read_task(source: Source, *, layout: str | None = None, columns: Columns | None = None) -> Task:
    """The task with a catalogue name such as "rac:3,2", or the one in a file, named after it.

    An open file or a DataFrame will do. `layout` and `columns`, as in "x=prep,y=basis", say how
    to read it, where it does not say so itself.
    """
    hints = Hints.of(layout, columns)
    if isinstance(source, str) and _is_name(source):
        return named(source)
    contents = _contents(source, "coefficients", hints)
    block = _block(contents, "coefficients", None)
    try:
        numerators, denominator = over_common_denominator(block.values)
        name, dim = Path(block.origin.name).name, _dim(contents.dim)
        task = Task._from_integers(block.scenario, numerators, denominator, dim=dim, name=name)
    except InputError as error:
        raise block.origin.placed(error) from None
    return _told(task, block)


def read_behaviour(
    path: Source,
    task: TaskLike | None = None,
    *,
    layout: str | None = None,
    columns: Columns | None = None,
) -> Behaviour:
    """The probabilities in a file, or the frequencies of its counts.

    With a task, rows are matched to its labels, and data that do not fit it are refused. `layout`
    and `columns` are as in `read_task`.
    """
    contents = _contents(path, "probabilities", Hints.of(layout, columns))
    block = _block(contents, "probabilities", None if task is None else as_task(task))
    if block.kind != "counts":
        return _told(normalised(block), block)
    counts = _counts(block)
    _check_measured(counts, block, True)
    block.origin.notify("these are counts, so their raw frequencies were used, with no error bar")
    return _told(counts.frequencies(), block)


def read_counts(
    path: Source,
    task: TaskLike | None = None,
    *,
    shots: int | None = None,
    layout: str | None = None,
    columns: Columns | None = None,
    partial: bool = False,
) -> Counts:
    """The counts in a file, or those behind its frequencies if each context had so many `shots`.

    With a task, rows are matched to its labels, and data that do not fit it are refused. A context
    needs no data if it has no weight, or if the counts may be `partial`, as those of random rounds
    may. `layout` and `columns` are as in `read_task`.
    """
    if shots is not None and (shots := whole_number("shots", shots, 1)) > MAX_SHOTS:
        raise LimitError(f"the limit on shots in one context is {MAX_SHOTS:.0e}.")
    wanted: Kind = "counts" if shots is None else "probabilities"
    target = None if task is None else as_task(task)
    needed = not partial and (True if target is None else target.spreads > 0)
    block = _block(_contents(path, wanted, Hints.of(layout, columns)), wanted, target, needed)
    counts = _counts(block) if block.kind == "counts" else _counts_behind(block, shots)
    _check_measured(counts, block, needed)
    for x, y in np.argwhere((counts.shots != shots) & (counts.shots > 0))[:1] if shots else ():
        raise block.error(
            x,
            y,
            f"the counts sum to {counts.shots[x, y]:,}, not {shots:,}. Counts need no --shots, and "
            "whole percentages need their % sign",
        )
    return _told(counts, block)


def _told(value: _Read, block: Block) -> _Read:
    """The value, with the sentence on how its file was read and the notices."""
    layout = block.read_as.replace("{kind}", block.kind or "numbers", 1)
    return value._read(*block.origin.reading(layout))


def _is_name(source: str) -> bool:
    """A catalogue name wins over a file. A mistyped name gets the catalogue's advice."""
    if family_of(source) and ":" in source:
        return True
    return bool(re.fullmatch(r"[\w-]{1,40}(:[\d, ]{0,40})?", source)) and not Path(source).exists()


def _contents(source: Source, wanted: Kind, hints: Hints) -> Contents:
    from dimbound.files.detection import contents_of  # A catalogue name needs no format.

    data, name = read_source(source)
    return contents_of(data, Origin(name, hints=hints), wanted)


def _block(
    contents: Contents, wanted: Kind, task: Task | None, needed: Mask | bool = True
) -> Block:
    data = contents.data
    kind = data.kind or _likely_kind(data, wanted)
    if (kind == "coefficients") != (wanted == "coefficients"):
        need = "a task's coefficients" if wanted == "coefficients" else "probabilities or counts"
        raise data.origin.error(f"the file holds {kind}, but {need} are needed here")
    if isinstance(data, Listing):
        block = assembled(data, kind, task, needed)
    else:
        block = fitted(replace(data, kind=kind), task)
    if task is not None:
        axes = data.by_position if isinstance(data, Listing) else "xyb"
        check_positions(data.origin, task.scenario, axes)
    return with_wins_placed(block, data.lone, task) if data.lone else block


def _likely_kind(data: Listing | Block, wanted: Kind) -> Kind:
    """What unnamed numbers are: counts if they are whole, and frequencies if none exceeds 1."""
    if wanted == "coefficients":
        return wanted
    values: Iterable[Number | None] = (
        data.values.flat if isinstance(data, Block) else (entry.value for entry in data.entries)
    )
    numbers = [whole_if_nearly(value) for value in values if value is not None]
    whole, small = all(each.denominator == 1 for each in numbers), max(numbers, default=0) <= 1
    if whole == small:
        return wanted
    return "counts" if whole else "probabilities"


def _counts(block: Block) -> Counts:
    try:
        return Counts._from_table(block.scenario, block.values)
    except InputError as error:
        raise block.origin.placed(error) from None


def _counts_behind(block: Block, shots: int | None) -> Counts:
    if block.shots is None and shots is None:
        raise block.origin.error(
            "these are frequencies, not counts. Give the number of shots in each context with "
            "--shots (in Python, shots=)"
        )
    everywhere = np.full(block.values.shape[:2], shots)
    return counts_behind(block, everywhere if block.shots is None else block.shots)


def _check_measured(counts: Counts, block: Block, needed: Mask | bool) -> None:
    try:
        counts._check_measured(needed)
    except InputError as error:
        raise block.origin.placed(error) from None
    if empty := int((counts.shots == 0).sum()):
        block.origin.notify(f"{counted(empty, 'context')} had no data, and needed none")


def _dim(dim: object) -> int | None:
    if dim is None:
        return None
    if match := re.fullmatch(r"(\d{1,9})(\.0*)?", str(dim).strip(), re.ASCII):
        return int(match[1])
    raise InputError(f"dim must be a whole number, not {quoted(dim)}")
