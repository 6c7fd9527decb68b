"""`dimbound verify`."""

import typer

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import show

EXAMPLES = ("verify rac.json",)


def verify(file: options.SavedFile, as_json: options.Json = False) -> None:
    """Check a saved result in exact arithmetic, trusting no solver."""
    verification = db.verify(file)
    show(verification, as_json)
    if not verification.valid:
        raise typer.Exit(1)
