"""The commands that solve nothing."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import show, show_json, show_summary, tell
from dimbound.models.catalogue import FAMILIES
from dimbound.results.summary import Summary, Table


def verify(file: options.SavedFile, as_json: options.Json = False) -> None:
    """Check a saved result in exact arithmetic, trusting no solver."""
    verification = db.verify(file)
    show(verification, as_json)
    if not verification.valid:
        raise typer.Exit(1)


def report(
    file: options.SavedFile,
    out: Annotated[
        Path, Option("--out", metavar="OUT", help="A name ending in .html, .md or .tex.")
    ],
) -> None:
    """Write a saved result, or a sweep, as a page or a table. It checks no proof."""
    db.report(db.load(file), out)
    tell(f"The report is {out}.")


def tasks(as_json: options.Json = False) -> None:
    """List the built-in tasks."""
    rows = tuple((family.usage, family.default_dim, family.meaning) for family in FAMILIES)
    if as_json:
        show_json(
            {"tasks": [dict(zip(("name", "dim", "meaning"), row, strict=True)) for row in rows]}
        )
    else:
        note = "A file of coefficients works wherever a name does."
        show_summary(Summary("Built-in tasks", Table(("name", "--dim", "meaning"), rows), (note,)))
