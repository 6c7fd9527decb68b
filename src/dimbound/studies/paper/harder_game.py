"""Claims about the harder game of the paper's Discussion."""

from fractions import Fraction

from dimbound.models.catalogue import torpedo_hard
from dimbound.models.strategies import QuantumStrategy
from dimbound.results.bounds import BoundsResult
from dimbound.studies.paper import computations as run
from dimbound.studies.paper.computations import classical_of, dim_of
from dimbound.studies.paper.statements import Outcome, below, grounds, near, statement
from dimbound.torpedo.known_strategies import displaced_pairs, torpedo_hard_perfect
from dimbound.torpedo.phase_space import line_projectors


@statement(
    "States for the harder game",
    "The states X^x Z^z(|ℓ+1⟩ + |−ℓ−1⟩)/√2 always win the harder game.",
    earns="corrected",
)
def harder_states() -> Outcome:
    def score(d: int, sign: int) -> float:
        strategy = QuantumStrategy(displaced_pairs(d, sign), line_projectors(d))
        return float(torpedo_hard(d).score(strategy.behaviour()))

    plus, minus = ([score(d, sign) for d in (5, 7)] for sign in (1, -1))
    return Outcome(
        f"they need a minus sign; as printed they score {plus[0]:.3f}",
        f"At d = 5 and 7 the printed states score {plus[0]:.6f} and {plus[1]:.6f}. With a minus "
        f"sign they lie in the −1 eigenspace, and score {minus[0]:.9g} and {minus[1]:.9g}.",
        [near(minus, 1), not near(max(plus), 1)],
    )


@statement(
    "The harder game at d = 5",
    "Sampling found no perfect classical strategy, but could not rule one out.",
    [run.HARDER_5],
    earns="extended",
)
def harder_5(result: BoundsResult) -> Outcome:
    return _advantage(result)


@statement(
    "The harder game at d = 7",
    "The harder game is believed to restore a quantum advantage beyond d = 5 too.",
    [run.HARDER_7],
    earns="extended",
)
def harder_7(result: BoundsResult) -> Outcome:
    return _advantage(result)


@statement(
    "Classical value of the harder game at d = 7",
    "The classical value of the harder game is left unknown.",
    [run.HARDER_7],
    earns="extended",
)
def harder_7_value(result: BoundsResult) -> Outcome:
    value = classical_of(result)
    return Outcome(
        str(value),
        grounds(value)
        + ("" if value.closed else " `dimbound reproduce --thorough` searches to the end."),
        [value.closed or None],
    )


def _advantage(result: BoundsResult) -> Outcome:
    classical = classical_of(result)
    quantum = result.task.score(torpedo_hard_perfect(dim_of(result)).behaviour())
    most = "" if classical.closed else "at most "
    return Outcome(
        f"{most}{classical.upper.text('upper')} for a dit, {quantum} for a qudit",
        f"{grounds(classical)} The states with a minus sign score {quantum}.",
        [below(classical, Fraction(1)), quantum == 1],
    )


STATEMENTS = (harder_states, harder_5, harder_7, harder_7_value)
