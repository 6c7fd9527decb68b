"""Which method runs on which behaviour, for any quantity that the packing LP gives."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Protocol

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.lp.fraction.column_generation import GAP, ColumnGeneration
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.lp.fraction.decomposition import Decomposition
from dimbound.lp.fraction.load_balancing import balanced_mixture
from dimbound.lp.fraction.master_lp import Packing, Supply
from dimbound.lp.fraction.pricing import Pricer
from dimbound.lp.fraction.subtable_search import telling_subtable
from dimbound.lp.fraction.witness import Witness, extended
from dimbound.models.behaviour import Behaviour
from dimbound.models.task import Task
from dimbound.results.bracket import Bound
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.fraction import total_weight
from dimbound.runtime.budget import Budget

# Column generation takes seconds up to the first number of rows, and is hopeless past the second.
_FEW_ROWS, _MANY_ROWS = 400, 1500
_CROWD, _CROWD_ANSWERS = 4000, 2 * 10**7
_SUBTABLES = 5


@dataclass(frozen=True)
class Model:
    """Strategies that lie below the behaviour at a `level` of noise, and the lower end so given."""

    terms: Decomposition = ()
    bound: Fraction = Fraction(0)
    level: Fraction = Fraction(1)


@dataclass(frozen=True)
class Ends:
    """The evidence for both ends. With no witness the upper end is 1."""

    model: Model = field(default_factory=Model)
    witness: Witness | None = None

    @property
    def upper(self) -> Fraction:
        return Fraction(1) if self.witness is None else self.witness.bound

    @property
    def bounds(self) -> tuple[Bound, Bound]:
        evidence = self.witness.classical.upper.evidence if self.witness else "certificate"
        lower = Bound.outward(self.model.bound, "strategy", "lower")
        return lower, Bound.outward(self.upper, evidence, "upper")

    @property
    def witness_and_value(self) -> tuple[Task | None, ClassicalValue | None]:
        return (self.witness.task, self.witness.classical) if self.witness else (None, None)

    def __or__(self, other: "Ends") -> "Ends":
        """The better of each end."""
        witness = other.witness if other.upper < self.upper else self.witness
        return Ends(max(self.model, other.model, key=_merit), witness)


class Quantity(Protocol):
    """A number between 0 and 1 that strategies bound from below, and prices from above.

    That of a sub-table must be at least that of the whole behaviour.
    """

    def entries(self, behaviour: Behaviour, budget: Budget) -> Entries:
        """The rows of the LP."""

    def supply(self, pricer: Pricer) -> Supply | None:
        """The capacity that the LP may buy."""

    def estimate(self, pricer: Pricer, packing: Packing) -> str:
        """A line of progress."""

    def models(self, pricer: Pricer, batch: Batch, packing: Packing) -> list[Model]:
        """Exact models made from a solution in floats."""

    def witness(self, pricer: Pricer, prices: Floats, budget: Budget) -> Witness:
        """A task made from the prices. Any prices must give a valid bound."""


def best_ends(
    quantity: Quantity, behaviour: Behaviour, dim: int, budget: Budget, seed: int
) -> tuple[Entries, Ends]:
    """The best evidence that the budget allows, and the entries that its model is about."""
    entries = quantity.entries(behaviour, budget.share(0.25))
    levels = min(dim, len(behaviour.scenario.inputs))
    pricer = Pricer(entries, levels, np.random.default_rng(seed))
    if len(entries.sizes) <= _FEW_ROWS:
        return entries, _by_generation(quantity, pricer, budget)
    return entries, _by_all_means(quantity, pricer, budget.share(0.95))


def _by_generation(
    quantity: Quantity, pricer: Pricer, budget: Budget, guess: Floats | None = None
) -> Ends:
    """Generate columns until the exact classical value of the prices shows that none is missing."""
    generation, ends = ColumnGeneration(pricer, guess, quantity.supply(pricer)), Ends()

    def report(doing: str = "") -> None:
        budget.report(quantity.estimate(pricer, generation.packing) + doing)

    while True:
        settled = generation.advance(budget.share(0.75), report)
        if generation.value > 1 - GAP:
            break
        report(", proving the upper end")
        prices = generation.prices if settled else generation.smoothed
        interim = settled and generation.can_cheapen
        witness = quantity.witness(pricer, prices, budget.share(0.1) if interim else budget)
        ends |= Ends(witness=witness)
        if interim:
            generation.cheapen(budget)
        missing = generation.offer(Batch.of(witness.classical.strategy, pricer.dim), budget)
        if budget.expired or (settled and not interim and not missing):
            break
    return ends | _modelled(quantity, pricer, generation.solved, generation.packing)


def _by_all_means(quantity: Quantity, pricer: Pricer, budget: Budget) -> Ends:
    """First a rough bracket from a mixture and a sub-table, in case the LP does not finish."""
    entries = pricer.entries
    hopeless = len(entries.sizes) > _MANY_ROWS
    budget.report("balancing strategies for a lower end")
    size = max(1, min(_CROWD, _CROWD_ANSWERS // entries.contexts))
    mixture = balanced_mixture(pricer, size, budget.share(0.5 if hopeless else 0.15))
    ends = _modelled(quantity, pricer, mixture.batch, Packing.of(mixture.weights, mixture.prices))
    if not hopeless:
        ends |= _by_subtable(quantity, pricer, mixture.prices, budget.share(0.2))
        return ends | _by_generation(quantity, pricer, budget, mixture.prices)
    for _ in range(_SUBTABLES):
        if not budget.expired:
            ends |= _by_subtable(quantity, pricer, mixture.prices, budget)
    return ends


def _by_subtable(quantity: Quantity, pricer: Pricer, prices: Floats, budget: Budget) -> Ends:
    budget.report("choosing a sub-table for an upper end")
    behaviour = pricer.entries.behaviour
    part = telling_subtable(pricer, prices, _FEW_ROWS, budget.share(0.5))
    entries = quantity.entries(part.of_behaviour(behaviour), budget.share(0.25))
    small = Pricer(entries, pricer.dim, pricer.random)
    witness = _by_generation(quantity, small, replace(budget, progress=None)).witness
    return Ends(witness=witness and extended(witness, part, behaviour))


def _modelled(quantity: Quantity, pricer: Pricer, batch: Batch, packing: Packing) -> Ends:
    return Ends(max(quantity.models(pricer, batch, packing), key=_merit))


def _merit(model: Model) -> tuple[Fraction, Fraction]:
    return model.bound, total_weight(model.terms)
