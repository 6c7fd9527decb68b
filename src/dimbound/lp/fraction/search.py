"""The noncontextual fraction: which method runs on which behaviour, and the bracket they make."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.certificates.fraction import lies_below
from dimbound.lp.fraction.column_generation import GAP, ColumnGeneration
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.lp.fraction.decomposition import (
    Decomposition,
    rounded_decomposition,
    total_weight,
    vertex_decomposition,
)
from dimbound.lp.fraction.extreme_dimensions import coupled_decomposition, one_level_costs
from dimbound.lp.fraction.load_balancing import balanced_mixture
from dimbound.lp.fraction.pricing import Pricer
from dimbound.lp.fraction.subtable_search import telling_subtable
from dimbound.lp.fraction.witness import Witness, extended, priced_witness
from dimbound.models.behaviour import Behaviour
from dimbound.results.bracket import Bound, is_closed
from dimbound.results.fraction import FractionProof, FractionValue
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError

# Column generation takes seconds up to the first number of rows, and is hopeless past the second.
_FEW_ROWS, _MANY_ROWS = 400, 1500
_CROWD, _CROWD_ANSWERS = 4000, 2 * 10**7
_SUBTABLES = 5


@dataclass(frozen=True)
class _Ends:
    """The evidence for both ends. With no witness the upper end is 1."""

    terms: Decomposition = ()
    witness: Witness | None = None

    @property
    def upper(self) -> Fraction:
        return Fraction(1) if self.witness is None else self.witness.bound

    def __or__(self, other: "_Ends") -> "_Ends":
        """The better of each end."""
        witness = other.witness if other.upper < self.upper else self.witness
        return _Ends(max(self.terms, other.terms, key=total_weight), witness)


def fraction_bracket(
    behaviour: Behaviour, dim: int, budget: Budget, seed: int = 0
) -> FractionValue:
    """A bracket on the noncontextual fraction, with the proof of both ends."""
    if (terms := coupled_decomposition(behaviour, dim, budget.share(0.4))) is not None:
        ends = _Ends(terms)
        if dim == 1:
            costs = one_level_costs(behaviour)
            ends |= _Ends((), priced_witness(behaviour, costs, dim, budget, seed))
        return _bracket(Entries.apart(behaviour), dim, ends)
    entries, levels = Entries.of(behaviour), min(dim, len(behaviour.scenario.inputs))
    pricer = Pricer(entries, levels, np.random.default_rng(seed))
    if len(entries.sizes) <= _FEW_ROWS:
        return _bracket(entries, dim, _by_generation(pricer, budget))
    return _bracket(entries, dim, _by_all_means(pricer, budget.share(0.95)))


def _by_generation(pricer: Pricer, budget: Budget, guess: Floats | None = None) -> _Ends:
    """Generate columns until the exact classical value of the prices shows that none is missing."""
    entries, ends = pricer.entries, _Ends()
    generation = ColumnGeneration(pricer, guess)
    while True:
        settled = generation.advance(budget.share(0.75))
        if generation.value > 1 - GAP:
            break
        costs = entries.costs(generation.prices if settled else generation.smoothed)
        budget.report(f"NCF: about {generation.value:.7f}, proving the upper end")
        witness = priced_witness(entries.behaviour, costs, pricer.dim, budget, pricer.next_seed())
        ends |= _Ends((), witness)
        missing = generation.offer(Batch.of(witness.classical.strategy, pricer.dim), budget)
        if budget.expired or (settled and not missing):
            break
    batch, packing = generation.solved, generation.packing
    ends |= _Ends(rounded_decomposition(entries, batch, packing.weights))
    return ends | _Ends(vertex_decomposition(entries, batch[packing.basic], packing.tight))


def _by_all_means(pricer: Pricer, budget: Budget) -> _Ends:
    """First a rough bracket from a mixture and a sub-table, in case the LP does not finish."""
    entries = pricer.entries
    hopeless = len(entries.sizes) > _MANY_ROWS
    budget.report("NCF: balancing strategies for a lower end")
    size = max(1, min(_CROWD, _CROWD_ANSWERS // entries.contexts))
    mixture = balanced_mixture(pricer, size, budget.share(0.5 if hopeless else 0.15))
    ends = _Ends(rounded_decomposition(entries, mixture.batch, mixture.weights))
    if not hopeless:
        ends |= _by_subtable(pricer, mixture.prices, budget.share(0.2))
        return ends | _by_generation(pricer, budget, mixture.prices)
    for _ in range(_SUBTABLES):
        if not budget.expired:
            ends |= _by_subtable(pricer, mixture.prices, budget)
    return ends


def _by_subtable(pricer: Pricer, prices: Floats, budget: Budget) -> _Ends:
    budget.report("NCF: choosing a sub-table for an upper end")
    behaviour = pricer.entries.behaviour
    part = telling_subtable(pricer, prices, _FEW_ROWS, budget.share(0.5))
    small = Pricer(Entries.of(part.of_behaviour(behaviour)), pricer.dim, pricer.random)
    witness = _by_generation(small, replace(budget, progress=None)).witness
    return _Ends((), witness and extended(witness, part, behaviour))


def _bracket(entries: Entries, dim: int, ends: _Ends) -> FractionValue:
    terms, witness = ends.terms, ends.witness
    if terms and not lies_below(entries.behaviour, dim, terms, entries.orbit):
        raise SolverError("the decomposition exceeds the behaviour. Please report this.")
    symmetries = tuple(tuple(g.tolist()) for g in entries.symmetries if terms)
    lower = Bound.outward(total_weight(terms), "strategy", "lower")
    if witness is None:
        upper, proof = Bound.of(Fraction(1), "certificate"), FractionProof(terms, symmetries)
    else:
        upper = Bound.outward(witness.bound, witness.classical.upper.evidence, "upper")
        proof = FractionProof(terms, symmetries, witness.task, witness.classical)
    return FractionValue(lower, upper, is_closed(lower, upper), proof)
