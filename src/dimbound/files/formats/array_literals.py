"""Arrays pasted from MATLAB, NumPy or Mathematica, as nested lists of cells."""

import re
from typing import Any

from dimbound.files.contents import Origin, quoted
from dimbound.files.formats.delimited_text import check_cells

_COMMENT = re.compile(r"^[ \t]*+(?:#|%|//).*+|[ \t][#%] .*+|\(\*[^*]*+\*\)", re.MULTILINE)
_CONTINUED = re.compile(r"(?:(?<!\.)\.\.\.|\\)[ \t]*+\n")
_ROOT = re.compile(r"Sqrt\[([^\[\]]*+)\]")
_START = re.compile(
    r"\s*+(?:\w++(?:\[\d++\])?\s*+:?=\s*+)?(?:[\w.]++\(\s*+)?"
    r"(?=[\[{][\s\[{]*+(?:[\d.+−√(-]|(?:np\.)?[sS]qrt))"
)
_END = re.compile(r"\s*+(?:,\s*+dtype=[\w.]++\s*+)?\)?\s*+;?\s*+")
_BRACKET = re.compile(r"[\[\]{}]")
_PAGE = re.compile(r"^[ \t]*+\w++\(:, ?:, ?(\d++)\)[ \t]*+=", re.MULTILINE)
_TITLE = re.compile(r"\s*+[^\W\d].*+\n")
_DEEPEST, _LONGEST_TITLES = 3, 2000


def array_literal(text: str, origin: Origin) -> list[Any] | None:
    """The array in a text such as `W = [1 2; 3 4]`, or None if it does not start like one."""
    head, skipped = _COMMENT.sub("", text[:100_000]), 0
    while not (_START.match(head, skipped) or _PAGE.match(head[skipped:].lstrip())):
        if not (title := _TITLE.match(head, skipped)) or title.end() > _LONGEST_TITLES:
            return None
        skipped = title.end()
    titles = list(filter(str.strip, head[:skipped].split("\n")))
    is_paged = not _START.match(head, skipped)
    if (
        titles
        and not is_paged
        and not _COMMENT.sub("", text[-1000:]).rstrip("; \n\t").endswith(("]", "}", ")"))
    ):
        return None  # A table whose labels have brackets.
    origin.skip([*titles, *_COMMENT.findall(text[:100_000])])
    if titles:
        origin.notify(f"the text above the array, {quoted(titles[0])}, was skipped")
    if is_paged:
        return _pages(_COMMENT.sub("", text), origin)
    check_cells(origin, sum(map(text.count, "[{,;\n")))
    text = _ROOT.sub(r"sqrt(\1)", _COMMENT.sub("", text)[skipped:]).replace("*^", "e")
    if '"' in text or (start := _START.match(text)) is None:
        return None
    origin.skip([start[0]])
    stack: list[list[Any]] = []
    position = start.end()
    for bracket in _BRACKET.finditer(text, position):
        if stack:
            stack[-1].append(text[position : bracket.start()])
        position = bracket.end()
        if bracket[0] in "[{":
            if len(stack) == _DEEPEST:
                raise origin.error("the array has more than the three axes [x][y][b]")
            stack.append([])
            continue
        closed = _list(stack.pop(), origin, matlab=not stack and bracket[0] == "]")
        if stack:
            stack[-1].append(closed)
        elif _END.fullmatch(text, position):
            return closed
        else:
            raise origin.error(
                f"{quoted(text[position:].strip())} follows the array. Keep only one"
            )
    raise origin.error("a bracket is never closed")


def _pages(text: str, origin: Origin) -> list[Any]:
    """MATLAB shows an array with three axes as A(:,:,1) = …, and then A(:,:,2) = …."""
    parts = _PAGE.split(text)[1:]
    check_cells(origin, sum(map(text.count, ",;\n")) + len(text.split()))
    pages = [_list([page.strip().strip("[];")], origin, matlab=True) for page in parts[1::2]]
    numbered = parts[::2] == [str(at + 1) for at in range(len(pages))]
    if not numbered or len({tuple(map(len, page)) for page in pages}) > 1:
        raise origin.error("the pages (:,:,1), (:,:,2), … must come in order, and have one shape")
    return [list(map(list, zip(*rows, strict=True))) for rows in zip(*pages, strict=True)]


def _list(parts: list[Any], origin: Origin, *, matlab: bool) -> list[Any]:
    """What stood between two brackets: lists, numbers, or MATLAB's rows of numbers."""
    if len(parts) > 1:
        for between in parts[::2]:
            if between.strip(" \t\n,;"):
                raise origin.error(f"{quoted(between.strip())} stands between the array's lists")
        return parts[1::2]
    if not matlab:
        return _cells(parts[0], origin)
    rows = re.split(r"[;\n]", _CONTINUED.sub(" ", parts[0]))
    return [_cells(row, origin) for row in rows if row.strip()]


def _cells(text: str, origin: Origin) -> list[str]:
    if "," not in text:
        check_cells(origin, len(cells := text.split()))
        return cells
    if mixed := re.search(r"\d\s++[\d.]", text):
        raise origin.error(f"{quoted(mixed[0])} has a space where other numbers have a comma")
    return [cell.strip() for cell in text.strip().removesuffix(",").split(",")]
