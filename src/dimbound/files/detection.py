"""From bytes to contents. The format is told from the bytes, since extensions are often wrong."""

import re
from dataclasses import replace

from dimbound.files.contents import Contents, Grid, Kind, Origin
from dimbound.files.formats.array_literals import array_literal
from dimbound.files.formats.delimited_text import text_grid
from dimbound.files.formats.json_text import is_json
from dimbound.files.formats.numpy_matlab import (
    archive_contents,
    is_archive,
    is_matlab,
    matlab_contents,
    numpy_contents,
)
from dimbound.files.formats.xlsx import workbook_grid
from dimbound.files.headers import is_header
from dimbound.files.layouts.json_layouts import json_contents, nested_data
from dimbound.files.layouts.matrices import matrix_data
from dimbound.files.layouts.tables import table_listing
from dimbound.files.source import decode

_CODE_FENCE = re.compile(r"^```\w*+$", re.MULTILINE)
_JSON_START = re.compile(r'(?P<comments>(?:\s*+(?:#|//).*+)*+)\s*+(?:\{|\[\s*+(?:[\[\]{"\d-]|$))')


def contents_of(data: bytes, origin: Origin, wanted: Kind) -> Contents:
    if data.startswith(b"\x93NUMPY"):
        return numpy_contents(data, origin, wanted)
    if data.startswith(b"PK\x03\x04"):
        if is_archive(data, origin):
            return archive_contents(data, origin, wanted)
        return _grid_contents(workbook_grid(data, replace(origin, unit="row")), wanted)
    if is_matlab(data):
        return matlab_contents(data, origin, wanted)
    text = _CODE_FENCE.sub("", decode(data, origin.name, origin.announce))
    start = _JSON_START.match(text)
    body = "\n" * start["comments"].count("\n") + text[start.end("comments") :] if start else ""
    if not is_json(body) and (array := array_literal(text, origin)) is not None:
        return Contents(nested_data(array, None, {}, origin, wanted))
    if start:
        origin.skip(start["comments"].split("\n"))
        return json_contents(body, origin, wanted)
    return _grid_contents(text_grid(text, origin), wanted)


def _grid_contents(grid: Grid, wanted: Kind) -> Contents:
    if not grid.rows:
        raise grid.origin.error("every cell is blank")
    hints = grid.origin.hints
    is_table = hints.is_table or is_header(grid.rows[0].cells, hints)
    return Contents((table_listing if is_table else matrix_data)(grid, wanted))
