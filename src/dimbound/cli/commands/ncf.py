"""`dimbound ncf`."""

import time
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.running import deliver, running, time_left
from dimbound.models.catalogue import family_of
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT

EXAMPLES = ("ncf torpedo:3 --visibility 0.9", "ncf behaviour.csv --dim 2 --task rac:3,2")


def ncf(
    behaviour: Annotated[
        str,
        Argument(
            metavar="BEHAVIOUR",
            help="A file, or a task's name: its built-in quantum strategy, else the see-saw's.",
        ),
    ],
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
    problem = None if task is None else db.read_task(task)
    is_name = not Path(behaviour).is_file() and (
        family_of(behaviour) or _looks_like_name(behaviour)
    )
    source = (
        db.read_task(behaviour)
        if is_name
        else db.read_behaviour(behaviour, problem, layout=layout, columns=columns)
    )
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


def _looks_like_name(text: str) -> bool:
    return ":" in text and not set(text) & set("/\\.")
