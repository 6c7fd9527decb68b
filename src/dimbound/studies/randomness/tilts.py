"""Upper bounds on the guessing probability: which tilted tasks to prove, and their proofs."""

from fractions import Fraction
from itertools import pairwise

from dimbound.results.bracket import CLOSED_WITHIN
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.randomness import RandomnessProof, Tilt
from dimbound.runtime.budget import Budget
from dimbound.sdp.options import Options
from dimbound.sdp.quantum import quantum_value
from dimbound.studies.randomness.attacks import Attacks

# The logarithm stretches a bracket, so the guessing probability needs more than to close.
_WIDTH = CLOSED_WITHIN / 5
# Of a tilted task's range: a steep one cannot be solved to that width.
_RESOLUTION = Fraction(1, 10**9)
_SHARES = (0.6, 0.7, 1.0)
# A proof is worth its time if it should close this much of the gap.
_WORTHWHILE = Fraction(1, 10)
_CURVE_TILTS, _CURVE_EDGES, _CURVE_WIDTH = 4, 8, Fraction(1, 10**3)


def tilts_for(attacks: Attacks, score: Fraction, budget: Budget) -> tuple[Tilt, ...]:
    """Proofs at the slope of the best attack, and at others while the bracket is open.

    A hierarchy that does not close overrates the score by some `excess`, which costs a steep tilt
    the most. The best slope is then that of a score which is lower by as much.
    """
    tilts: tuple[Tilt, ...] = ()
    excess = Fraction(0)
    for share in _SHARES:
        attacks.improve(attacks.reachable(score) - excess, budget.share(0.35))
        aim = attacks.reachable(score)
        slope, known = attacks.slope(aim - excess), RandomnessProof(tilts).guessing_at(aim)
        gap = known - attacks.guessing(aim)
        gain = known - (attacks.height(slope) - slope * (aim - excess))
        if gap <= _WIDTH or gain <= gap * _WORTHWHILE or not slope or budget.expired:
            break
        tilt = _proved(attacks, slope, aim - excess, _WIDTH, budget.share(share))
        excess = (tilt.guessing_at(Fraction(0)) - attacks.height(slope)) / slope
        if tilt.guessing_at(aim) < known:
            tilts = (tilt,)
        if tilt.guessing_at(aim) - attacks.guessing(aim) <= _WIDTH:
            break
    return tilts


def tilts_for_curve(attacks: Attacks, budget: Budget) -> tuple[Tilt, ...]:
    """Rough proofs and attacks at other scores, so that a report can draw the whole curve."""
    search = budget.share(0.4)
    for _ in range(_CURVE_EDGES):
        for score in _longest_edges(attacks):
            slope = attacks.slope(score)
            if any(attacks.raises(slope, answer, search) for answer in attacks.favourites(score)):
                break
    tilts = []
    least = attacks.hull[-1].guessing
    for step in range(_CURVE_TILTS):
        level = least + (1 - least) * Fraction(2 * step + 1, 2 * _CURVE_TILTS)
        score = next(point.score for point in attacks.hull if point.guessing <= level)
        if (slope := attacks.slope(score)) and not budget.expired:
            tilt = _proved(attacks, slope, score, _CURVE_WIDTH, budget)
            if tilt.guessing_at(score) < 1:
                tilts.append(tilt)
    return tuple(tilts)


def _longest_edges(attacks: Attacks) -> list[Fraction]:
    """A score on each edge of the hull, first those that leave the most room for a curve."""
    edges = sorted(
        pairwise(attacks.hull),
        key=lambda edge: (edge[0].score - edge[1].score) * (edge[0].guessing - edge[1].guessing),
    )
    return [right.score for _, right in edges]


def _proved(
    attacks: Attacks, slope: Fraction, score: Fraction, width: Fraction, budget: Budget
) -> Tilt:
    """The favourite answers come first. The others need only be shown to earn no more."""
    favourites = attacks.favourites(score)
    waiting = list(dict.fromkeys([*favourites, *attacks.answers]))
    values: dict[str, QuantumValue] = {}
    for done, answer in enumerate(waiting):
        share = budget.share(1 / (1 + (len(waiting) - done - 1) / 2))
        rival = max((value.proven_upper.number for value in values.values()), default=None)
        value = _value(attacks, slope, answer, rival, width, share)
        if rival is not None and value.lower.number >= rival:
            value = _value(attacks, slope, answer, None, width, share)
        values[answer] = value
    return Tilt(slope, tuple(values[answer] for answer in attacks.answers))


def _value(
    attacks: Attacks,
    slope: Fraction,
    answer: str,
    threshold: Fraction | None,
    width: Fraction,
    budget: Budget,
) -> QuantumValue:
    task, classical = attacks.tilted(slope, answer, budget)
    target = max(width, (task.ceiling - task.floor) * _RESOLUTION)
    value = quantum_value(
        task, attacks.limit, classical, Options(), budget, attacks.seed, threshold, target
    )
    attacks.add_from(value)
    return value
