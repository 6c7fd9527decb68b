"""The commands that compute a result."""

import time
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

import dimbound as db
from dimbound.cli import options
from dimbound.cli.output import show, show_summary, tell
from dimbound.cli.running import deliver, running, time_left
from dimbound.models.catalogue import family_of
from dimbound.reports.pages import write_reproduction
from dimbound.results.bounds import steps_table
from dimbound.results.summary import Summary
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT
from dimbound.sdp.conic.solvers.table import SOLVERS
from dimbound.sdp.options import DEFAULT_MEMORY_LIMIT, DEFAULT_TOLERANCE, HIERARCHIES

_tuning = partial(options.option, "The quantum value")


def bounds(
    task: options.TaskName,
    dim: options.Dim = None,
    only: Annotated[
        Literal["classical", "quantum"] | None,
        Option(metavar="VALUE", help="classical or quantum: skip the other."),
    ] = None,
    hierarchy: Annotated[str, _tuning("NAME", f"{', '.join(HIERARCHIES)} or auto.")] = "auto",
    level: Annotated[str | None, _tuning("SHAPES", 'Such as "1 R M RM". Default: climb.')] = None,
    projective: Annotated[bool, _tuning("", "Forbid other POVMs.", "--projective")] = False,
    solver: Annotated[str, _tuning("NAME", f"{', '.join(SOLVERS)} or auto.")] = "auto",
    no_symmetry: Annotated[bool, _tuning("", "Do not reduce the SDP.", "--no-symmetry")] = False,
    tolerance: Annotated[float, _tuning("T", "The SDP solver's tolerance.")] = DEFAULT_TOLERANCE,
    memory_limit: Annotated[float, _tuning("GB", "Memory for one SDP.")] = DEFAULT_MEMORY_LIMIT,
    steps: Annotated[bool, _tuning("", "List the levels tried.", "--steps")] = False,
    as_json: options.Json = False,
    save: options.Save = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Bracket the classical and the quantum value of a task."""
    started = time.monotonic()
    problem = db.read_task(task)
    with running(workers, scheduler, save) as resources:
        result = db.bounds(
            problem,
            dim,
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
            **resources,
        )
        deliver(result, as_json, save)
        if steps and not as_json and result.quantum and result.quantum.steps:
            show_summary(Summary("\nSteps", steps_table(result.quantum)))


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
    source = db.read_task(behaviour) if is_name else db.read_behaviour(behaviour, problem)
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


def experiment(
    counts: Annotated[Path, Argument(metavar="COUNTS", help="A file of counts.")],
    task: Annotated[str, Option("--task", metavar="TASK", help="The task that was played.")],
    dim: options.Dim = None,
    confidence: Annotated[float, Option(metavar="C", help="The confidence level.")] = 0.99,
    shots: Annotated[
        int | None,
        Option(metavar="N", help="Shots for each context, if the file holds frequencies."),
    ] = None,
    as_json: options.Json = False,
    save: options.Save = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
) -> None:
    """Say what measured counts show about the message, at a stated confidence."""
    started = time.monotonic()
    problem = db.read_task(task)
    data = db.read_counts(counts, problem, shots=shots)
    with running(workers, None, save) as resources:
        limit = time_left(time_limit, started)
        result = db.experiment(
            data, problem, dim, confidence=confidence, time_limit=limit, seed=seed, **resources
        )
        deliver(result, as_json, save)


def sweep(
    tasks: Annotated[list[str], Argument(metavar="TASK...", help="Names or files.")],
    out: Annotated[
        Path, Option(metavar="FILE", help="Gets one JSON line for each finished point.")
    ],
    dim: Annotated[
        list[int] | None, Option(metavar="D", help="Repeat it for more. Default: each task's own.")
    ] = None,
    visibility: Annotated[
        list[float] | None,
        Option(metavar="V", help="Repeat it for more. Gives fractions instead of quantum values."),
    ] = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run many points, each with its own time limit. Run it again to resume."""
    problems = [db.read_task(task) for task in tasks]
    with running(workers, scheduler, out) as resources:
        result = db.sweep(
            problems,
            out,
            dims=dim or (),
            visibilities=visibility or (),
            time_limit=time_limit,
            seed=seed,
            **resources,
        )
        show(result, as_json)


def reproduce(
    out: Annotated[
        Path, Option(metavar="DIR", help="Gets index.html and the certificates.")
    ] = Path("dimbound-report"),
    thorough: Annotated[
        bool, options.flag("--thorough", "Also settle the open claims: minutes, and 5 GB.")
    ] = False,
    as_json: options.Json = False,
    seed: options.Seed = 0,
    workers: options.Workers = None,
) -> None:
    """Recompute the Torpedo Game paper claim by claim, and write a report."""
    out.mkdir(parents=True, exist_ok=True)
    with running(workers, None, out / "index.html") as resources:
        result = db.reproduce(thorough=thorough, seed=seed, **resources)
        show(result, as_json)
        write_reproduction(result, out)
        tell(f"The report is {out / 'index.html'}.")
    if not result.holds:
        raise typer.Exit(1)
