"""The critical noise: the fraction's packing LP, which may now buy noise as more capacity.

With t parts of noise n to one of the behaviour p, it maximises Σ w − (1 + μ)·t subject to
A·w ≤ p + t·n. Whatever part of p + t·n is left unexplained, `dilution` times as much noise makes it
classical. So with a mark-up μ below 1/dilution, the LP buys until all is explained, and no more.
The threshold is then 1/(1 + t), and the prices are the witness. A higher mark-up is quicker to
solve, and usually does the same, so μ starts high and falls only as far as it must.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.certificates.fraction import MAX_DENOMINATOR
from dimbound.certificates.threshold import (
    dilution,
    distinct_inputs,
    modelled_level,
    witnessed_level,
)
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.lp.fraction.decomposition import (
    GRID,
    Decomposition,
    checked_symmetries,
    rounded_decomposition,
    vertex_decomposition,
    vertex_weights,
)
from dimbound.lp.fraction.extreme_dimensions import coupled_decomposition, one_level_costs
from dimbound.lp.fraction.master_lp import Packing, Supply
from dimbound.lp.fraction.methods import Ends, Model, best_ends
from dimbound.lp.fraction.pricing import Pricer
from dimbound.lp.fraction.witness import Witness, whole_charges
from dimbound.lp.value.search import classical_value
from dimbound.models.behaviour import Behaviour
from dimbound.models.noise import LEVEL_NAMES, Noise, noisy
from dimbound.models.task import Task
from dimbound.results.bracket import is_closed
from dimbound.results.fraction import total_weight
from dimbound.results.threshold import ThresholdProof, ThresholdValue
from dimbound.runtime.budget import Budget

# Here "no click" is likelier than any other answer, so every symmetry keeps the noise as well.
_TELLING_LEVEL = Fraction(1, 3)
_FIRST_MARK_UP = 2.0


def threshold_bracket(
    behaviour: Behaviour, dim: int, noise: Noise, budget: Budget, seed: int = 0
) -> ThresholdValue:
    """A bracket on the largest level of the behaviour in its noise that is still classical."""
    quantity, clean = _Threshold(noise), noisy(behaviour, noise, 1)
    entries = Entries.apart(clean)
    if dim == 1:
        ends = quantity.with_no_message(clean, budget, seed)
    elif (terms := coupled_decomposition(behaviour, dim, budget.share(0.4))) is not None:
        ends = Ends(_model(clean, dim, Fraction(1), terms))
    else:
        entries, ends = best_ends(quantity, clean, dim, budget, seed)
        ends |= Ends(_model(clean, dim, Fraction(1), ()))
    level, terms, (lower, upper) = ends.model.level, ends.model.terms, ends.bounds
    symmetries = checked_symmetries(quantity.at(entries, level), dim, terms)
    proof = ThresholdProof(level, terms, symmetries, *ends.witness_and_value)
    return ThresholdValue(lower, upper, is_closed(lower, upper), proof)


@dataclass(frozen=True)
class _Threshold:
    """Its behaviours have all the outcomes that the noise can give."""

    noise: Noise

    def entries(self, behaviour: Behaviour, budget: Budget) -> Entries:
        mixed = Entries.of(noisy(behaviour, self.noise, _TELLING_LEVEL), budget)
        return replace(mixed, behaviour=behaviour)

    def at(self, entries: Entries, level: Fraction) -> Entries:
        return replace(entries, behaviour=noisy(entries.behaviour, self.noise, level))

    def supply(self, pricer: Pricer) -> Supply:
        mark_ups = [_FIRST_MARK_UP]
        while mark_ups[-1] * (1 + _dilution(pricer)) > 1:
            mark_ups.append(mark_ups[-1] / 4)
        noise = self.at(pricer.entries, Fraction(0)).capacities
        return Supply(noise, tuple(1 + each for each in mark_ups))

    def estimate(self, pricer: Pricer, packing: Packing) -> str:
        whole = 1 + packing.bought
        level = 1 / (whole + max(whole - packing.weights.sum(), 0) * _dilution(pricer))
        return f"critical {LEVEL_NAMES[self.noise]}: at least about {level:.7f}"

    def models(self, pricer: Pricer, batch: Batch, packing: Packing) -> list[Model]:
        entries = pricer.entries
        level = Fraction(round(GRID / (1 + packing.bought)), GRID)
        weights = packing.weights * float(level)
        rounded = level, rounded_decomposition(self.at(entries, level), batch, weights)
        exact = self._vertex(entries, batch[packing.basic], packing)
        return [_model(entries.behaviour, pricer.dim, *each) for each in (exact, rounded)]

    def _vertex(
        self, entries: Entries, basic: Batch, packing: Packing
    ) -> tuple[Fraction, Decomposition]:
        """The level and the model of the LP's basis, in rationals where the numbers allow."""
        buys = len(packing.tight) > len(basic)
        noise = self.at(entries, Fraction(0)) if buys else None
        weights = vertex_weights(entries, basic, packing.tight, noise)
        level = 1 / (1 + weights.pop()) if buys and weights else Fraction(1)
        if level.denominator > MAX_DENOMINATOR:
            return Fraction(1), ()
        scaled = [weight * level for weight in weights]
        return level, vertex_decomposition(self.at(entries, level), basic, scaled)

    def witness(self, pricer: Pricer, prices: Floats, budget: Budget) -> Witness:
        behaviour, costs = pricer.entries.behaviour, pricer.entries.costs(prices)
        return self._witness(behaviour, costs, pricer.dim, budget, pricer.next_seed())

    def _witness(
        self, behaviour: Behaviour, costs: Floats, dim: int, budget: Budget, seed: int
    ) -> Witness:
        """The task that rewards cheap answers, with scores from 0 to 1 as in a game."""
        valid = behaviour.scenario.valid
        dearest = np.where(valid, costs, 0).max(axis=2, keepdims=True)
        savings = (dearest - costs) * valid
        gains, _ = whole_charges(savings / (savings.max() or 1))
        ceiling = int(gains.max(axis=2).sum(dtype=object)) or 1
        task = Task._from_integers(behaviour.scenario, gains, ceiling, dim=dim, name="witness")
        classical = classical_value(task, dim, budget, seed)
        bound = witnessed_level(behaviour, self.noise, task, classical.upper.number)
        return Witness(task, classical, bound)

    def with_no_message(self, behaviour: Behaviour, budget: Budget, seed: int) -> Ends:
        """At d = 1, no noise short of all of it hides a dependence on the input."""
        level = Fraction(distinct_inputs(behaviour) == 1)
        terms = coupled_decomposition(noisy(behaviour, self.noise, level), 1, budget) or ()
        witness = self._witness(behaviour, one_level_costs(behaviour), 1, budget, seed)
        return Ends(_model(behaviour, 1, level, terms), None if witness.bound == 1 else witness)


def _dilution(pricer: Pricer) -> int:
    return dilution(pricer.entries.behaviour.scenario, pricer.dim)


def _model(behaviour: Behaviour, dim: int, level: Fraction, terms: Decomposition) -> Model:
    return Model(terms, modelled_level(behaviour, dim, level, total_weight(terms)), level)
