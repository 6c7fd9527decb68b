"""Text as a grid of cells: finding the separator, and leaving out comments and blank lines."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

from dimbound.files.contents import Grid, Origin, Row
from dimbound.files.formats.numerals import looks_numeric
from dimbound.files.headers import is_header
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
    if found := _header(lines) or _header(_comments_above(all_lines, lines[0][0])):
        header, separator = found
        above = (Row(at, _sample(line, separator)) for at, line in lines[:LINES_ABOVE_HEADER])
        check_titles(above, Row(header[0], _sample(header[1], separator)), origin)
        lines = [header, *(line for line in lines if line[0] > header[0])]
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


def _header(lines: list[Line]) -> tuple[Line, str] | None:
    """The last line above the data that names x and y, and the separator with which it does."""
    found = None
    for line in islice(lines, LINES_ABOVE_HEADER):
        separators = [each for each in _SEPARATORS if is_header(_sample(line[1], each))]
        if separators:
            found = line, separators[0]
        elif found:
            break
    return found


def _comments_above(lines: list[str], first_data: int) -> list[Line]:
    """The comments that may be a header: NumPy's savetxt writes it as one."""
    above = list(enumerate(lines[: first_data - 1], 1))[-LINES_ABOVE_HEADER:]
    comments = [(number, _COMMENT.sub("", line, 1)) for number, line in reversed(above)]
    first = lines[first_data - 1]
    return [
        (number, line)
        for number, line in comments
        if any(
            is_header(cells := _sample(line, each)) and len(cells) == len(_sample(first, each))
            for each in _SEPARATORS
        )
    ][:1]


def _matrix_separator(line: str) -> str:
    if "\t" in line and all(map(looks_numeric, filter(None, _sample(line, "\t")))):
        return "\t"
    for separator in ";|":
        if separator in line:
            return separator
    words = line.split()
    spaced = len(words) > 1 and all(looks_numeric(each) and each[-1] != "," for each in words)
    return "," if "," in line and not spaced else _SPACES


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
