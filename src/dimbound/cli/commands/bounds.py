"""`dimbound bounds`."""

import time
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import show_summary
from dimbound.cli.running import deliver, running, time_left
from dimbound.results.bounds import steps_table
from dimbound.results.summary import Summary
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT
from dimbound.sdp.conic.solvers.table import SOLVERS
from dimbound.sdp.options import DEFAULT_MEMORY_LIMIT, DEFAULT_TOLERANCE
from dimbound.sdp.upper.table import NAMES

_tuning = partial(options.option, "The quantum value")


EXAMPLES = (
    "bounds torpedo:2",
    "bounds rac:3,2 --dim 3 --save rac.json",
    "bounds rac:2,2 --message almost:2,0.01",
    'bounds witness.csv --dim 2 --level "1 R M RM" --json',
)


def bounds(
    task: options.TaskName,
    dim: options.Dim = None,
    message: options.Message = None,
    only: Annotated[
        Literal["classical", "quantum"] | None,
        Option(metavar="VALUE", help="classical or quantum: skip the other."),
    ] = None,
    hierarchy: Annotated[str, _tuning("NAME", f"{', '.join(NAMES)} or auto.")] = "auto",
    level: Annotated[str | None, _tuning("SHAPES", 'Such as "1 R M RM". Default: climb.')] = None,
    projective: Annotated[bool, _tuning("", "Forbid other POVMs.", "--projective")] = False,
    solver: Annotated[str, _tuning("NAME", f"{', '.join(SOLVERS)} or auto.")] = "auto",
    no_symmetry: Annotated[bool, _tuning("", "Do not reduce the SDP.", "--no-symmetry")] = False,
    tolerance: Annotated[float, _tuning("T", "The SDP solver's tolerance.")] = DEFAULT_TOLERANCE,
    memory_limit: Annotated[float, _tuning("GB", "Memory for one SDP.")] = DEFAULT_MEMORY_LIMIT,
    steps: Annotated[bool, _tuning("", "List the levels tried.", "--steps")] = False,
    layout: options.Layout = None,
    columns: options.Columns = None,
    as_json: options.Json = False,
    save: options.Save = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    checkpoint: Annotated[
        Path | None,
        options.option("Running", "FILE", "Keep the classical search here, and resume from it."),
    ] = None,
) -> None:
    """Bracket the classical and the quantum value of a task."""
    started = time.monotonic()
    if checkpoint and save and checkpoint.resolve() == save.resolve():
        raise db.InputError(f"--checkpoint and --save both name {save}. Give each its own file.")
    problem = db.read_task(task, layout=layout, columns=columns)
    with running(workers, scheduler, save) as resources:
        result = db.bounds(
            problem,
            dim,
            message=message,
            only=only,
            hierarchy=hierarchy,
            level=level,
            projective=projective,
            solver=solver,
            symmetry=not no_symmetry,
            tolerance=tolerance,
            memory_limit=memory_limit,
            time_limit=time_left(time_limit, started),
            seed=seed,
            checkpoint=checkpoint,
            **resources,
        )
        deliver(result, as_json, save)
        if steps and not as_json and result.quantum and result.quantum.steps:
            show_summary(Summary("\nSteps", steps_table(result.quantum)))
