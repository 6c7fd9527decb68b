"""Results as HTML pages, Markdown and LaTeX."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.files.atomic import write_atomically
from dimbound.files.saved import save
from dimbound.files.source import PathLike
from dimbound.models.scenario import Scenario
from dimbound.reports import escaping
from dimbound.reports.figure_choice import pictures
from dimbound.results.bounds import BoundsResult, steps_table
from dimbound.results.experiment import ExperimentResult
from dimbound.results.fraction import FractionResult
from dimbound.results.reproduction import AUTHORS, MEANINGS, PAPER, Reproduction
from dimbound.results.summary import Result, Table, one_line
from dimbound.results.sweep import SweepPoint, SweepResult
from dimbound.runtime.errors import InputError

if TYPE_CHECKING:
    from jinja2 import Environment

_FORMATS = {".html": "html", ".htm": "html", ".md": "md", ".tex": "tex"}

_MOST_ROWS, _MOST_ACROSS = 64, 16

# In characters of a LaTeX table.
_PAGE, _PADDING, _LONGEST_WORD, _WIDEST_CELL = 99, 3, 24, 50


def report(result: Result, path: PathLike) -> None:
    """Write any result as .html (one page with figures, which works offline), .md or .tex."""
    if not isinstance(result, Result):
        raise InputError(f"only a result can be reported, not {type(result).__name__}.")
    form = _FORMATS.get(Path(path).suffix.lower())
    if form is None:
        raise InputError(f"{path}: a report must end in .html, .md or .tex.")
    write_atomically(path, _render(result, form))


def write_reproduction(result: Reproduction, folder: PathLike) -> Path:
    """Write index.html, .md and .tex, each certificate, and all of them as index.json.

    Returns the path of the page.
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
    for form in ("tex", "md", "html"):
        write_atomically(folder / f"index.{form}", _render(result, form, certificates_beside=True))
    return folder / "index.html"


def _render(result: Result, form: str, certificates_beside: bool = False) -> str:
    if isinstance(result, SweepResult):
        result = SweepResult(tuple(sorted(result.points, key=_reading_order)))
    kind = "reproduction" if isinstance(result, Reproduction) else "result"
    template = _environment(form).get_template(f"{kind}.{form}.jinja")
    return template.render(
        result=result,
        summary=result.summary(),
        lead=result.conclusion if isinstance(result, ExperimentResult) else "",
        figures_first=isinstance(result, SweepResult),
        details=_details(result),
        pictures=pictures(result) if form == "html" else [],
        certificates_beside=certificates_beside,
    )


def _reading_order(point: SweepPoint) -> tuple[object, ...]:
    """A sweep's file lists its points as they finished. Here torpedo:9 precedes torpedo:10."""
    name = re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), point.name)
    return point.visibility is not None, name, point.dim, point.visibility or 0


def _details(result: Result) -> dict[str, Table]:
    tables = {}
    if isinstance(result, BoundsResult) and result.quantum and result.quantum.steps:
        tables["Levels tried"] = steps_table(result.quantum)
    if isinstance(result, BoundsResult | FractionResult | ExperimentResult) and result.task:
        task = result.task
        tables |= _listing("Coefficients", task.scenario, task.numerators, task.denominator)
    if isinstance(result, ExperimentResult):
        tables |= _listing("Counts", result.counts.scenario, result.counts.counts)
    return tables


def _listing(
    heading: str, scenario: Scenario, numerators: Integers, denominator: int = 1
) -> dict[str, Table]:
    """The array with a row for each input and a column for each question, if it fits a page."""
    if len(scenario.inputs) > _MOST_ROWS or sum(scenario.outcome_counts) > _MOST_ACROSS:
        return {}
    questions = zip(scenario.questions, scenario.outcomes, strict=True)
    header = ("x", *(f"y = {y}; b = {', '.join(outcomes)}" for y, outcomes in questions))
    rows = tuple(
        (x, *(", ".join(str(Fraction(each, denominator)) for each in cell) for cell in row))
        for x, row in zip(scenario.inputs, scenario.ragged(numerators), strict=True)
    )
    return {heading: Table(header, rows)}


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
    environment.globals.update(paper=PAPER, authors=AUTHORS, meanings=MEANINGS)
    environment.globals.update(version=version("dimbound"), column_shares=_column_shares)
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
