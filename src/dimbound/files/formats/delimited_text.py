"""Text as a grid of cells: finding the separator, and leaving out comments and blank lines."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice, product, takewhile

from dimbound.files.contents import Grid, Origin, Row
from dimbound.files.formats.numerals import looks_numeric
from dimbound.files.headers import axis_of, heading, is_header, is_series, is_short
from dimbound.files.hints import Hints
from dimbound.runtime.errors import LimitError
from dimbound.runtime.limits import MAX_CELLS

LINES_ABOVE_HEADER = 200

_SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", _SPACES)
_COMMENT = re.compile(r'\s*+"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//)[#%/]*')
_COMMENT_AT_END = re.compile(r'[ \t]#(?: [^"#]*+)?$')
_NO_DATA = re.compile(r'[\s,;|"]*+|[\s|:+=-]*?[-=]{3}[\s|:+=-]*+')
_LEAD_IN = re.compile(r"^\s*+(?:columns?|cols|header|fields) ?[:=] *+", re.IGNORECASE)
_HEADER_FROM_R = re.compile(r'"X1"(?:[,; \t]"X\d++")++')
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
    if len(lines) < len(all_lines):
        origin.skip(filter(_COMMENT.match, all_lines[:_SAMPLE]))
    if _HEADER_FROM_R.fullmatch(lines[0][1]):
        origin.notify(
            '"X1", "X2", … were taken as the names that R gives to columns, not as inputs'
        )
        lines[0] = lines[0][0], lines[0][1].replace("X", "V")
    if found := _header(lines, origin.hints) or _commented_header(all_lines, lines, origin.hints):
        (place, names), separator = found
        above = (Row(at, _sample(line, separator)) for at, line in lines[:LINES_ABOVE_HEADER])
        check_titles(above, Row(place, _sample(names, separator)), origin)
        lines = [(place, names), *(line for line in lines if line[0] > place)]
    else:
        separator = _matrix_separator(lines[-1][1][:_SAMPLE].strip())
    return Grid(origin, bounded(_rows(lines, separator, origin), origin), ".,"[separator == ";"])


def check_titles(rows: Iterable[Row], header: Row, origin: Origin) -> None:
    """What stands above the header is left out, so it must not be data."""
    width = sum(map(bool, header.cells))
    for place, cells in takewhile(lambda row: row.place < header.place, rows):
        origin.skip([",".join(filter(None, cells))])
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


def uncommented(text: str) -> str:
    quote = '"' * text.lstrip().startswith('"')
    return quote + _LEAD_IN.sub("", _COMMENT.sub("", text, 1))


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


def _commented_header(texts: list[str], lines: list[Line], hints: Hints) -> tuple[Line, str] | None:
    """A comment that names the columns, as NumPy's savetxt writes it, and the data's separator.

    The comment may have another separator than the data. It is given theirs. Titles may come first.
    """
    above, last = 0, lines[-1][1][:_SAMPLE].strip()
    separator = _matrix_separator(last)
    for below, first in lines[:LINES_ABOVE_HEADER]:
        for place in range(below - 1, max(above, below - 1 - LINES_ABOVE_HEADER), -1):
            for theirs, ours in product(_SEPARATORS, repeat=2):
                names = _filled(uncommented(texts[place - 1]), theirs)
                widths = {len(_filled(first, ours)), len(_sample(first, ours))}
                if any(names_columns(names, width, hints) for width in widths):
                    return (place, ours.join(f'"{name}"' for name in names)), ours
        cells = _filled(first, separator)
        if len(cells) == len(_filled(last, separator)) or any(map(looks_numeric, cells[-1:])):
            break  # This is no title.
        above = below
    return None


def _filled(line: str, separator: str) -> list[str]:
    return _sample(line[:_SAMPLE].rstrip(f" {separator}"), separator)


def names_columns(names: list[str], width: int, hints: Hints) -> bool:
    """Whether a comment's cells head so many columns, as `x 0 1`, `y1 y0` or `p err p err` do."""
    if len(names) < 2 or len(names) != width:
        return len(names) == width - 1 > 1 and is_series(names)  # R leaves out the corner.
    if len(names) > 2:
        is_corner = not names[0] or heading(re.split(r"[\\/]", names[0])[0]).role in ("x", "y")
        if is_header(names, hints) or re.fullmatch(r"x ?\\ ?y|y ?\\ ?x", names[0].casefold()):
            return True
        if is_corner and all(map(_is_label, names[1:])):
            return True
        if axis_of(names[1:]) in ("x", "y") or (is_series(names[1:]) and _is_index(names[0])):
            return True
    rest = [name for name in names if heading(name).role != "error"]
    if not rest or any(map(looks_numeric, rest)):
        return False
    has_errors = rest != names and all(heading(name).kind for name in rest)
    return has_errors or is_series(rest) or axis_of(rest) in ("x", "y") or _are_shuffled(rest)


def _is_index(name: str) -> bool:
    return name.casefold() in ("i", "id", "idx", "index", "row")


def _is_label(name: str) -> bool:
    if looks_numeric(name):
        return True
    return is_short(name) and (name in ("inf", "∞") or not name.isalpha() or name.isupper())


def _are_shuffled(names: list[str]) -> bool:
    """Whether names differ only in their numbers, and those do more than count the columns."""
    if len({re.sub(r"\d+", "0", name) for name in names}) > 1 or not names[0][:1].isalpha():
        return False
    numbers = zip(*(map(float, re.findall(r"\d+", name)) for name in names), strict=True)
    varying = [list(each) for each in numbers if len(set(each)) > 1]
    return len(varying) > 1 or any(each != sorted(each) for each in varying)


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
