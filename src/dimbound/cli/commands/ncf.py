"""`dimbound ncf`."""

import time
from typing import Annotated

import typer
from typer import Argument, Option

import dimbound as db
from dimbound.cli import behaviour_argument, options
from dimbound.cli.running import deliver, running, time_left
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT

EXAMPLES = ("ncf torpedo:3 --visibility 0.9", "ncf behaviour.csv --dim 2 --task rac:3,2")


def ncf(
    behaviour: Annotated[str, Argument(metavar="BEHAVIOUR", help=behaviour_argument.HELP)],
    dim: options.Dim = None,
    task: Annotated[
        str | None, Option("--task", metavar="TASK", help="Test ε ≥ NCF·ν on this task.")
    ] = None,
    visibility: Annotated[
        float, Option(metavar="V", help="Mix in uniform answers, with weight 1 − V.")
    ] = 1.0,
    layout: options.Layout = None,
    columns: options.Columns = None,
    as_json: options.Json = False,
    save: options.Save = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find the noncontextual fraction of a behaviour: how much of it is classical."""
    started = time.monotonic()
    problem = None if task is None else options.task_beside_data(task)
    source = behaviour_argument.read(behaviour, problem, layout, columns)
    with running(workers, scheduler, save) as resources:
        result = db.noncontextual_fraction(
            source,
            dim,
            task=problem,
            visibility=visibility,
            time_limit=time_left(time_limit, started),
            seed=seed,
            **resources,
        )
        deliver(result, as_json, save)
    if result.theorem is not None and not result.theorem.holds:
        raise typer.Exit(1)
