"""Results as HTML pages, Markdown and LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dimbound import __version__
from dimbound.certificates.verify import CHECKS, Verification, verify_result
from dimbound.files.atomic import check_writable, write_atomically
from dimbound.files.saved import save
from dimbound.files.source import PathLike
from dimbound.reports import escaping
from dimbound.reports.figure_choice import drawn
from dimbound.reports.layouts import LAYOUTS, Layout
from dimbound.results.reproduction import AUTHORS, CITATION, MEANINGS, PAPER, Reproduction
from dimbound.results.summary import Result, Table, one_line
from dimbound.runtime.errors import InputError, LimitError, ProofError

if TYPE_CHECKING:
    from jinja2 import Environment

_FORMATS = {".html": "html", ".htm": "html", ".md": "md", ".tex": "tex"}

# In characters of a LaTeX table.
_PAGE, _PADDING, _LONGEST_WORD, _WIDEST_CELL = 99, 3, 24, 50


def report(result: Result, path: PathLike) -> None:
    """Check any result, and write it as .html (one offline page with figures), .md or .tex.

    The page gives the verdict. If a proof is false it gives nothing else, and this raises
    ProofError.
    """
    if not isinstance(result, Result):
        raise InputError(f"only a result can be reported, not {type(result).__name__}.")
    form = _FORMATS.get(Path(path).suffix.lower())
    if form is None:
        raise InputError(f"{path}: a report must end in .html, .md or .tex.")
    check_writable(path)
    checked = _check(result)
    if isinstance(checked, Verification) and not checked.valid:
        write_atomically(path, _render(checked, form, ()))
        raise ProofError(f"{checked.verdict} The report says so, and shows no bound.")
    verdict = () if isinstance(result, Verification) else _verdict(checked)
    write_atomically(path, _render(result, form, verdict))


def write_reproduction(result: Reproduction, folder: PathLike) -> Path:
    """Write index.html, .md and .tex, each certificate, and all of them as index.json.

    Returns the path of the page. The proofs are checked, and each page opens with the verdict.
    """
    folder = Path(folder)
    for name in result.certificates:
        if name == "index" or not re.fullmatch(r"[a-z0-9-]+", name):
            raise InputError(f"{name!r:.60} cannot be the name of a certificate file.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}.") from None
    for name, certificate in result.certificates.items():
        save(certificate, folder / f"{name}.json")
    save(result, folder / "index.json")
    verdict = _verdict(_check(result))
    for form in ("tex", "md", "html"):
        write_atomically(folder / f"index.{form}", _render(result, form, verdict, with_files=True))
    return folder / "index.html"


def _check(result: Result) -> Verification | str:
    """The checker's answer, or why there is none."""
    if type(result) not in CHECKS or (isinstance(result, Reproduction) and not result.certificates):
        return "Not checked: this holds numbers, and no proofs."
    try:
        return verify_result(result)
    except LimitError as error:
        return f"NOT CHECKED: {error}"


def _verdict(checked: Verification | str) -> tuple[str, ...]:
    """What a page says of the check: its outcome, and then each reservation."""
    if isinstance(checked, str):
        return (checked,)
    if not checked.valid:
        return (f"{checked.verdict} Trust no number below.",)
    return (
        f"Checked in exact arithmetic. {checked.verdict} {checked.scope}",
        *(f"Not proved: {f.claim} ({f.reason})." for f in checked.findings if not f.proved),
        *(f"Not checked, {each}." for each in checked.unchecked),
    )


def _render(result: Result, form: str, verdict: Sequence[str], with_files: bool = False) -> str:
    layout = LAYOUTS.get(type(result), Layout())
    result = layout.arranged(result)
    template = _environment(form).get_template(f"{layout.template}.{form}.jinja")
    return template.render(
        result=result,
        summary=result.summary(),
        check=verdict,
        lead=layout.lead(result),
        figures_first=layout.figures_first,
        details=layout.tables(result),
        pictures=drawn(layout.pictures(result)) if form == "html" else [],
        certificates_beside=with_files,
    )


@cache
def _environment(form: str) -> Environment:
    """Templates for one format. Every value that they print is escaped for it."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    options: dict[str, dict[str, Any]] = {
        "html": {"autoescape": True, "finalize": _encodable},
        "md": {"finalize": escaping.markdown},
        # LaTeX is full of braces, so its templates use angle brackets.
        "tex": {
            "finalize": escaping.latex,
            "variable_start_string": "<<",
            "variable_end_string": ">>",
            "block_start_string": "<%",
            "block_end_string": "%>",
        },
    }
    environment = Environment(
        loader=PackageLoader("dimbound.reports"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **options[form],
    )
    environment.globals.update(paper=PAPER, authors=AUTHORS, citation=CITATION, meanings=MEANINGS)
    environment.globals.update(version=__version__, column_shares=_column_shares)
    return environment


def _encodable(value: object) -> object:
    """A label from a file may hold control characters, or half of a surrogate pair."""
    return one_line(value) if type(value) is str else value


def _column_shares(table: Table) -> list[str]:
    """Each column's share of the page's width, since LaTeX does not wrap cells by itself."""
    columns = list(zip(table.header, *table.rows, strict=True))
    words = [max(map(len, " ".join(column).split()), default=0) for column in columns]
    least = np.minimum(words, _LONGEST_WORD) + _PADDING
    most = np.minimum([max(map(len, column)) for column in columns], _WIDEST_CELL) + _PADDING
    # Every column gets room for its longest word, and what is left goes to those that would wrap.
    spare = np.clip((_PAGE - least.sum()) / max((most - least).sum(), 1), 0, 1)
    widths = least + spare * (most - least)
    return [f"{width / (max(widths.sum(), _PAGE) + 1):.3f}" for width in widths]
