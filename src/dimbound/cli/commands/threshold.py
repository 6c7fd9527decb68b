"""`dimbound threshold`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import dimbound as db
from dimbound.cli import behaviour_argument, options
from dimbound.cli.output import tell
from dimbound.cli.running import deliver, running, time_left
from dimbound.files.atomic import check_writable
from dimbound.models.noise import Noise
from dimbound.models.task import Task
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT

EXAMPLES = (
    "threshold torpedo:3",
    "threshold behaviour.csv --dim 2 --noise loss --witness witness.json",
    "threshold --task game.csv --dim 2",
)


def threshold(
    behaviour: Annotated[
        str | None, Argument(metavar="BEHAVIOUR", help=behaviour_argument.HELP)
    ] = None,
    dim: options.Dim = None,
    noise: Annotated[
        Noise, Option(metavar="white|loss", help='Uniform answers, or the outcome "no click".')
    ] = "white",
    task: Annotated[
        str | None,
        Option(
            "--task", metavar="TASK", help="The task played. With no BEHAVIOUR, its best strategy."
        ),
    ] = None,
    witness: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the witness as a task, for `bounds` and `experiment`."),
    ] = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    as_json: options.Json = False,
    save: options.Save = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find the visibility, or the detection efficiency, at which a behaviour turns classical."""
    started = time.monotonic()
    if behaviour is not None:
        problem = None if task is None else options.task_beside_data(task)
        source = behaviour_argument.read(behaviour, problem, layout, columns)
    elif task is not None:
        source = problem = db.read_task(task, layout=layout, columns=columns)
    else:
        raise db.InputError("give a BEHAVIOUR, or --task for the best strategy of a task.")
    if witness is not None:
        check_writable(witness)
        if save is not None and save.resolve() == witness.resolve():
            raise db.InputError("--witness and --save need different files.")
    with running(workers, scheduler, save) as resources:
        limit = time_left(time_limit, started)
        result = db.threshold(
            source, dim, noise, task=problem, time_limit=limit, seed=seed, **resources
        )
        try:
            deliver(result, as_json, save)
        finally:
            if witness is not None:
                _write(result.critical.witness, witness)


def _write(witness: Task | None, path: Path) -> None:
    if witness is None:
        tell(f"Notice: no witness was found, so {path} was not written.")
    else:
        db.write_task(witness, path)
