"""Text as a grid of cells: finding the separator, and leaving out comments and blank lines."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice, product, takewhile

from dimbound.files.contents import Grid, Origin, Row
from dimbound.files.formats.numerals import looks_numeric
from dimbound.files.headers import heading, is_header, is_series, is_short
from dimbound.files.hints import Hints
from dimbound.runtime.errors import LimitError
from dimbound.runtime.limits import MAX_CELLS

LINES_ABOVE_HEADER = 200

_SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", _SPACES)
_COMMENT = re.compile(r'\s*+"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//)[#%/]*')
_COMMENT_AT_END = re.compile(r'[ \t]#(?: [^"#]*+)?$')
_NO_DATA = re.compile(r'[\s,;|"]*+|[\s|:+=-]*?[-=]{3}[\s|:+=-]*+')
_SAMPLE = 10_000

Line = tuple[int, str]


def text_grid(text: str, origin: Origin) -> Grid:
    check_cells(origin, sum(map(text.count, "\n\t;,|")))
    all_lines = text.split("\n")
    lines = [
        (number, _COMMENT_AT_END.sub("", line) if "#" in line else line)
        for number, line in enumerate(all_lines, 1)
        if not _COMMENT.match(line) and not _NO_DATA.fullmatch(line[:_SAMPLE])
    ]
    if not lines:
        raise origin.error("there are no data, only comments or blank lines")
    found = _header(lines, origin.hints)
    if not found and (header := _commented_header(all_lines, lines[0], origin.hints)):
        lines, separator = [header[0], *lines], header[1]
    elif found:
        (place, names), separator = found
        above = (Row(at, _sample(line, separator)) for at, line in lines[:LINES_ABOVE_HEADER])
        check_titles(above, Row(place, _sample(names, separator)), origin)
        lines = [line for line in lines if line[0] >= place]
    else:
        separator = _matrix_separator(lines[-1][1][:_SAMPLE].strip())
    return Grid(origin, bounded(_rows(lines, separator, origin), origin), ".,"[separator == ";"])


def check_titles(rows: Iterable[Row], header: Row, origin: Origin) -> None:
    """What stands above the header is left out, so it must not be data."""
    width = sum(map(bool, header.cells))
    for place, cells in takewhile(lambda row: row.place < header.place, rows):
        if sum(map(bool, cells)) == width and sum(map(looks_numeric, cells)) > width / 2:
            raise origin.error(
                f"this looks like data, but the header comes later, in {origin.unit} "
                f"{header.place}. Move it down, or start it with #",
                place,
            )


def bounded(rows: Iterable[Row], origin: Origin) -> list[Row]:
    """The rows that are not blank, unless they pass the limit on cells."""
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells) + 1
        check_cells(origin, cells)
        if any(row.cells):
            kept.append(row)
    return kept


def check_cells(origin: Origin, count: int) -> None:
    if count > MAX_CELLS:
        raise LimitError(f"{origin.name} has more than {MAX_CELLS:,} cells, which is the limit.")


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def _header(lines: list[Line], hints: Hints) -> tuple[Line, str] | None:
    """The last line above the data that names x and y, and the separator with which it does."""
    found = None
    for line in islice(lines, LINES_ABOVE_HEADER):
        separators = [each for each in _SEPARATORS if is_header(_sample(line[1], each), hints)]
        if separators:
            found = line, separators[0]
        elif found:
            break
    return found


def _commented_header(lines: list[str], first: Line, hints: Hints) -> tuple[Line, str] | None:
    """A comment that names the columns, as NumPy's savetxt writes it, and the data's separator.

    The comment may have another separator than the data. It is given theirs.
    """
    above = list(enumerate(lines[: first[0] - 1], 1))[-LINES_ABOVE_HEADER:]
    for place, line in reversed(above):
        for theirs, ours in product(_SEPARATORS, repeat=2):
            names = _sample(_COMMENT.sub("", line, 1), theirs)
            is_table = len(names) > 2 and is_header(names, hints)
            named = is_table or (len(names) > 1 and _labels_matrix(names))
            if named and len(names) == len(_sample(first[1], ours)):
                return (place, ours.join(f'"{name}"' for name in names)), ours
    return None


def _labels_matrix(names: list[str]) -> bool:
    """Whether names are like `x 0 1`, `y0 y1` or `p err p err`, rather than a comment's words."""
    if heading(names[0]).role == "x" and len(names) > 2:
        return all(is_short(name) and name[-1].isdigit() for name in names[1:])
    rest = [name for name in names if heading(name).role != "error"]
    if not rest or any(map(looks_numeric, rest)):
        return False
    return is_series(rest) or (rest != names and all(heading(name).kind for name in rest))


def _matrix_separator(line: str) -> str:
    if "\t" in line and not any(map(_holds_several, _sample(line, "\t"))):
        return "\t"
    for separator in ";|":
        if separator in line:
            return separator
    words = line.split()
    spaced = len(words) > 1 and all(looks_numeric(each) and each[-1] != "," for each in words)
    return "," if "," in line and not spaced else _SPACES


def _holds_several(cell: str) -> bool:
    parts = re.split(r"[ ,;|]+", cell)
    return not looks_numeric(cell) and len(parts) > 1 and looks_numeric(parts[0])


def _sample(line: str, separator: str) -> list[str]:
    cells = next(_reader([line[:_SAMPLE]], separator), [])
    return [cell.strip() for cell in cells]


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == _SPACES:
        lines = (" ".join(line.split(maxsplit=MAX_CELLS)) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows(lines: list[Line], separator: str, origin: Origin) -> Iterator[Row]:
    """Each row with the number of its first line: a quoted cell may span several."""
    pending: list[int] = []

    def texts() -> Iterator[str]:
        for number, line in lines:
            if separator == _SPACES and len(line) > MAX_CELLS:
                check_cells(origin, len(line.split(maxsplit=MAX_CELLS)))
            pending.append(number)
            yield line
        if pending:
            raise origin.error("a quotation mark is never closed", pending[0])

    try:
        for cells in _reader(texts(), separator):
            yield Row(pending[0], [cell.strip() for cell in cells])
            pending.clear()
    except csv.Error:
        raise origin.error(
            "a cell is too long, or a quotation mark is never closed", pending[0]
        ) from None
