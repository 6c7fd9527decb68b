"""The table in an xlsx workbook, as a grid of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import iterparse

from dimbound.files.contents import Grid, Origin, Row, listed, quoted
from dimbound.files.formats.delimited_text import (
    LINES_ABOVE_HEADER,
    bounded,
    check_cells,
    check_titles,
    is_comment,
    names_columns,
    uncommented,
)
from dimbound.files.formats.numerals import UNSAVED_FORMULA, looks_numeric, unmistakable
from dimbound.files.headers import is_header
from dimbound.files.source import check_size, refusing_damage
from dimbound.runtime.errors import LimitError
from dimbound.runtime.global_state import ignoring_warnings

_LARGEST_STYLES = 8 * 2**20  # Unlike the sheets, this part is held in memory whole.

Sheets = dict[str, list[Row]]


def workbook_grid(data: bytes, origin: Origin) -> Grid:
    # openpyxl warns of styles and extensions that it skips.
    with refusing_damage(origin.name, "an xlsx workbook"), ignoring_warnings(module="openpyxl"):
        _check_parts(data, origin)
        sheets = _sheets(data, origin)
    title = _sheet_with_data(sheets, origin)
    origin.skip([title])
    rows = sheets[title]
    start = _header_at(rows, origin) or 0
    check_titles(rows, rows[start], origin)
    return Grid(origin, rows[start:])


def _header_at(rows: list[Row], origin: Origin) -> int | None:
    above = enumerate(rows[:LINES_ABOVE_HEADER])
    return next((at for at, row in above if is_header(row.cells, origin.hints)), None)


def _check_parts(data: bytes, origin: Origin) -> None:
    sizes = {part.filename: part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist}
    if "[Content_Types].xml" not in sizes:
        raise origin.error("this archive is not an xlsx workbook. Save as xlsx, CSV or .npz")
    check_size(f"{origin.name}, once unpacked,", sum(sizes.values()))
    if sizes.get("xl/styles.xml", 0) > _LARGEST_STYLES:
        raise LimitError(f"{origin.name} has styles past the limit of 8 MiB. Save it as CSV.")


def _sheets(data: bytes, origin: Origin) -> Sheets:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets: Sheets = {}
    for sheet in book.worksheets:
        rows = bounded(_rows(sheet), origin)
        with sheet._get_source() as part:
            rows = _completed(rows, part.read(), origin)
        rows = _without_comments(rows, origin)
        if any(looks_numeric(cell) for row in rows for cell in row.cells):
            sheets[sheet.title] = rows
            bounded((row for each in sheets.values() for row in each), origin)
    return sheets


def _without_comments(rows: list[Row], origin: Origin) -> list[Row]:
    """As in text, a comment above data that have no header may be their header."""
    comments = {row.place: row for row in rows if is_comment(next(filter(None, row.cells)))}
    origin.skip(" ".join(row.cells) for row in comments.values())
    kept = [row for row in rows if row.place not in comments]
    if kept and (above := comments.get(kept[0].place - 1)) and _header_at(kept, origin) is None:
        names = [uncommented(cell).strip() for cell in above.cells]
        if names_columns(names, len(kept[0].cells), origin.hints):
            return [Row(above.place, names), *kept]
    return kept


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some writers state a wrong size, which would cut the table short.
    for place, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield Row(place, [_text(value) for value in values])


def _completed(rows: list[Row], xml: bytes, origin: Origin) -> list[Row]:
    """The rows with what openpyxl leaves blank: formulas with no saved value, and merged cells."""
    from openpyxl.utils import range_boundaries

    if not re.search(rb"<(?:\w+:)?(?:f[ >]|mergeCell)", xml):
        return rows
    cells, added = dict(rows), 0
    last = max(cells, default=0)
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            row = cells.get(top, [])
            if sum(map(bool, row)) < 2 or len(row) < left:
                continue  # A title, which stays one cell.
            text = row[left - 1]
        elif tag == "c" and element.find("{*}f") is not None and _is_unsaved(element):
            left, top, right, bottom = range_boundaries(element.get("r"))
            text, last = UNSAVED_FORMULA, max(last, top)
        else:
            if tag == "row":
                element.clear()
            continue
        for place in range(top, min(bottom, last) + 1):
            check_cells(origin, added := added + right)
            row = cells.setdefault(place, [])
            row += [""] * (right - len(row))
            row[left - 1 : right] = [text] * (right - left + 1)
    return [Row(place, row) for place, row in sorted(cells.items()) if any(row)]


def _is_unsaved(cell: Any) -> bool:
    return not cell.findtext("{*}v") and cell.get("t") != "str"


def _text(value: object) -> str:
    """A cell as text. The float that =1/3 leaves is 1/3."""
    if not isinstance(value, float):
        return "" if value is None else str(value).strip()
    written, simple = repr(value), Fraction(value).limit_denominator(10**6)
    if value.is_integer() or (float(simple) == value and simple != Fraction(written)):
        return str(simple)
    return unmistakable(written)


def _sheet_with_data(sheets: Sheets, origin: Origin) -> str:
    if not sheets:
        raise origin.error("the workbook holds no numbers")
    tables = [
        title for title, rows in sheets.items() if len(sheets) == 1 or _is_table(rows, origin)
    ]
    if len(tables) != 1:
        raise origin.error(
            f"the sheets {listed(tables or list(sheets))} all hold numbers. Save the one to read "
            "as a file of its own"
        )
    if len(sheets) > 1:
        origin.notify(f"only the sheet {quoted(tables[0])} was read")
    return tables[0]


def _is_table(rows: list[Row], origin: Origin) -> bool:
    """Whether a sheet has a header, or else ends like a matrix."""
    last = list(filter(None, rows[-1].cells))
    return _header_at(rows, origin) is not None or (len(rows) > 1 and all(map(looks_numeric, last)))
