"""`dimbound sweep`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import show
from dimbound.cli.running import running
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT

EXAMPLES = (
    "sweep rac:2,2 rac:3,2 --dim 2 --dim 3 --out values.jsonl",
    "sweep rac:2,2 --message energy:0.1 --message energy:0.2 --out energy.jsonl",
    "sweep torpedo:3 --visibility 0.8 --visibility 0.9 --out noise.jsonl",
)


def sweep(
    tasks: Annotated[list[str], Argument(metavar="TASK...", help="Names or files.")],
    out: Annotated[
        Path, Option(metavar="FILE", help="Gets one JSON line for each finished point.")
    ],
    dim: Annotated[
        list[int] | None, Option(metavar="D", help="Repeat it for more. Default: each task's own.")
    ] = None,
    message: Annotated[
        list[str] | None,
        Option(metavar="LIMIT", help=f"{options.MESSAGE_HELP} Repeat it for more."),
    ] = None,
    visibility: Annotated[
        list[float] | None,
        Option(metavar="V", help="Repeat it for more. Gives fractions instead of quantum values."),
    ] = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run many points, each with its own time limit. Run it again to resume."""
    problems = [db.read_task(task, layout=layout, columns=columns) for task in tasks]
    with running(workers, scheduler, out) as resources:
        result = db.sweep(
            problems,
            out,
            dims=dim or (),
            messages=message or (),
            visibilities=visibility or (),
            time_limit=time_limit,
            seed=seed,
            **resources,
        )
        show(result, as_json)
