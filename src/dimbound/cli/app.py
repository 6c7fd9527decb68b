"""The `dimbound` command: its subcommands, and what each kind of error exits with."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import dimbound as db
from dimbound.cli import ascii_fallback
from dimbound.cli.options import examples
from dimbound.cli.output import tell
from dimbound.cli.running import INTERRUPTED

COMMANDS = (
    "bounds",
    "ncf",
    "threshold",
    "randomness",
    "experiment",
    "sweep",
    "reproduce",
    "verify",
    "report",
    "tasks",
)
"""Each is a module of `commands/`."""


def build_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=_Group,
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=examples("bounds torpedo:2", "ncf torpedo:3 --visibility 0.9", "reproduce"),
    )
    for name in commands:
        module = import_module(f"dimbound.cli.commands.{name}")
        app.command(cls=_Command, epilog=examples(*module.EXAMPLES))(getattr(module, name))
    return app


class _Command(TyperCommand):
    def get_help_option(self, ctx: Any) -> Any:
        return _without_a_value(super().get_help_option(ctx))


class _Group(TyperGroup):
    def get_help_option(self, ctx: Any) -> Any:
        return _without_a_value(super().get_help_option(ctx))


def _without_a_value(flag: Any) -> Any:
    """Typer would show `--help <bool>`."""
    flag.metavar = ""
    return flag


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"dimbound {db.__version__}")
        raise typer.Exit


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
    ascii_fallback.use_on_standard_streams()
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    with warnings.catch_warnings(action="always", category=db.Notice):
        warnings.showwarning = lambda message, *_, **__: tell(f"Notice: {message}")
        try:
            # A command does not wait for the others to load.
            app = build_app([name for name in first if name in COMMANDS] or COMMANDS)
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
