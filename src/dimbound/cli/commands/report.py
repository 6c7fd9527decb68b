"""`dimbound report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import tell

EXAMPLES = ("report rac.json --out rac.html", "report noise.jsonl --out noise.tex")


def report(
    file: options.SavedFile,
    out: Annotated[
        Path, Option("--out", metavar="OUT", help="A name ending in .html, .md or .tex.")
    ],
) -> None:
    """Write a saved result, or a sweep, as a page or a table. It checks no proof."""
    db.report(db.load(file), out)
    tell(f"The report is {out}.")
