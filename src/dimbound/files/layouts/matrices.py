"""A grid with no header x, y: a matrix, perhaps with labels around it."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.files.contents import Block, Entry, Grid, Kind, Listing, Origin, listed, quoted
from dimbound.files.formats.numerals import Numerals
from dimbound.files.headers import NAMING, axis_of, heading, is_series, looks_transposed, summary_of
from dimbound.files.layouts.captions import check_no_meaning
from dimbound.files.layouts.doubts import odd_label
from dimbound.files.layouts.frames import Frame, frame_of
from dimbound.files.layouts.unlabelled_arrays import array_block, matrix_block

_QUESTION_AND_OUTCOME = re.compile(
    r"(?:(?P<word>[a-z]+)[ _(]+)?y[ _=]*(?P<y>[^ _,;=]+?)[ _,;.]*b[ _=]*(?P<b>[^ _,;=)]+)\)?", re.I
)
_AROUND_QUESTION = re.compile(r"^.{1,40}[ _(\[|,](y[ _=]*[\w∞]+)[)\]]?$", re.I)
_OUTCOME_GIVEN_QUESTION = re.compile(
    r"(?P<word>[a-z]+)\((?:b ?= ?)?(?P<b>[^|]+?) ?\| ?(?:x, ?)?(?:y ?= ?)?(?P<y>[^)]+)\)", re.I
)


def matrix_data(grid: Grid, wanted: Kind) -> Listing | Block:
    origin, frame = grid.origin, _without_extras(frame_of(grid), grid.origin)
    cells = (cell for row in frame.rows for cell in row.cells)
    numerals = Numerals.of(origin, cells, grid.decimal_mark, whole=False)
    frame = _with_outcomes(_without_totals(frame, numerals))
    if not (origin.hints.layout or frame.outcomes):
        _check_no_table(frame, origin)
        _check_no_default_header(frame, origin)
    origin.skip([frame.corner, " ".join(frame.top)])
    frame = _with_bare_questions(frame, origin)
    numbers = [[numerals.read(cell, row.place) for cell in row.cells] for row in frame.rows]
    matrix, places = np.array(numbers, dtype=object), [row.place for row in frame.rows]
    data: Listing | Block
    if origin.hints.layout == "blocks":
        data = _blocks(matrix, frame, origin)
    elif frame.outcomes:
        check_no_meaning(origin)
        data = _by_question_and_outcome(matrix, frame, origin)
    else:
        if not origin.hints.layout:
            _check_one_block(frame, origin)
            _check_questions(frame, matrix, origin)
        flipped = _is_transposed(frame, origin)
        sides = bool(frame.top), bool(frame.left)
        data = matrix_block(matrix, origin, None, wanted, places, flipped=flipped, labelled=sides)
        data = _labelled(data, frame, flipped=flipped)
    if isinstance(data, Listing) and not origin.hints.layout:
        data = replace(data, doubt=odd_label(matrix, frame, origin))
    return replace(data, printed=numerals.known)


def _without_extras(frame: Frame, origin: Origin) -> Frame:
    """Without the columns whose names say that they hold errors, numbers of rows or remarks."""
    extras = [at for at, name in enumerate(frame.top) if heading(name).role in ("error", "note")]
    extras = [at for at in extras if frame.top[at] not in ("i", "no")]  # Both may be labels.
    if not extras or frame.outcomes:
        return frame
    names = [frame.top[at] for at in extras]
    if len(extras) == len(frame.top) or not all(names):
        raise origin.error(f"the labels {listed(frame.top)} do not name every column", frame.top_at)
    origin.notify(f"these columns were not used: {listed(names)}", frame.top_at)
    return frame.without(columns=extras)


def _without_totals(frame: Frame, numerals: Numerals) -> Frame:
    """A row or a column that is called a total must be one, and is left out."""
    rows = [at for at, label in enumerate(frame.left) if summary_of(label) is not None]
    columns = [at for at, label in enumerate(frame.top) if summary_of(label) is not None]
    rest = frame.without(rows, columns)
    if not (rows or columns) or not (rest.rows and rest.rows[0].cells):
        return frame

    def numbers(part: Frame) -> NDArray[Any]:
        cells = [[numerals.read(cell, row.place) for cell in row.cells] for row in part.rows]
        return np.array(cells, dtype=np.float64)

    def is_total(label: str, stated: NDArray[Any], axis: int) -> bool:
        if np.allclose(stated, numbers(rest).sum(axis=axis), rtol=1e-9):
            numerals.origin.notify(f"the totals in {quoted(label)} were left out")
            return True
        if label.casefold() in ("sum", "all") or numerals.origin.hints.layout:
            return False
        raise numerals.origin.error(
            f"{quoted(label)} is not the sum of the rest. Remove it, or give --layout "
            "matrix+header+index if that is a label"
        )

    return frame.without(
        [at for at in rows if is_total(frame.left[at], numbers(frame.without((), columns))[at], 0)],
        [at for at in columns if is_total(frame.top[at], numbers(frame.without(rows))[:, at], 1)],
    )


def _double_labels(frame: Frame) -> list[re.Match[str]]:
    """The labels on top, if each names a question and an outcome, as y0_b1 or p(1|y=0) does."""
    if frame.outcomes or heading(frame.corner).role == "y":
        return []
    for pattern in (_QUESTION_AND_OUTCOME, _OUTCOME_GIVEN_QUESTION):
        found = [match for name in frame.top if (match := pattern.fullmatch(name[:200]))]
        if len(found) == len(frame.top):
            return found
    return []


def _with_outcomes(frame: Frame) -> Frame:
    found = _double_labels(frame)
    if len({match["b"] for match in found}) < 2:
        return frame
    kinds = {heading(match["word"] or "").kind for match in found}
    questions, outcomes = ([match[axis] for match in found] for axis in "yb")
    kind = kinds.pop() if len(kinds) == 1 else None
    return replace(frame, top=questions, outcomes=outcomes, kind=kind)


def _with_bare_questions(frame: Frame, origin: Origin) -> Frame:
    """Labels such as p(1|y=0) or "wins y=0", without the part that says what the numbers are."""
    found = _double_labels(frame)
    if found and found[0]["b"] in ("0", "1", "+1", "-1"):
        origin.skip([f"p({found[0]['b']}|x,y)"])
        return replace(frame, top=[match["y"] for match in found])
    if origin.hints.holds:
        return replace(frame, top=[_AROUND_QUESTION.sub(r"\1", name) for name in frame.top])
    return frame


def _by_question_and_outcome(matrix: NDArray[Any], frame: Frame, origin: Origin) -> Listing:
    inputs = frame.left or list(map(str, range(len(matrix))))
    entries = [
        Entry(row.place, x, y, b, value)
        for x, row, values in zip(inputs, frame.rows, matrix, strict=True)
        for y, b, value in zip(frame.top, frame.outcomes, values, strict=True)
    ]
    read_as = "{kind}, with a row for each input and a column for each question and outcome"
    return Listing(origin, frame.kind, entries, read_as, by_position="x" * (not frame.left))


def _block_sizes(frame: Frame) -> list[int]:
    places = [row.place for row in frame.rows]
    starts = [at for at in range(1, len(places)) if places[at] > places[at - 1] + 1]
    return [end - start for start, end in pairwise([0, *starts, len(places)])]


def _blocks(matrix: NDArray[Any], frame: Frame, origin: Origin) -> Block:
    if len(set(sizes := _block_sizes(frame))) > 1:
        raise origin.error(f"the blocks differ in their numbers of rows: {sizes!s:.60}")
    block = array_block(matrix.reshape(len(sizes), sizes[0], -1), origin, None)
    return replace(block, read_as=f"{block.read_as}, whose axes are the blocks, rows and columns")


def _check_one_block(frame: Frame, origin: Origin) -> None:
    sizes = _block_sizes(frame)
    if frame.left or len(sizes) == 1 or max(sizes) == 1:
        return
    widest = max(below.place - above.place for above, below in pairwise(frame.rows))
    message = (
        f"blank lines or comments split the rows into {len(sizes)} blocks. They may be one matrix "
        "(--layout matrix), or a block for each input, with a row for each question and a column "
        "for each outcome (--layout blocks). Separate matrices need separate files"
    )
    if len(set(sizes)) == 1 or widest > 3:
        raise origin.error(message, frame.rows[sizes[0]].place)
    origin.notify(f"{message}. They were read as one matrix", frame.rows[sizes[0]].place)


def _check_no_table(frame: Frame, origin: Origin) -> None:
    """The labels on top must not be the header of a table whose column x or y has another name."""
    names = list(map(heading, frame.top))
    outcomes = [each.numbered and each.kind is not None for each in names]
    foreign = any(
        each.role in ("b", "value", "shots", "hits", "wins") and len(each.name) > 3
        for each in names
    )
    repeats = len(set(frame.left)) < len(frame.left)
    lacks_x = {"y", "b"} <= {each.role for each in names}
    if names and (foreign or repeats or lacks_x or (sum(outcomes) > 1 and not all(outcomes))):
        header = listed(list(filter(None, [frame.corner, *frame.top])))
        missing = "x" if any(each.role == "y" for each in names) else "y"
        raise origin.error(f"the header {header} has no column {missing}. {NAMING}", frame.top_at)


def _check_no_default_header(frame: Frame, origin: Origin) -> None:
    """pandas heads its columns 0, 1 and so on. A file with only one more row is not from it."""
    place, cells = frame.rows[0]
    is_default = len(cells) > 1 and cells == list(map(str, range(len(cells))))
    if is_default and len(frame.rows) > 2 and not (frame.top or frame.left):
        raise origin.error(
            "the first row counts up like a header. If so, give --layout matrix+header. If it is "
            "all data, give --layout matrix",
            place,
        )


def _check_questions(frame: Frame, matrix: NDArray[Any], origin: Origin) -> None:
    """The labels on top must be questions, and not the outcomes of one."""
    names = list(map(heading, frame.top))
    outcomes = [each.numbered and each.kind is not None for each in names]
    are_counts = bool(names) and all(each.kind == "counts" for each in names)
    sum_to_one = any(outcomes) and np.allclose(matrix.astype(float).sum(axis=1), 1, atol=0.02)
    are_bobs = all(re.fullmatch(r"B_?\d+", name) for name in frame.top)  # B0, B1 are his settings.
    are_answers = axis_of(frame.top) == "b" and not are_bobs
    if are_answers or (all(outcomes) and (are_counts or sum_to_one)):
        raise origin.error(
            f"{listed(frame.top)} may be the outcomes of one question (--layout one-question"
            f"{frame.modifiers}), or questions (--layout matrix{frame.modifiers})",
            frame.top_at,
        )


def _is_transposed(frame: Frame, origin: Origin) -> bool:
    """Whether the inputs are on top. Only the user, the corner or the labels can say so."""
    if origin.hints.layout:
        return "transposed" in origin.hints.modifiers
    left = {heading(re.split(r"[\\/]", frame.corner)[0]).role, axis_of(frame.left)}
    inputs_on_top = axis_of(frame.top) == "x" or looks_transposed(frame.left, frame.top)
    if "y" in left and "x" not in left and axis_of(frame.top) != "y":
        origin.notify(
            "the labels put the inputs on top, so the matrix was transposed", frame.top_at
        )
        return True
    if "y" in left or (inputs_on_top and not (frame.top[:1] == ["X1"] and frame.left[:1] == ["1"])):
        raise origin.error(  # R's own labels, X1, X2, … above 1, 2, …, say nothing.
            f"the inputs may be on top (--layout transposed{frame.modifiers}), or on the left "
            f"(--layout matrix{frame.modifiers})",
            frame.top_at,
        )
    return False


def _labelled(block: Block, frame: Frame, *, flipped: bool) -> Listing | Block:
    """The block under its labels, by which it is then matched. Mere numbering is left out."""
    if not frame.left and (not frame.top or is_series(frame.top)):
        return replace(block, numbering=tuple(frame.top))
    inputs, across = (frame.top, frame.left) if flipped else (frame.left, frame.top)
    scenario, one_question = block.scenario, block.origin.hints.layout == "one-question"
    questions = scenario.questions if one_question or not across else across
    outcomes = scenario.outcomes[0]
    if one_question and across:
        outcomes = tuple(heading(name).label or name for name in across)
    assert block.places is not None
    entries = [
        Entry(int(block.places[x, y]), label, question, outcome, block.values[x, y, b])
        for x, label in enumerate(inputs or scenario.inputs)
        for y, question in enumerate(questions)
        for b, outcome in enumerate(outcomes)
    ]
    read_as = f"{block.read_as}, matched by their labels"
    bare = "x" * (not inputs) + ("b" if one_question else "y") * (not across)
    return Listing(block.origin, block.kind, entries, read_as, lone=block.lone, by_position=bare)
