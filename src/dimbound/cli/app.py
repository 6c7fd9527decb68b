"""The `dimbound` command: its subcommands, and what each kind of error exits with."""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

import dimbound as db
from dimbound.cli.commands import bounds, experiment, ncf, report, reproduce, sweep, tasks, verify
from dimbound.cli.options import examples
from dimbound.cli.output import tell
from dimbound.cli.running import INTERRUPTED

_COMMANDS = (bounds, ncf, experiment, sweep, reproduce, verify, report, tasks)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("bounds torpedo:2", "ncf torpedo:3 --visibility 0.9", "reproduce"),
)
for _module in _COMMANDS:
    _command = getattr(_module, _module.__name__.rpartition(".")[2])
    app.command(epilog=examples(*_module.EXAMPLES))(_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"dimbound {db.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", metavar="", help="Show the version.", callback=_show_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Proven classical and quantum bounds for prepare-and-measure tasks with a d-level message."""


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A legacy code page has no ε or √.
    with warnings.catch_warnings(action="always", category=db.Notice):
        warnings.showwarning = lambda message, *_, **__: tell(f"Notice: {message}")
        try:
            app(arguments, prog_name="dimbound")
        except (db.InputError, OSError) as error:
            _fail(2, str(error))
        except MemoryError:
            _fail(2, "this needs more memory than there is.")
        except (db.SolverError, db.ProofError) as error:
            _fail(1, str(error))
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)


def _fail(status: int, message: str) -> None:
    tell(f"Error: {message}")
    sys.exit(status)
