"""The whole paper, recomputed claim by claim."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace

from dimbound.algebra.arrays import Floats
from dimbound.results.bounds import BoundsResult
from dimbound.results.fraction import FractionResult
from dimbound.results.reproduction import (
    Certificate,
    FigureData,
    Grid,
    NamedBounds,
    NamedFraction,
    NamedThreshold,
    Reproduction,
    ReproductionProof,
)
from dimbound.results.threshold import ThresholdResult
from dimbound.runtime.budget import Budget, Progress
from dimbound.runtime.jobs import blas_threads, run_jobs
from dimbound.runtime.limits import whole_number
from dimbound.studies.paper import (
    classical_game,
    codes,
    contextuality,
    harder_game,
    quantum_game,
    transformations,
    wigner,
)
from dimbound.studies.paper import computations as run
from dimbound.torpedo.known_strategies import bloch_vectors, torpedo_post_quantum, torpedo_qubit

Results = Mapping[str, Certificate]

TOPICS = {
    "Random access codes": codes.STATEMENTS,
    "Phase space": wigner.STATEMENTS,
    "Quantum strategies": quantum_game.STATEMENTS,
    "Classical strategies": classical_game.STATEMENTS,
    "Contextuality": contextuality.STATEMENTS,
    "The harder game": harder_game.STATEMENTS,
    "Circuits": transformations.STATEMENTS,
}


def reproduce(
    *,
    thorough: bool = False,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Recompute "Quantum Advantage in Information Retrieval", with a verdict on each claim.

    A claim fails only if the numbers contradict it. One that a slow machine or Ctrl-C leaves
    undecided is open. `thorough` lifts the time limits on its bounds.
    """
    budget = Budget.start(None, workers, executor, progress)
    results = _compute(whole_number("the seed", seed, 0), thorough, budget)
    budget.report("checking the claims")
    with blas_threads(1):
        return judged(results)


def judged(results: Results) -> Reproduction:
    """The verdicts that these results of the computations support."""
    claims = (each.judge(topic, results) for topic in TOPICS for each in TOPICS[topic])
    named = sorted(results.items())
    proof = ReproductionProof(
        tuple(NamedBounds(name, each) for name, each in named if isinstance(each, BoundsResult)),
        tuple(NamedFraction(n, each) for n, each in named if isinstance(each, FractionResult)),
        _figure_data(results),
        tuple(NamedThreshold(n, each) for n, each in named if isinstance(each, ThresholdResult)),
    )
    return Reproduction(tuple(claims), proof)


def _compute(seed: int, thorough: bool, budget: Budget) -> Results:
    needs = (need for topic in TOPICS.values() for each in topic for need in each.needs)
    # The longest runs start first. One on a short clock waits until the kernels are compiled.
    untimed = (need for need in needs if need != run.QUTRIT_CODE_FIRST_LEVEL)
    ordered = dict.fromkeys([run.QUTRIT_CODE, run.HARDER_7, *untimed, run.QUTRIT_CODE_FIRST_LEVEL])
    jobs = [
        (replace(job, seconds=0) if thorough and isinstance(job, run.Bounds) else job, seed)
        for job in ordered
    ]
    results = {}
    budget.report(f"0 of {len(jobs)} computations done")
    for (job, _), result in run_jobs(_run, jobs, budget):
        if result is not None:
            results[job.name] = result
            budget.report(f"{len(results)} of {len(jobs)} computations done, last {job.name}")
    return results


def _run(job: tuple[run.Computation, int], budget: Budget) -> Certificate | None:
    """A run that Ctrl-C cut short is not finished, and no claim is judged on it."""
    computation, seed = job
    result = computation.run(seed)
    return None if budget.expired else result


def _figure_data(results: Results) -> FigureData:
    def finished(computations: Iterable[run.Computation]) -> tuple[str, ...]:
        return tuple(each.name for each in computations if each.name in results)

    games = (run.QUBIT, run.QUTRIT, run.PLANES[5], run.HARDER_5, run.HARDER_7)
    return FigureData(
        wigner=_grid(wigner.ship_wigner()),
        qubit_vectors=_grid(bloch_vectors(torpedo_qubit().states)),
        post_quantum_vectors=_grid(bloch_vectors(torpedo_post_quantum().operators)),
        colourings=tuple(map(classical_game.drawn_strategy, (3, 5))),
        level_to_beat=float(codes.LEVEL_TO_BEAT),
        values=finished([*games, run.TWO_BIT_CODE, run.THREE_BIT_CODE, run.QUTRIT_CODE]),
        levels=finished([run.QUTRIT_CODE_FIRST_LEVEL, run.QUTRIT_CODE]),
        noise=finished(run.NOISY.values()),
        random=finished(run.RANDOM),
    )


def _grid(values: Floats) -> Grid:
    return tuple(map(tuple, values.tolist()))
