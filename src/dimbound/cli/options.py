"""The arguments and options that several commands share."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import dimbound as db
from dimbound.models.messages.table import forms


def option(panel: str | None, metavar: str, meaning: str, *names: str) -> Any:
    """An option in a panel of the help. A flag takes no value, so it has an empty `metavar`."""
    return Option(*names, help=meaning, metavar=metavar, rich_help_panel=panel)


def flag(name: str, meaning: str) -> Any:
    return option(None, "", meaning, name)


_running = partial(option, "Running")
_reading = partial(option, "Reading the file")

TaskName = Annotated[
    str, Argument(metavar="TASK", help="A name from `dimbound tasks`, such as rac:3,2, or a file.")
]
SavedFile = Annotated[Path, Argument(metavar="FILE", help="A result written by --save.")]
Dim = Annotated[
    int | None, Option(metavar="D", help="Levels of the message. Default: the task's own.")
]
MESSAGE_HELP = f"Another limit, in place of --dim: {forms()}."
Message = Annotated[str | None, Option(metavar="LIMIT", help=MESSAGE_HELP)]
Layout = Annotated[
    str | None,
    _reading(
        "NAME",
        "long, wide, rounds, matrix, one-question or blocks. The last three take +header, +index "
        "and +transposed. Default: told from the file.",
    ),
]
Columns = Annotated[
    str | None, _reading("ROLES", "What the columns hold, as in x=prep,y=basis,b=result.")
]
Json = Annotated[bool, flag("--json", "Print JSON instead of a table.")]
Save = Annotated[
    Path | None, Option(metavar="FILE", help="Save the result with its proofs, for `verify`.")
]
TimeLimit = Annotated[float, _running("SECONDS", "Stop with the bracket so far; 0 for no limit.")]
Seed = Annotated[int, _running("N", "Seed of every random choice.")]
Workers = Annotated[int | None, _running("N", "Jobs at a time. Default: every core.")]
Scheduler = Annotated[str | None, _running("ADDRESS", "Run the jobs on this Dask cluster.")]


def task_beside_data(task: str) -> "db.Task":
    """The value of --task, in a command whose --layout and --columns describe another file."""
    try:
        return db.read_task(task)
    except db.InputError as error:
        if "--layout" not in str(error) and "--columns" not in str(error):
            raise
        raise db.InputError(
            f"{error} Here those options describe the data. Give them to `dimbound bounds {task} "
            "--save task.json`, and then use --task task.json."
        ) from None


def examples(*lines: str) -> str:
    """The foot of a command's help."""
    return "Examples:\n\n" + "\n".join(f"  dimbound {line}" for line in lines)
