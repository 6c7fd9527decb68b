"""`dimbound reproduce`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import show, tell
from dimbound.cli.running import running

EXAMPLES = ("reproduce", "reproduce --out paper --json")


def reproduce(
    out: Annotated[
        Path, Option(metavar="DIR", help="Gets index.html and the certificates.")
    ] = Path("dimbound-report"),
    thorough: Annotated[
        bool, options.flag("--thorough", "Lift the time limits, for a very slow machine.")
    ] = False,
    as_json: options.Json = False,
    seed: options.Seed = 0,
    workers: options.Workers = None,
) -> None:
    """Recompute the Torpedo Game paper claim by claim, and write a report."""
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as afterwards, running(workers, None, out / "index.html") as resources:
        result = db.reproduce(thorough=thorough, seed=seed, **resources)
        # Writing checks the proofs, which an earlier Ctrl-C would cut short inside `running`.
        afterwards.callback(_write, result, out)
        show(result, as_json)
    if not result.holds:
        raise typer.Exit(1)


def _write(result: "db.Reproduction", out: Path) -> None:
    tell(f"The report is {db.write_reproduction(result, out)}.")
