"""The noncontextual fraction: the largest weight of strategies that fits below a behaviour."""

from dimbound.algebra.arrays import Floats
from dimbound.certificates.fraction import witnessed_bound
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.lp.fraction.decomposition import (
    Decomposition,
    checked_symmetries,
    rounded_decomposition,
    vertex_decomposition,
    vertex_weights,
)
from dimbound.lp.fraction.extreme_dimensions import coupled_decomposition, one_level_costs
from dimbound.lp.fraction.master_lp import Packing
from dimbound.lp.fraction.methods import Ends, Model, best_ends
from dimbound.lp.fraction.pricing import Pricer
from dimbound.lp.fraction.witness import Witness, whole_charges
from dimbound.lp.value.search import classical_value
from dimbound.models.behaviour import Behaviour
from dimbound.models.task import Task
from dimbound.results.bracket import is_closed
from dimbound.results.fraction import FractionProof, FractionValue, total_weight
from dimbound.runtime.budget import Budget


def fraction_bracket(
    behaviour: Behaviour, dim: int, budget: Budget, seed: int = 0
) -> FractionValue:
    """A bracket on the noncontextual fraction, with the proof of both ends."""
    if (terms := coupled_decomposition(behaviour, dim, budget.share(0.4))) is None:
        entries, ends = best_ends(_Fraction(), behaviour, dim, budget, seed)
    else:
        entries, ends = Entries.apart(behaviour), Ends(_model(terms))
        if dim == 1:
            costs = one_level_costs(behaviour)
            ends |= Ends(witness=_witness(behaviour, costs, dim, budget, seed))
    terms, (lower, upper) = ends.model.terms, ends.bounds
    proof = FractionProof(terms, checked_symmetries(entries, dim, terms), *ends.witness_and_value)
    return FractionValue(lower, upper, is_closed(lower, upper), proof)


class _Fraction:
    def entries(self, behaviour: Behaviour, budget: Budget) -> Entries:
        return Entries.of(behaviour, budget)

    def supply(self, pricer: Pricer) -> None:
        return None

    def estimate(self, pricer: Pricer, packing: Packing) -> str:
        return f"NCF: at least about {packing.weights.sum():.7f}"

    def models(self, pricer: Pricer, batch: Batch, packing: Packing) -> list[Model]:
        entries, basic = pricer.entries, batch[packing.basic]
        exact = vertex_decomposition(entries, basic, vertex_weights(entries, basic, packing.tight))
        return [_model(exact), _model(rounded_decomposition(entries, batch, packing.weights))]

    def witness(self, pricer: Pricer, prices: Floats, budget: Budget) -> Witness:
        costs = pricer.entries.costs(prices)
        return _witness(pricer.entries.behaviour, costs, pricer.dim, budget, pricer.next_seed())


def _model(terms: Decomposition) -> Model:
    return Model(terms, total_weight(terms))


def _witness(behaviour: Behaviour, costs: Floats, dim: int, budget: Budget, seed: int) -> Witness:
    """The witness that charges costs[x, y, b] for each answer."""
    charges, scale = whole_charges(costs)
    task = Task._from_integers(behaviour.scenario, -charges, scale, dim=dim, name="witness")
    classical = classical_value(task, dim, budget, seed)
    return Witness(task, classical, witnessed_bound(behaviour, task, classical.upper.number))
