"""A search that is stopped anywhere goes on from its checkpoint, to the same value."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import pytest
from classical_cases import Polls, correlators, random_correlators

from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.saved_format import decode, encode
from dimbound.lp.value import branch_and_bound, checkpoint, input_prices, turns
from dimbound.lp.value.search import classical_value
from dimbound.models.task import Task
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import InputError

HUGE = np.random.default_rng(1).integers(-99, 99, (2, 32, 32)).astype(object)
TASKS = {
    "partitions": (random_correlators(34), 2),
    "rounded": (correlators(HUGE[0] * 10**30 + HUGE[1]), 2),
    "rows": (correlators(np.random.default_rng(0).integers(-10, 11, (40, 8))), 3),
}


@dataclass
class Memory:
    """A store that keeps every state, as if the search had been killed after each."""

    states: list = field(default_factory=list)
    name = "memory"

    def load(self, kind):
        return decode(self.states[-1], kind, self.name) if self.states else None

    def save(self, state):
        self.states.append(encode(state))


@pytest.fixture(autouse=True)
def short_steps(monkeypatch):
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(input_prices, "_PATIENCE", 0)
    monkeypatch.setattr(turns, "_HEAD_START", 10**5)
    monkeypatch.setattr(turns, "_BETWEEN_PAUSES", 10**6)
    monkeypatch.setattr(branch_and_bound, "LONGEST_JOB", 10**5)
    for module in (branch_and_bound, checkpoint):
        monkeypatch.setattr(module, "SHORT_STEP", 10**4)


def under_way(store):
    return [s for s in store.states if any(each["pieces"] for each in s["frontiers"].values())]


@pytest.mark.parametrize("name", TASKS)
def test_a_search_killed_anywhere_resumes_to_the_same_value(name):
    (task, dim), store = TASKS[name], Memory()
    whole = classical_value(task, dim, Budget(), checkpoint=store)
    states = under_way(store)
    assert len(states) > 3
    with ThreadPoolExecutor(2) as pool:
        budgets = Budget(), Budget(workers=3, executor=pool), Budget()
        for at, budget in zip((0, len(states) // 2, -1), budgets, strict=True):
            value = classical_value(task, dim, budget, checkpoint=Memory([states[at]]))
            assert value.lower.exact == value.upper.exact == whole.upper.exact
    assert all(finding.proved for finding in check_classical(task, dim, value))


@pytest.mark.parametrize("name", TASKS)
def test_short_runs_add_up_and_skip_no_strategy(name, monkeypatch):
    """Without annealing, only the interrupted searches themselves can find the best strategy."""
    (task, dim), store, whole = TASKS[name], Memory(), Polls(most=10**9)
    monkeypatch.setattr(turns, "anneal", lambda *_: iter(()))
    truth = classical_value(task, dim, whole).upper.exact
    most, values = next(whole.polls) * 2 // 3, []
    while not (values and values[-1].closed):
        values.append(classical_value(task, dim, Polls(most=most), checkpoint=store))
        assert values[-1].lower.exact <= truth <= values[-1].upper.exact
        assert len(values) < 10
    assert len(values) > 1


def test_a_finished_search_is_not_run_again():
    (task, dim), store = TASKS["partitions"], Memory()
    value = classical_value(task, dim, Budget(), checkpoint=store)
    assert classical_value(task, dim, Budget(deadline=0), checkpoint=store) == value


def test_the_state_of_another_search_is_refused(monkeypatch):
    task, store = random_correlators(8), Memory()
    value = classical_value(task, 2, Budget(), checkpoint=store)
    for other, dim in [(task, 3), (task, 8), (random_correlators(8, seed=1), 2)]:
        with pytest.raises(InputError, match="another task or dimension"):
            classical_value(other, dim, Budget(), checkpoint=store)
    halved = Task(task.numerators.astype(object) * Fraction(1, 2))
    assert (
        classical_value(halved, 2, Budget(), checkpoint=store).upper.exact == value.upper.exact / 2
    )
    monkeypatch.setattr(checkpoint, "_METHOD", 0)
    with pytest.raises(InputError, match="another dimbound version"):
        classical_value(task, 2, Budget(), checkpoint=store)


def test_a_long_search_reports_a_share_that_only_grows():
    lines = []
    classical_value(*TASKS["partitions"], Budget(progress=lines.append))
    shares = [float(end[:-1]) for *_, word, end in map(str.split, lines) if word == "partitions"]
    assert len(set(shares)) > 2
    assert shares == sorted(shares)
    assert 0 <= shares[0] < 50 < shares[-1] <= 100
