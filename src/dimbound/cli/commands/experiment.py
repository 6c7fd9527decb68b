"""`dimbound experiment`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.running import deliver, running, time_left
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT

EXAMPLES = (
    "experiment counts.csv --task rac:3,2",
    "experiment frequencies.xlsx --task rac:2,2 --shots 2000 --confidence 0.95",
    "experiment counts.csv --task rac:2,2 --message almost:2,0.01",
)


def experiment(
    counts: Annotated[Path, Argument(metavar="COUNTS", help="A file of counts.")],
    task: Annotated[str, Option("--task", metavar="TASK", help="The task that was played.")],
    dim: options.Dim = None,
    message: options.Message = None,
    confidence: Annotated[float, Option(metavar="C", help="The confidence level.")] = 0.99,
    shots: Annotated[
        int | None,
        Option(metavar="N", help="Shots for each context, if the file holds frequencies."),
    ] = None,
    adaptive: Annotated[
        bool, options.flag("--adaptive", "Allow drift and memory. Needs random inputs.")
    ] = False,
    layout: options.Layout = None,
    columns: options.Columns = None,
    as_json: options.Json = False,
    save: options.Save = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
) -> None:
    """Say what measured counts show about the message, at a stated confidence."""
    started = time.monotonic()
    problem = options.task_beside_data(task)
    data = db.read_counts(
        counts, problem, shots=shots, layout=layout, columns=columns, partial=adaptive
    )
    with running(workers, None, save) as resources:
        limit = time_left(time_limit, started)
        result = db.experiment(
            data,
            problem,
            dim,
            message=message,
            confidence=confidence,
            adaptive=adaptive,
            time_limit=limit,
            seed=seed,
            **resources,
        )
        deliver(result, as_json, save)
