from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from classical_cases import KINDS, brute_force, random_cells, random_correlators

from dimbound.certificates.classical import enumeration
from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value.search import classical_value
from dimbound.models.catalogue import named
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.results.bracket import Bound
from dimbound.results.classical_value import ClassicalProof, ClassicalValue
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import ProofError

HARD, CODE = named("torpedo-hard:5"), named("rac:3,3")
TINY = Fraction(1, 10**40)


def claim(task, upper, evidence, prices=None):
    """A claimed upper bound, above a strategy that always gives the first answer."""
    inputs, questions, _ = task.scenario.shape
    strategy = ClassicalStrategy((0,) * inputs, ((0,) * questions,))
    lower = Bound.of(min(strategy.score(task), upper), "strategy")
    closed, proof = lower.exact == upper, ClassicalProof(prices)
    return ClassicalValue(lower, Bound.of(upper, evidence), closed, strategy, proof)


def test_a_price_of_one_for_each_input_proves_the_harder_game():
    _, upper = check_classical(HARD, 5, claim(HARD, Fraction(29, 30), "certificate", (1,) * 50))
    assert (upper.claim, upper.proved) == ("classical ≤ 29/30", True)


@pytest.mark.parametrize(
    ("task", "dim", "upper", "evidence", "prices", "cause"),
    [
        (HARD, 5, Fraction(29, 30) - TINY, "certificate", (1,) * 50, "proves only 29/30"),
        (HARD, 6, Fraction(29, 30), "certificate", (1,) * 50, "does not follow"),
        (HARD, 5, Fraction(29, 30), "certificate", (2,) * 50, "does not follow"),
        (HARD, 5, Fraction(29, 30), "certificate", None, "proves only 1"),
        (HARD, 5, Fraction(29, 30), "certificate", (1,) * 49, "49 prices for 50 inputs"),
        (HARD, 5, Fraction(29, 30), "certificate", (-1,) + (1,) * 49, "negative"),
        (HARD, 5, Fraction(29, 30), "certificate", (10**500,) * 50, "above 10"),
        (HARD, 5, Fraction(29, 30), "certificate", (TINY**11,) * 50, "denominator"),
        (HARD, 5, Fraction(29, 30), "strategy", (1,) * 50, "certificate or a search"),
        (CODE, 3, Fraction(17, 27) - TINY, "search", None, "finds 17/27"),
        (CODE, 4, Fraction(17, 27), "search", None, "is false"),
        (CODE, 0, Fraction(1), "search", None, "levels"),
    ],
)
def test_a_false_upper_end_is_refused(task, dim, upper, evidence, prices, cause):
    with pytest.raises(ProofError, match=cause):
        check_classical(task, dim, claim(task, upper, evidence, prices))


def test_a_false_lower_end_is_refused():
    value = classical_value(CODE, 3, Budget())
    encoding, decoding = value.strategy.encoding, value.strategy.decoding
    for strategy, cause in [
        (ClassicalStrategy((0,) * 27, decoding), "less than the lower bound"),
        (ClassicalStrategy(encoding, (*decoding, decoding[0])), "4 levels"),
        (ClassicalStrategy(encoding[1:], decoding), "malformed"),
        (ClassicalStrategy((-1, *encoding[1:]), decoding), "malformed"),
        (ClassicalStrategy(encoding, ((0, 0, 3), *decoding[1:])), "malformed"),
    ]:
        with pytest.raises(ProofError, match=cause):
            check_classical(CODE, 3, replace(value, strategy=strategy))
    with pytest.raises(ProofError, match="marked open"):
        check_classical(CODE, 3, replace(value, closed=False))


def test_an_answer_in_the_padding_is_refused():
    task = Task([[[-1, -1], [0, 0, 0]]])
    zero = Bound.of(Fraction(0), "strategy"), Bound.of(Fraction(0), "certificate")
    value = ClassicalValue(*zero, True, ClassicalStrategy((0,), ((2, 0),)), ClassicalProof())
    with pytest.raises(ProofError, match="malformed"):
        check_classical(task, 1, value)


def test_what_is_too_large_to_check_is_not_proved():
    task = random_correlators(40)
    for evidence, prices in [("search", None), ("certificate", (1,) * 40)]:
        _, upper = check_classical(task, 2, claim(task, task.ceiling / 9, evidence, prices))
        assert not upper.proved
        assert "too large" in upper.reason


def test_an_unproved_search_says_what_its_prices_prove():
    _, upper = check_classical(HARD, 5, claim(HARD, Fraction(9, 10), "search", (1,) * 50))
    assert not upper.proved
    assert "only ≤ 29/30 is proved" in upper.reason


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("block", [2**18, 64])
def test_both_enumerations_equal_brute_force(kind, block, monkeypatch):
    monkeypatch.setattr(enumeration, "_BLOCK", block)
    for seed in range(15):
        cells, dim = random_cells(seed, kind)
        task = Task(cells)
        (losses, step), counts = loss_table(task), task.scenario.outcome_counts
        least = (task.ceiling - brute_force(cells, dim)) / step
        assert enumeration.least_loss(losses, counts, dim) == least
        assert enumeration._by_subsets(losses, dim) == least
        if dim < np.prod(counts) <= 24:
            assert enumeration._by_rows(losses, counts, dim) == least


@pytest.mark.parametrize("dim", [5, 6, 7])
def test_subsets_are_merged_into_many_parts(dim):
    losses, _ = loss_table(Task(np.random.default_rng(dim).integers(50, size=(10, 2, 3))))
    assert enumeration._by_subsets(losses, dim) == enumeration._by_rows(losses, (3, 3), dim)


@pytest.mark.parametrize("kind", KINDS)
def test_any_prices_give_their_formula_and_a_true_bound(kind):
    for seed in range(15):
        cells, dim = random_cells(seed, kind)
        task, random = Task(cells), np.random.default_rng(seed)
        (losses, step), counts = loss_table(task), task.scenario.outcome_counts
        prices = [Fraction(int(row.max()) * int(random.integers(9)), 7) for row in losses]
        surplus = max(
            sum(
                max(0, price - sum(int(losses[x, y, b]) for y, b in enumerate(row)))
                for x, price in enumerate(prices)
            )
            for row in product(*map(range, counts))
        )
        floor = enumeration.priced_loss(losses, counts, dim, prices)
        assert floor - 1 < sum(prices) - dim * surplus <= floor
        truth = brute_force(cells, dim)
        assert task.ceiling - step * floor >= truth
        for evidence in ("certificate", "search"):
            with pytest.raises(ProofError):
                check_classical(task, dim, claim(task, truth - TINY, evidence, tuple(prices)))
