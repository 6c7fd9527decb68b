"""The pruned searches give the truth with any hints, and so no altered hint proves a falsehood."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from classical_cases import KINDS, brute_force, cyclic_cells, random_cells, random_correlators

import dimbound as db
from dimbound.certificates.classical import allowance, check, pruned_partitions, pruned_rows
from dimbound.certificates.classical.check import check_classical, check_classical_bound
from dimbound.certificates.classical.enumeration import least_loss
from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value import plain_methods, search
from dimbound.lp.value.incumbent import row_losses
from dimbound.models.symmetry import find_symmetries
from dimbound.models.task import Task
from dimbound.results.classical_value import ClassicalProof, PartitionHints, RowHints
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import ProofError


@cache
def case(seed, kind):
    cells, dim = cyclic_cells(seed) if kind == "cyclic" else random_cells(seed, kind)
    task = Task(cells)
    losses, step = loss_table(task)
    return task, losses, dim, int((task.ceiling - brute_force(cells, dim)) / step)


def assert_it_decides(find, least):
    """Just below the least loss nothing is found. From there on, something within the target is."""
    assert find(least) == least
    assert least <= find(2 * least + 1) <= 2 * least + 1
    for target in {least - 1, least // 2} - {-1, least}:
        assert find(target) == target + 1


def any_partition_hints(random, inputs):
    order = tuple(random.permutation(inputs).tolist())
    return PartitionHints(order, int(random.integers(-1, inputs + 2)), bool(random.integers(2)))


def any_row_hints(random, task, losses):
    worst = losses.max(axis=2).sum(axis=1).tolist()
    prices = tuple(Fraction(each * int(random.integers(9)), 7) for each in worst)
    found = find_symmetries(task.scenario, losses)
    return RowHints(prices, tuple(tuple(each.tolist()) for each in found))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("batch", "bits"), [(2**18, 31), (1, 9)])
def test_partitions_equal_brute_force_with_any_hints(kind, batch, bits, monkeypatch):
    monkeypatch.setattr(pruned_partitions, "_BATCH_ENTRIES", batch)
    monkeypatch.setattr(pruned_partitions, "_BITS", bits)
    for seed in range(12):
        _, losses, dim, least = case(seed, kind)
        hints = any_partition_hints(np.random.default_rng(seed), len(losses))
        assert_it_decides(partial(pruned_partitions.search, losses, dim, hints=hints), least)


@pytest.mark.parametrize("kind", [*KINDS, "cyclic"])
def test_rows_equal_brute_force_with_any_prices(kind):
    """The prices do not share the symmetry of the cyclic tasks."""
    for seed in range(12):
        task, losses, dim, least = case(seed, kind)
        if np.prod(task.scenario.outcome_counts) <= (81 if kind == "cyclic" else 24):
            hints = any_row_hints(np.random.default_rng(seed), task, losses)
            assert hints.symmetries or kind != "cyclic"
            find = partial(pruned_rows.search, losses, task.scenario, dim, hints=hints)
            assert_it_decides(find, least)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6])
@pytest.mark.parametrize("top", [2, 30])
def test_rows_equal_the_enumeration_at_prices_that_prune_hard(dim, top, monkeypatch):
    """Each price lies near what its input loses in a best strategy, which leaves little slack."""
    for seed in range(12):
        monkeypatch.setattr(pruned_rows, "_BATCH_ENTRIES", 2 ** (seed + 5))
        random = np.random.default_rng([seed, dim])
        task = Task(random.integers(top, size=(11, 3, 3)))
        (losses, _), counts = loss_table(task), task.scenario.outcome_counts
        rows = np.array(search.classical_value(task, dim, Budget()).strategy.decoding)
        prices = row_losses(losses, rows).min(axis=0) + random.integers(top // 4 + 2, size=11)
        hints = RowHints(tuple(map(Fraction, prices.tolist())), ())
        find = partial(pruned_rows.search, losses, task.scenario, dim, hints=hints)
        assert_it_decides(find, least_loss(losses, counts, dim))


@pytest.mark.parametrize("bits", [7, 12, 13, 15, 28, 29, 31, 62, 63])
@pytest.mark.parametrize("centred", [False, True])
def test_sums_at_the_edge_of_each_integer_type(bits, centred):
    """Half of the inputs lose much on one answer and half on the other, so sums reach extremes."""
    for worst in (2**bits - 1, 2**bits, 2 ** (bits + 2) // 3):
        share = (worst - 6) // 6
        cells = [[[share * (x < 3), share * (x >= 3)], [x % 2, 1 - x % 2]] for x in range(6)]
        task = Task(cells)
        losses, step = loss_table(task)
        least = int((task.ceiling - brute_force(cells, 2)) / step)
        partitions = PartitionHints(tuple(range(6)), 4, centred)
        rows = RowHints((Fraction(share if centred else 1),) * 6, ())
        for target in (least, worst):
            assert least <= pruned_partitions.search(losses, 2, target, partitions) <= target
            assert least <= pruned_rows.search(losses, task.scenario, 2, target, rows) <= target


@cache
def solved(shape, dim):
    """The solver's own hints, on a task that is just small enough for the plain enumeration."""
    task = Task(np.random.default_rng(0).integers(-9, 10, shape))
    losses, step = loss_table(task)
    truth = task.ceiling - step * least_loss(losses, task.scenario.outcome_counts, dim)
    with pytest.MonkeyPatch.context() as patch:
        for module in (search, plain_methods):
            patch.setattr(module, "can_search", lambda *_: False)
        return task, truth, search.classical_value(task, dim, Budget())


@pytest.fixture
def no_enumeration(monkeypatch):
    monkeypatch.setattr(check, "can_search", lambda *_: False)


def altered(hints, random):
    """One entry changed, dropped, repeated or swapped with another."""
    name = random.choice(list(vars(hints)))
    value = getattr(hints, name)
    if not isinstance(value, tuple):
        return replace(hints, **{name: not value if name == "centred" else value + 2})
    if name == "symmetries":
        return replace(hints, symmetries=(tuple(random.permutation(len(hints.prices) + 12)),))
    i, j = random.choice(len(value), 2, replace=False)
    items = list(value)
    items[i], items[j] = [(items[j], items[i]), (items[j], items[j]), (-1, 0), (0, 99)][i % 4]
    return replace(hints, **{name: tuple(items[: len(items) - (j % 5 == 0)])})


@pytest.mark.usefixtures("no_enumeration")
@pytest.mark.parametrize(
    ("shape", "dim", "field"), [((18, 24, 2), 2, "partitions"), ((40, 4, 3), 3, "rows")]
)
def test_no_altered_hint_proves_a_false_bound(shape, dim, field):
    task, truth, value = solved(shape, dim)
    assert value.upper.exact == truth
    _, upper = check_classical(task, dim, value)
    assert upper.proved
    assert "pruned" in upper.reason
    random, survivors = np.random.default_rng(0), 0
    for _ in range(20):
        proof = ClassicalProof(**{field: altered(getattr(value.proof, field), random)})
        with pytest.raises(ProofError):
            check_classical_bound(task, dim, truth - Fraction(1, 10**9), proof)
        with suppress(ProofError):
            survivors += check_classical_bound(task, dim, truth, proof).proved
    assert 0 < survivors < 20


@pytest.mark.usefixtures("no_enumeration")
@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        (ClassicalProof(partitions=PartitionHints((0, 1, 1), 1, False)), "each input once"),
        (ClassicalProof(partitions=PartitionHints((0, 1, -1), 1, False)), "each input once"),
        (ClassicalProof(rows=RowHints((1, 1), ())), "2 prices for 3 inputs"),
        (ClassicalProof(rows=RowHints((1, 1, -1), ())), "negative"),
        (ClassicalProof(rows=RowHints((1, 1, 1), ((1, 0, 2, 4, 3, 5),))), "not a symmetry"),
        (ClassicalProof(rows=RowHints((1, 1, 1), ((0, 1, 2),))), "not a symmetry"),
        (ClassicalProof(rows=RowHints((1, 1, 1), ((0, 1, 2, 3, 4, 10**30),))), "not a symmetry"),
    ],
)
def test_malformed_hints_are_named(proof, cause):
    with pytest.raises(ProofError, match=cause):
        check_classical_bound(Task([[[3, 0, 0]], [[0, 2, 0]], [[0, 0, 4]]]), 2, Fraction(7), proof)


@pytest.mark.usefixtures("no_enumeration")
@pytest.mark.parametrize(("shape", "dim"), [((18, 24, 2), 2), ((40, 4, 3), 3)])
def test_a_search_past_the_allowance_proves_nothing(shape, dim, monkeypatch):
    task, _, value = solved(shape, dim)
    monkeypatch.setattr(allowance, "MAX_WORK", 10**4)
    _, upper = check_classical(task, dim, value)
    assert not upper.proved
    assert "too large" in upper.reason


def test_a_matrix_too_large_to_enumerate_is_proved():
    task = random_correlators(34)
    value = search.classical_value(task, 2, Budget())
    assert all(finding.proved for finding in check_classical(task, 2, value))
    with pytest.raises(ProofError, match=f"finds {value.lower.exact}"):
        check_classical_bound(task, 2, value.upper.exact - 1, value.proof)


@pytest.mark.parametrize("kind", ["partition", "row"])
def test_saved_hints_still_prove_their_bound(kind):
    verification = db.verify(Path(__file__).parents[2] / f"saved/2/bounds-{kind}-hints.json")
    assert verification.complete
    assert "pruned" in verification.findings[-1].reason
