"""`dimbound randomness`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.running import deliver, running, time_left
from dimbound.models.counts import Counts
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT

EXAMPLES = (
    "randomness rac:2,2 --score 0.85 --context 00,0",
    "randomness game.csv --counts counts.csv --context 0,0 --message energy:0.1 --save bits.json",
)


def randomness(
    task: options.TaskName,
    context: Annotated[
        str, Option(metavar="X,Y", help="The input and the question whose answer Eve guesses.")
    ],
    score: Annotated[
        str | None, Option(metavar="S", help="The least score: a decimal or a fraction.")
    ] = None,
    counts: Annotated[
        Path | None, Option(metavar="FILE", help="Take the score from these counts.")
    ] = None,
    confidence: Annotated[
        float | None, Option(metavar="C", help="The confidence level for counts. Default: 0.99.")
    ] = None,
    shots: Annotated[
        int | None,
        Option(metavar="N", help="Shots for each context, if the file holds frequencies."),
    ] = None,
    dim: options.Dim = None,
    message: options.Message = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    as_json: options.Json = False,
    save: options.Save = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Bracket the random bits for each round that a score certifies."""
    started = time.monotonic()
    observed: str | Counts
    if counts is not None and score is None:
        problem = options.task_beside_data(task)
        observed = db.read_counts(counts, problem, shots=shots, layout=layout, columns=columns)
    elif score is not None and counts is None:
        if shots is not None:
            raise db.InputError("--shots needs --counts: a score is taken as it is.")
        problem, observed = db.read_task(task, layout=layout, columns=columns), score
    else:
        raise db.InputError("give either --score or --counts.")
    with running(workers, scheduler, save) as resources:
        result = db.randomness(
            problem,
            observed,
            context,
            dim,
            message=message,
            confidence=confidence,
            curve=save is not None,  # Only a report draws it, from the saved file.
            time_limit=time_left(time_limit, started),
            seed=seed,
            **resources,
        )
        deliver(result, as_json, save)
