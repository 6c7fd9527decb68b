"""`dimbound verify`."""

from typing import Annotated

import typer

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import show

EXAMPLES = ("verify rac.json", "verify rac.json --complete")


def verify(
    file: options.SavedFile,
    complete: Annotated[
        bool, options.flag("--complete", "Exit with status 1 unless every claim is proved.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Check a saved result in exact arithmetic, trusting no solver."""
    verification = db.verify(file)
    show(verification, as_json)
    if not (verification.complete if complete else verification.valid):
        raise typer.Exit(1)
