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
    """Check a saved result, and write it or a sweep as a page or a table, with the verdict."""
    try:
        result = db.load(file)
    except db.ProofError:  # The problem was edited, and an older page must not stand for it.
        db.report(db.verify(file), out)
        raise
    db.report(result, out)
    tell(f"The report is {out}.")
