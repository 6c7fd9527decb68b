"""What surrounds a matrix: titles above it, labels on top and on the left, remarks on the right."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from dimbound.files.contents import Grid, Kind, Origin, Row, listed, quoted
from dimbound.files.formats.numerals import looks_numeric
from dimbound.files.headers import NAMING, axis_of, heading, is_series, is_short, summary_of
from dimbound.files.layouts.labels import canonical, carried_on, in_order
from dimbound.models.scenario import counted

_CORNER = re.compile(r"x|x ?[\\/] ?y|y ?[\\/] ?x", re.IGNORECASE)
_QUESTION_FIRST = re.compile(r"(\w+[ _(]+)?y.+b.+|\w+\(.+\|.+\)", re.IGNORECASE)
_FACTOR = re.compile(r"[\d.]++[eE][+-]?\d++ ?\*")


@dataclass(frozen=True)
class Frame:
    """The rows of a matrix and its labels, if any. `outcomes` is a second row of them on top."""

    rows: list[Row]
    left: list[str] = field(default_factory=list)
    top: list[str] = field(default_factory=list)
    outcomes: list[str] = field(default_factory=list)
    corner: str = ""
    top_at: int = 0
    kind: Kind | None = None

    @property
    def modifiers(self) -> str:
        """How --layout says that there are these labels."""
        return "+header" * bool(self.top) + "+index" * bool(self.left)

    def without(self, rows: Collection[int] = (), columns: Collection[int] = ()) -> "Frame":
        def cut(cells: list[str], gone: Collection[int]) -> list[str]:
            return [cell for at, cell in enumerate(cells) if at not in gone]

        kept = (row for at, row in enumerate(self.rows) if at not in rows)
        return replace(
            self,
            rows=[Row(row.place, cut(row.cells, columns)) for row in kept],
            left=cut(self.left, rows),
            top=cut(self.top, columns),
            outcomes=cut(self.outcomes, columns),
        )


def frame_of(grid: Grid) -> Frame:
    origin = grid.origin
    rows = _without_margins(_without_titles(grid))
    frame = _two_rows_on_top(rows) or _one_row_on_top(rows, origin)
    if not frame.rows:
        raise origin.error("there are no data below the labels", frame.top_at)
    frame = _without_remarks(frame, origin)
    if not frame.rows[0].cells:
        raise origin.error("there are no numbers beside the labels", frame.rows[0].place)
    return frame


def _names_two_levels(rows: list[Row]) -> bool:
    return set(map(_level, rows)) == {"y", "b"}


def _level(row: Row) -> str | None:
    """What a row of labels lists, as its first cell says, or else labels such as y = 0."""
    first, *rest = filter(None, row.cells)
    if heading(first).role in ("y", "b") or looks_numeric(first):
        return heading(first).role
    return axis_of([cell for cell in rest if summary_of(cell) is None])


def _two_rows_on_top(rows: list[Row]) -> Frame | None:
    """A row of questions and one of outcomes, as pandas writes them or as cells are merged."""
    if len(rows) < 3 or not _names_two_levels(rows[:2]):
        return None
    margin = not any(axis_of(row.cells[:1]) in ("y", "b") for row in rows[:2])
    levels = {_level(row): row.cells[margin:] for row in rows[:2]}
    width, body = max(map(len, levels.values())), rows[2 + (len(rows[2].cells) == 1) :]
    questions, outcomes = (
        carried_on(cells + [""] * (width - len(cells))) for cells in (levels["y"], levels["b"])
    )
    frame = _with_left(body) if margin else Frame(body)
    return replace(frame, top=questions, outcomes=outcomes, top_at=rows[0].place)


def _one_row_on_top(rows: list[Row], origin: Origin) -> Frame:
    (place, first), body, asked = rows[0], rows[1:], origin.hints.modifiers
    if asked & {"header", "index"}:
        has_top, has_left = "header" in asked, "index" in asked
    elif body and _has_corner(first, body, origin, place):
        has_top = has_left = True
    else:
        has_top = bool(body) and _are_names(first)
        column = [row.cells[0] for row in (body if has_top else rows)]
        shorter = has_top and len(first) == len(body[-1].cells) - 1  # R leaves out the corner.
        has_left = len(column) > 1 and all(cell and not looks_numeric(cell) for cell in column)
        has_left |= shorter and _are_labels(column)
    body = body if has_top else rows
    frame = _with_left(body) if has_left else Frame(body)
    if not has_top:
        return frame
    cornered = has_left and len(first) != len(body[-1].cells) - 1 if body else False
    return replace(frame, top=first[cornered:], corner=first[0] * cornered, top_at=place)


def _has_corner(first: list[str], body: list[Row], origin: Origin, place: int) -> bool:
    if _CORNER.fullmatch(first[0]):
        return True
    around = _are_labels(first[1:]) and _are_labels([row.cells[0] for row in body])
    if first[0]:
        return around and _names_the_rows(first)
    if not around:
        raise origin.error(
            'the first cell is blank. Write its number, or "x" if labels surround the matrix', place
        )
    origin.notify("the corner is blank, so this row and the first column are labels", place)
    return True


def _names_the_rows(cells: list[str]) -> bool:
    """Whether a row is like `state, M0, M1`, rather than a title that starts with such a word."""
    is_corner = heading(re.split(r"[\\/]", cells[0])[0]).role in ("x", "y", "note")
    return is_corner and len(cells) > 2 and all(map(_is_name, cells[1:]))


def _is_name(cell: str) -> bool:
    is_extra = heading(cell).role in ("error", "note") or summary_of(cell) is not None
    return is_short(cell) or is_extra or bool(_QUESTION_FIRST.fullmatch(cell[:200]))


def _are_names(cells: list[str]) -> bool:
    """Whether a row of text labels the columns beyond doubt: y0, y1 or y0_b0, y0_b1."""
    names = [cell for cell in cells if heading(cell).role not in ("error", "note", "shots")]
    return (
        len(names) > 1
        and not any(map(looks_numeric, cells))
        and (
            is_series(names)
            or axis_of(names) == "y"
            or all(_QUESTION_FIRST.fullmatch(name[:200]) for name in names)
        )
    )


def _with_left(rows: list[Row]) -> Frame:
    return Frame([Row(row.place, row.cells[1:]) for row in rows], [row.cells[0] for row in rows])


def _are_labels(cells: list[str]) -> bool:
    """Numbers pass for labels only if they are whole and rising."""
    numbers = [cell for cell in map(canonical, cells) if cell != "∞" and looks_numeric(cell)]
    return all(map(str.isdigit, numbers)) and tuple(numbers) == in_order(set(numbers))


def _without_titles(grid: Grid) -> list[Row]:
    origin, rows = grid.origin, grid.rows
    width = sum(map(bool, rows[-1].cells[: _numbers_end(rows[-1].cells)]))
    start = next((at for at, row in enumerate(rows) if _starts_matrix(row, width)), None)
    if start is None or not width:
        raise origin.error(
            f"there is neither a header with x and y, nor a matrix of numbers. {NAMING}"
        )
    pairs = [at for at in range(max(start - 2, 0), start) if _names_two_levels(rows[at : at + 2])]
    if pairs:
        start = pairs[0]  # Cells that were merged leave such rows half blank.
    elif (
        start
        and "header" in origin.hints.modifiers
        and not any(map(looks_numeric, rows[start - 1].cells))
    ):
        start -= sum(map(bool, rows[start - 1].cells)) >= width - 1 and looks_numeric(
            rows[start].cells[-1]
        )
    for row in rows[:start]:
        _check_title(row, width, origin)
    origin.skip(", ".join(filter(None, row.cells)).replace(", =", " =") for row in rows[:start])
    if start:
        title = quoted(" ".join(rows[0].cells).strip())
        origin.notify(f"the text above the matrix, {title}, was skipped", rows[0].place)
    return rows[start:]


def _check_title(row: Row, width: int, origin: Origin) -> None:
    names = list(filter(None, row.cells))
    if _FACTOR.fullmatch(title := " ".join(names)):
        raise origin.error(
            f"{quoted(title)} scales the numbers below it. Save them in full, as with writematrix",
            row.place,
        )
    lacks_corner = len(names) == width - 1 > 1 and all(map(is_short, names))
    is_phrase = names[-1] == "=" or names[0].count("(") > names[0].count(")")  # As p(0|x,y) is.
    if (len(names) != width and not lacks_corner) or width == 1 or is_phrase:
        return
    if {heading(name).role for name in names} & {"x", "y", "b", "value"}:
        raise origin.error(
            f"the header {listed(names)} must name the columns x and y. {NAMING}", row.place
        )
    raise origin.error(
        f"{listed(names)} is not a header with the columns x and y. {NAMING}. If it labels a "
        "matrix, give --layout matrix+header, with +index if the first column is labels too. If it "
        "is a title, start it with #, or remove it",
        row.place,
    )


def _starts_matrix(row: Row, width: int) -> bool:
    """A row with as many numbers as the last is never a title, nor is one with a slip in it."""
    cells = list(filter(None, row.cells))
    if cells[-1] in ("=", "*"):  # MATLAB's display, with its common factor.
        return False
    filled, numbers = len(cells), sum(map(looks_numeric, cells))
    is_labels = filled >= width - 1 and not row.cells[0] and len(row.cells) >= width
    is_labels &= filled == width - 1 or heading(cells[-1]).role == "note"
    is_labels |= bool(_CORNER.fullmatch(cells[0])) or (filled >= width and _names_the_rows(cells))
    is_labels |= filled >= width - 1 and _are_names(cells)
    has_data = (
        numbers == filled or numbers >= width > 1 or looks_numeric(cells[0]) * numbers >= width
    )
    return is_labels or has_data or (2 * numbers >= filled and filled == width)


def _numbers_end(cells: list[str]) -> int:
    return next((at + 1 for at in reversed(range(len(cells))) if looks_numeric(cells[at])), 0)


def _without_margins(rows: list[Row]) -> list[Row]:
    """Without the blank columns on the left, and each row without its blanks on the right."""
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    trimmed = [Row(row.place, row.cells[left:]) for row in rows]
    for row in trimmed:
        while not row.cells[-1]:
            row.cells.pop()
    return trimmed


def _without_remarks(frame: Frame, origin: Origin) -> Frame:
    """Rows of one width. Only words may stand beyond it, and only named extras may be missing."""
    first = frame.rows[0]
    width = len(frame.top) or max(_numbers_end(first.cells), _numbers_end(frame.rows[-1].cells))
    # With a number in the margin of every row, that margin is more likely a column of formulas.
    formulas = all(re.search(r"\d", "".join(row.cells[width:])) for row in frame.rows)
    rows, remarks = [], []
    for row in frame.rows:
        beyond, missing = row.cells[width:], frame.top[len(row.cells) :]
        is_short_row = len(row.cells) < width and not (missing and all(map(_is_extra, missing)))
        if is_short_row or (beyond and (formulas or _numbers_end(beyond))):
            other = first if len(first.cells) != len(row.cells) else frame.rows[-1]
            raise _ragged(frame, row, other, width, origin)
        remarks += [row.place] * bool(beyond)
        rows.append(Row(row.place, row.cells[:width] + [""] * len(missing)))
    if remarks:
        origin.notify("the words to the right of the matrix were skipped", remarks[0])
    return replace(frame, rows=rows)


def _is_extra(name: str) -> bool:
    return heading(name).role in ("error", "note", "shots")


def _ragged(frame: Frame, row: Row, other: Row, width: int, origin: Origin) -> Exception:
    if not frame.top and len(other.cells) == len(row.cells):
        return origin.error(f"{quoted(row.cells[-1])} is not a finite number", row.place)
    if not frame.top and other.place > row.place:
        row, other = other, row
    place, cells = (frame.top_at, width) if frame.top else (other.place, len(other.cells))
    margin = bool(frame.left)
    return origin.error(
        f"this row has {counted(len(row.cells) + margin, 'cell')}, but {origin.unit} {place} has "
        f"{cells + margin}",
        row.place,
    )
