"""The steps of the sampled hierarchy and of the star: one SDP for each rank profile still open."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from dimbound.certificates.quantum.hubs import Star
from dimbound.certificates.quantum.profile_proof import Tables
from dimbound.certificates.quantum.proof_sizes import MAX_DIM, MAX_HUB_WORDS, check_cover_size
from dimbound.certificates.quantum.rank_profiles import Profile, Profiles, profile_count
from dimbound.models.symmetry import find_symmetries
from dimbound.results.quantum_proof import Hub, ProfileCover, ProfileProof
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError, OutOfTimeError, SolverError
from dimbound.runtime.jobs import run_jobs
from dimbound.sdp.conic.costs import Allowance, Cost, PostponedError, Size
from dimbound.sdp.conic.solvers.table import solving_cost
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.hub_moments import HubMoments, hub_letters
from dimbound.sdp.upper.identities import Pattern
from dimbound.sdp.upper.levels import Letters, Level
from dimbound.sdp.upper.reduction import as_rows
from dimbound.sdp.upper.sampled import build_sampled, certify, sampled_program
from dimbound.sdp.upper.steps import BoundsSoFar, Hierarchy, Outcome, Plan, ProfileBounds

# Smaller SDPs are mostly Python, which threads only slow.
_PARALLEL_FROM_WORDS = 40
# Most profiles fall below the see-saw within this share of a full solve.
_EARLY_STOP = 0.6


@dataclass(frozen=True, eq=False)
class _Job:
    """Profiles of one pattern, which share their moments. The whole step has `peers` such."""

    problem: Problem
    hub: Hub
    level: Level
    profiles: list[Profile]
    peers: int
    lower: Fraction
    patience: float


@dataclass(frozen=True)
class _Solved:
    bound: Fraction
    proof: ProfileProof
    size: Size
    plan: Plan


def _step(
    hub: Hub, problem: Problem, level: Level, so_far: BoundsSoFar, allowance: Allowance
) -> Outcome:
    task, budget = problem.task, allowance.budget
    if hub != "states" and not so_far.profiles:
        ceilings = Profiles.of(task, problem.dim, problem.generators, budget).ceilings
        so_far.profiles = {profile: (bound, None) for profile, bound in ceilings.items()}
    words, cost = _forecast(hub, problem, level, so_far)
    allowance.check(cost, f"{words:,} words")
    best: ProfileBounds = {(): (task.ceiling, None)} if hub == "states" else dict(so_far.profiles)
    waiting = sorted(best, key=lambda profile: -best[profile][0])
    waiting = [each for each in waiting if best[each][0] > so_far.settled] or waiting[:1]
    solved, failure = _solve_all(hub, problem, level, waiting, so_far.lower, allowance, words)

    before = max(bound for bound, _ in best.values())
    for each in solved:
        if each.bound < best[each.proof.ranks][0]:
            best[each.proof.ranks] = each.bound, each.proof
    bound = max(bound for bound, _ in best.values())
    generators = () if hub == "states" else as_rows(problem.generators)
    proofs = [proof for _, proof in best.values() if proof] or [each.proof for each in solved]
    cover = ProfileCover(generators, tuple(proofs))
    check_cover_size(task.scenario, problem.dim, cover)
    if hub != "states":
        so_far.profiles = best
    if failure and (bound == before or isinstance(failure, PostponedError)):
        raise failure
    top = max(solved, key=lambda each: (len(each.proof.words), each.size.flattened.variables))
    status = f"solved for {len(solved)} of {len(waiting)} rank profiles" if failure else "solved"
    return Outcome(bound, cover, len(top.proof.words), top.size, top.plan, len(solved), status)


def _solve_all(
    hub: Hub,
    problem: Problem,
    level: Level,
    profiles: list[Profile],
    lower: Fraction,
    allowance: Allowance,
    words: int,
) -> tuple[list[_Solved], Exception | None]:
    """The profiles that got a bound, and what stopped the others."""
    budget, alike = allowance.budget, defaultdict(list)
    for profile in profiles:
        budget.check()
        alike[hub_letters(Star(problem.task, problem.dim, hub, profile))[1]].append(profile)
    workers = budget.workers if words >= _PARALLEL_FROM_WORDS else 1
    failures: list[Exception] = []

    def jobs() -> Iterator[_Job]:
        # The largest go first: if they do not fit, the rest are not worth their time.
        for pattern in sorted(alike, key=lambda pattern: -sum(map(sum, pattern))):
            peers = alike[pattern]
            for first in range(min(workers, len(peers))):
                if not failures:
                    mine = peers[first::workers]
                    yield _Job(problem, hub, level, mine, len(peers), lower, allowance.patience)

    if workers == 1 or len(profiles) == 1:
        answers = (_solve(job, budget) for job in jobs())
    else:
        answers = (answer for _, answer in run_jobs(_solve, jobs(), budget))
    solved: list[_Solved] = []
    for found, failure in answers:
        solved += found
        if failure:
            failures.append(failure)
        if hub != "states":
            budget.report(f"{level}: rank profile {len(solved)} of {len(profiles)}")
    solved.sort(key=lambda each: each.proof.ranks)
    if len(solved) == len(profiles):
        return solved, None
    return solved, failures[0] if failures else OutOfTimeError()


def _solve(job: _Job, budget: Budget) -> tuple[list[_Solved], Exception | None]:
    solved: list[_Solved] = []
    try:
        solved.extend(_solutions(job, budget))
    except (LimitError, OutOfTimeError, PostponedError, SolverError) as error:
        return solved, error
    return solved, None


def _solutions(job: _Job, budget: Budget) -> Iterator[_Solved]:
    problem, task, dim = job.problem, job.problem.task, job.problem.dim
    allowance = Allowance(problem.options.memory_limit, budget, job.patience)
    stars = [Star(task, dim, job.hub, profile) for profile in job.profiles]
    _, pattern, states = hub_letters(stars[0])
    words, tables = job.level.subwords().trace_words(_places(pattern, states)), Tables(budget)
    rng = np.random.default_rng(problem.seed)
    moments = HubMoments(tables.of(words), stars[0], rng, allowance)
    enough = float((job.lower - task.floor) / (task.ceiling - task.floor))
    for number, star in enumerate(stars):
        generators = problem.generators
        if not all(map(star.keeps_ranks, generators)):
            generators = find_symmetries(task.scenario, task.numerators, star.ranks, budget=budget)
        sampled = build_sampled(star, hub_letters(star)[0], generators, moments)
        size = sampled.size
        blocks = 1 + sum(len(each.leaves) * len(each.shares) for each in sampled.classes)
        proving = Cost.of_python(
            2000 + blocks * (60 + len(words) ** 2), 10 * blocks * len(words) ** 2
        )
        plan = Plan.of(problem, size, proving, allowance, last_resort=False)
        times = 1 if number else 1 + _EARLY_STOP * (job.peers - 1)
        allowance.check(plan.cost * times, str(size))
        program = partial(sampled_program, sampled, enough)
        yield _Solved(*certify(sampled, plan.solve(program, allowance), tables), size, plan)


def _places(pattern: Pattern, states: int) -> Letters:
    ends = np.cumsum([*map(len, pattern)], dtype=int).tolist()
    groups = [range(end - len(ranks), end) for ranks, end in zip(pattern, ends, strict=True)]
    return {"R": groups[:states], "M": groups[states:]}


def _forecast(hub: Hub, problem: Problem, level: Level, so_far: BoundsSoFar) -> tuple[int, Cost]:
    """Naming the moments, and the least that an SDP and its proof can cost for each profile."""
    scenario, dim = problem.task.scenario, problem.dim
    inputs, counts = len(scenario.inputs), scenario.outcome_counts
    sizes = [min(count, dim) for count in counts if count > 1]
    letters = {"R": [range(1)] * inputs, "M": [range(n if n > 2 else 1) for n in sizes]}
    words = level.subwords().size(letters)
    if words > MAX_HUB_WORDS:
        raise LimitError(f"{words:,} words, and the limit is {MAX_HUB_WORDS:,}")
    if dim > MAX_DIM:
        raise LimitError(f"{dim} dimensions, and the limit is {MAX_DIM}")
    if hub == "states":
        programs = 1
    elif so_far.profiles:
        programs = sum(bound > so_far.settled for bound, _ in so_far.profiles.values())
    else:
        # Some are images of others, and some have too low a ceiling.
        programs = profile_count(scenario, dim) // 2 ** min(1 + len(problem.generators), 8)
    blocks = {"states": sum(counts), "effects": 2 * inputs, "both": 1}[hub]
    blocks //= 2 ** min(len(problem.generators), 4)
    naming = Cost.of_python(8000 + (6 + dim**2 / 4) * words**2, 30 * words**2)
    each = Cost.of_python(12_000 + (1 + blocks) * (100 + 3 * words**2))
    # Identities have never left fewer variables than these, or smaller blocks.
    if words >= 100 and not problem.generators:
        each += solving_cost(Size(words**2 // 100, (words // 2,)), "arrow") * blocks
    return words, naming + each * programs


def _needs_profiles(problem: Problem, level: Level) -> str | None:
    if problem.has_profiles:
        return None
    return (
        "the sampled hierarchy, and a hub of effects, bound projective measurements only. This "
        "task has a question with more than two outcomes, where a POVM can score more, so that "
        "would be no bound on the quantum value. Add --projective (in Python, projective=True) to "
        "bound projective strategies, or drop --hierarchy."
    )


def _hub_levels(kind: str, problem: Problem) -> list[str]:
    """A qubit's products of traces are sums of plain words."""
    levels = ["X", "XX", "XX [XX]", "XX [XX]X", "XX XXX [XX]X [XXX]", "XX XXX XXXX [XX]X [XXX]"]
    if problem.dim == 2:
        levels = [" ".join("X" * n for n in range(1, k + 1)) for k in range(1, 6)]
    return [level.replace("X", kind) for level in levels]


def _dense_levels(problem: Problem) -> list[str]:
    """The hub of effects does the work of the first level for less."""
    levels = ["R M", "RM", "RM MM", "RM MM RR", "RM MM RR MR", "RM MM MMM RMM RR"]
    return levels[1:] if problem.options.hierarchy == "auto" else levels


SAMPLED = Hierarchy(
    "sampled",
    "RM",
    _dense_levels,
    _needs_profiles,
    partial(_forecast, "both"),
    partial(_step, "both"),
)
HUB_OF_STATES = Hierarchy(
    "star",
    "R",
    partial(_hub_levels, "R"),
    lambda *_: None,
    partial(_forecast, "states"),
    partial(_step, "states"),
)
HUB_OF_EFFECTS = Hierarchy(
    "star",
    "M",
    partial(_hub_levels, "M"),
    _needs_profiles,
    partial(_forecast, "effects"),
    partial(_step, "effects"),
)
