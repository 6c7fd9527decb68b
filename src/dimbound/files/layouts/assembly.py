"""Labelled entries in any order, put into one array."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cache
from operator import attrgetter, itemgetter

import numpy as np

from dimbound.algebra.arrays import Indices, Mask, whole_if_nearly
from dimbound.files.contents import NOUNS, Block, Entry, Kind, Listing, listed, quoted
from dimbound.files.headers import is_lost, is_missing
from dimbound.files.layouts.cross_checks import check_no_total, checked_shots
from dimbound.files.layouts.labels import FROM_ONE, Match, canonical, in_order, matches
from dimbound.files.layouts.table_rows import lost_choice
from dimbound.files.layouts.unlabelled_arrays import task_name
from dimbound.models.counts import context_name
from dimbound.models.scenario import Scenario, counted
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import check_entries

Positions = dict[str, int]


@dataclass(frozen=True)
class _Layout:
    """Where each label of a file belongs in a scenario."""

    scenario: Scenario
    inputs: Positions
    questions: Positions
    outcomes: list[Positions]


def assembled(listing: Listing, kind: Kind, task: Task | None, needed: Mask | bool) -> Block:
    """The entries in the task's order or, without a task, in the order of their labels.

    Contexts that are `needed` must have data.
    """
    listing = _with_canonical_labels(listing)
    layout = _own_layout(listing, kind) if task is None else _task_layout(listing, task)
    if kind == "coefficients" and not listing.in_order:
        _check_choices(layout.scenario, listing)
    shape = layout.scenario.shape
    check_entries(f"the table in {listing.origin.name}", *shape)
    values = np.zeros(shape, dtype=object)
    places = np.full(shape, -1, dtype=np.intp)
    repeats: list[tuple[int, int]] = []
    totals: dict[tuple[int, int], list[Entry]] = defaultdict(list)
    for entry in listing.entries:
        if (index := _index(entry, layout, listing)) is None:
            continue
        if kind == "counts":
            entry = _whole_count(entry, listing)
        if entry.shots is not None:
            totals[index[:2]].append(entry)
        if places[index] >= 0:
            repeats.append((entry.place, int(places[index])))
        values[index] += entry.value
        places[index] = entry.place
    _report_repeats(repeats, kind, listing)
    _report_gaps(places, layout.scenario, kind, listing, needed)
    lines = places.max(axis=2).clip(0)
    block = Block(
        listing.origin, kind, layout.scenario, values, listing.read_as, lines, listing.printed
    )
    if task is None:
        check_no_total(block)
    return checked_shots(block, totals, listing.shots_column)


def _with_canonical_labels(listing: Listing) -> Listing:
    kept = cache(canonical)
    entries = [
        Entry(at, kept(x), kept(y), kept(b), n, shots) for at, x, y, b, n, shots in listing.entries
    ]
    return replace(listing, entries=entries)


def _written(listing: Listing, axis: str) -> Collection[str]:
    return dict.fromkeys(map(attrgetter(axis), listing.entries))


def _own_layout(listing: Listing, kind: Kind) -> _Layout:
    """A question has the outcomes for which some input has a number."""
    if listing.doubt:
        raise listing.origin.error(listing.doubt, listing.outcomes_named_at)
    if not listing.in_order:
        _check_none_missing(listing)
    arrange: Callable[[Collection[str]], tuple[str, ...]] = tuple if listing.in_order else in_order
    outcomes: dict[str, dict[str, None]] = defaultdict(dict)
    for entry in listing.entries:
        if entry.value is not None:
            outcomes[entry.y][entry.b] = None
    used = {label for labels in outcomes.values() for label in labels}
    for entry in listing.entries:
        if entry.y not in outcomes or entry.b not in used:
            raise _blank(entry, listing)
    for label in sorted(filter(is_lost, used))[:1] if kind != "coefficients" else ():
        way = "ignore=NAME" if listing.outcomes_named_at else f"discard={label}"
        listing.origin.notify(
            f"{quoted(label)} was kept as an outcome of its own. To discard no-click events, which "
            f"assumes fair sampling, give --columns {way}"
        )
    inputs, questions = arrange(_written(listing, "x")), arrange(outcomes)
    scenario = Scenario(inputs, questions, tuple(arrange(outcomes[y]) for y in questions))
    return _Layout(
        scenario,
        _positions(inputs),
        _positions(questions),
        list(map(_positions, scenario.outcomes)),
    )


def _check_none_missing(listing: Listing) -> None:
    for axis in "xy":
        for label in filter(is_missing, _written(listing, axis)):
            raise listing.origin.error(
                f"the {NOUNS[axis]} {quoted(label)} stands for a missing label. Fill it in, or "
                f"remove its numbers. If that is its name, rename the {NOUNS[axis]}",
                next(each.place for each in listing.entries if getattr(each, axis) == label),
            )


def _check_choices(scenario: Scenario, listing: Listing) -> None:
    """An outcome that a task leaves out is an answer that Bob cannot give, which changes values."""
    fewest, question = min(zip(scenario.outcome_counts, scenario.questions, strict=True))
    if fewest == 1:
        raise listing.origin.error(
            f"question {quoted(question)} has only one outcome. List each of its outcomes at least "
            "once, with the weight 0 if need be"
        )
    if fewest < scenario.shape[2]:
        listing.origin.notify(
            f"question {quoted(question)} has only the {fewest} outcomes that are listed for it, "
            f"where others have {scenario.shape[2]}"
        )


def _positions(labels: Iterable[str]) -> Positions:
    return {label: at for at, label in enumerate(labels)}


def _task_layout(listing: Listing, task: Task) -> _Layout:
    scenario = task.scenario
    inputs = _match(listing, task, "x", {scenario.inputs})
    questions = _match(listing, task, "y", {scenario.questions})
    outcomes = _match(listing, task, "b", set(scenario.outcomes))
    if not outcomes.complete and FROM_ONE in (inputs.spelling, questions.spelling):
        _check_first_outcome(listing, outcomes, set(scenario.outcomes))
    return _Layout(
        scenario,
        inputs.positions[scenario.inputs],
        questions.positions[scenario.questions],
        [outcomes.positions[labels] for labels in scenario.outcomes],
    )


def _match(listing: Listing, task: Task, axis: str, lists: set[tuple[str, ...]]) -> Match:
    """The most literal spelling that covers the task's labels, or else that knows the file's."""
    written, tried = _written(listing, axis), []
    for match in matches(written, lists):
        tried.append(match)
        if match.complete and not match.unknown:
            break
    match = min(tried, key=lambda each: (len(each.unknown), not each.complete))
    noun, labels = NOUNS[axis], max(sorted(lists), key=len)
    if match.unknown:
        entry = next(each for each in listing.entries if getattr(each, axis) in match.unknown)
        fault = (
            f"{noun} {quoted(getattr(entry, axis))} is not one of {task_name(task)}, whose "
            f"{noun}s are {listed(labels)}"
        )
        if axis == "b" and listing.outcomes_named_at:
            advice = f"Name the column of each outcome like count_{labels[0]}, or use --columns"
            if len(written) == len(labels) == 2:
                advice += ". If one counts the winning answer, give --columns wins=NAME"
            if len(written) > len(labels):
                advice += f". {lost_choice('', 'NAME')}"
            raise listing.origin.error(f"{fault}. {advice}", listing.outcomes_named_at)
        if axis == "b" and (len(written) > len(labels) or is_lost(entry.b)):
            fault += f". {lost_choice(entry.b)}"
        raise listing.origin.error(fault + _swapped(listing, task, axis), entry.place)
    if match.spelling.how and (pairs := sorted(match.positions[labels].items(), key=itemgetter(1))):
        label, at = next((pair for pair in pairs if pair[0] != labels[pair[1]]), pairs[0])
        listing.origin.notify(
            f"the {noun}s were read as {match.spelling.how}, so {quoted(label)} is the {noun} "
            f"{quoted(labels[at])} of {task_name(task)}"
        )
    return match


def _swapped(listing: Listing, task: Task, axis: str) -> str:
    sizes = len(_written(listing, "y")), len(_written(listing, "x"))
    looks_so = axis != "b" and sizes[0] != sizes[1] and sizes == task.scenario.shape[:2]
    return ". The table looks transposed: x is the input, and y the question" * looks_so


def _check_first_outcome(listing: Listing, chosen: Match, lists: set[tuple[str, ...]]) -> None:
    """Outcomes 1 and 2 of three may count from 0 or from 1, if other labels count from 1."""
    written = _written(listing, "b")
    other = next(each for each in matches(written, lists) if each.spelling is FROM_ONE)
    if not other.unknown and other.positions != chosen.positions:
        raise listing.origin.error(
            f"the outcomes {listed(in_order(written))} may count from 0 or from 1. List every "
            "outcome at least once, with 0 if it never occurred"
        )


def _index(entry: Entry, layout: _Layout, listing: Listing) -> tuple[int, int, int] | None:
    """Where an entry belongs. An outcome that its question lacks may only be blank or 0."""
    y = layout.questions[entry.y]
    b = layout.outcomes[y].get(entry.b)
    if b is None and entry.value:
        raise listing.origin.error(
            f"question {quoted(entry.y)} has no outcome {quoted(entry.b)}", entry.place
        )
    if b is not None and entry.value is None:
        raise _blank(entry, listing)
    return None if b is None else (layout.inputs[entry.x], y, b)


def _blank(entry: Entry, listing: Listing) -> InputError:
    return listing.origin.error(
        f"the number for outcome {quoted(entry.b)} is missing. Write 0 if that is meant",
        entry.place,
    )


def _whole_count(entry: Entry, listing: Listing) -> Entry:
    """Each row is checked by itself, because a sum could hide a bad one."""
    count = whole_if_nearly(entry.value or 0)
    if count < 0 or count.denominator != 1:
        fault = "negative" if count < 0 else "not a whole number"
        raise listing.origin.error(f"the count {float(count):.15g} is {fault}", entry.place)
    return entry if count is entry.value else entry._replace(value=count)


def _report_repeats(repeats: list[tuple[int, int]], kind: Kind, listing: Listing) -> None:
    if not repeats:
        return
    place, earlier = repeats[0]
    fact = f"this repeats the labels of {listing.origin.unit} {earlier}"
    if place == earlier > 0:
        raise listing.origin.error("two of these numbers stand for the same outcome", place)
    if kind != "counts":
        raise listing.origin.error(f"{fact}, and only counts can be added up", place)
    rows = counted(len({place for place, _ in repeats}), f"repeated {listing.origin.unit}")
    listing.origin.notify(f"{fact}. The counts of {rows} were added up", place)


def _report_gaps(
    places: Indices, scenario: Scenario, kind: Kind, listing: Listing, needed: Mask | bool
) -> None:
    """A task may leave out what scores nothing, and so may its counts."""
    absent = (places < 0) & scenario.valid
    empty = np.asarray((places < 0).all(axis=2))
    if kind != "coefficients":
        absent &= ~empty[:, :, None]
    if kind != "coefficients" and (empty := empty & needed).any():
        x, y = np.unravel_index(empty.argmax(), empty.shape)
        raise listing.origin.error(
            f"there are no data for {context_name(scenario, int(x), int(y))} (missing: "
            f"{int(empty.sum()):,} of {counted(empty.size, 'context')})"
        )
    if absent.any() and (kind == "coefficients" or not listing.omits_zeros):
        x, y, b = np.unravel_index(absent.argmax(), absent.shape)
        listing.origin.notify(
            f"{context_name(scenario, int(x), int(y))} has no outcome "
            f"{quoted(scenario.outcomes[y][b])}. What is not listed ({int(absent.sum()):,} in all) "
            "was taken as 0"
        )
