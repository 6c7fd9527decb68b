import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from classical_cases import KINDS, Polls, brute_force, correlators, random_cells, random_correlators

from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.classical.enumeration import least_loss
from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value import branch_and_bound
from dimbound.lp.value.search import classical_value
from dimbound.models.catalogue import named
from dimbound.models.task import Task
from dimbound.runtime.budget import Budget

TRINE = [
    [[1, -1], [2, -2], [-1, 0, 0]],
    [[1, -1], [-2, 2], [0, -1, 0]],
    [[-1, 1], [0, 0], [0, 0, -1]],
]


def proved_value(task, dim):
    value = classical_value(task, dim, Budget())
    assert value.closed
    assert value.strategy.score(task) == value.lower.exact == value.upper.exact
    assert all(finding.proved for finding in check_classical(task, dim, value))
    return value.upper.exact


def enumerated(task, dim):
    losses, step = loss_table(task)
    return task.ceiling - step * least_loss(losses, task.scenario.outcome_counts, dim)


@pytest.mark.parametrize(
    ("name", "dim", "expected"),
    [
        ("torpedo:2", 2, "3/4"),
        ("torpedo:3", 3, "11/12"),
        ("torpedo:3", 2, "5/6"),
        ("torpedo-hard:5", 5, "29/30"),
        *((f"rac:2,{k}", k, f"{k + 1}/{2 * k}") for k in range(2, 11)),
        ("rac:2,2", 3, "7/8"),
        ("rac:3,2", 2, "3/4"),
        ("rac:3,2", 3, "19/24"),
        ("rac:3,2", 4, "5/6"),
        ("rac:4,2", 2, "11/16"),
        ("rac:6,2", 2, "21/32"),
        ("rac:3,3", 3, "17/27"),
        ("rac:4,3", 3, "16/27"),
        ("gallego:3", 2, "3"),
        ("gallego:4", 2, "5"),
        ("gallego:4", 3, "7"),
    ],
)
def test_known_values(name, dim, expected):
    assert proved_value(named(name), dim) == Fraction(expected)


def test_questions_may_differ_in_their_outcomes():
    assert proved_value(Task(TRINE), 2) == 5


@pytest.mark.parametrize("family", ["torpedo", "torpedo-mod"])
def test_the_torpedo_game_has_perfect_strategies_from_four_levels(family):
    for d in range(4, 24):
        assert proved_value(named(f"{family}:{d}"), d) == 1


@pytest.mark.parametrize(("n", "k"), [(3, 4), (4, 4), (3, 5), (5, 3), (8, 2)])
def test_majority_encoding_is_optimal_for_random_access_codes(n, k):
    """Ambainis, Kravchenko and Rai's theorem."""
    digits = np.indices([k] * n).reshape(n, -1)
    majority = (digits[:, :, None] == np.arange(k)).sum(axis=0).max(axis=1)
    value = classical_value(named(f"rac:{n},{k}"), k, Budget())
    assert value.lower.exact == value.upper.exact == Fraction(int(majority.sum()), n * k**n)


@pytest.mark.parametrize(("n", "dim"), [(12, 5), (30, 2), (40, 7)])
def test_the_gallego_witness_has_its_published_bound(n, dim):
    assert proved_value(named(f"gallego:{n}"), dim) == n * (n - 3) // 2 + 2 * dim - 1


def test_the_harder_game_at_seven_levels():
    task = named("torpedo-hard:7")
    value = classical_value(task, 7, Polls(most=1500))
    assert value.lower.exact == Fraction(1153, 1176)
    assert value.upper.exact <= Fraction(55, 56)
    assert set(value.proof.prices) == {1}


@pytest.mark.parametrize("kind", KINDS)
def test_random_tasks_equal_brute_force(kind):
    for seed in range(100, 120):
        cells, dim = random_cells(seed, kind)
        assert proved_value(Task(cells), dim) == brute_force(cells, dim)


@pytest.mark.parametrize(
    ("shape", "dim"),
    [((20, 20, 2), 2), ((13, 5, 4), 4), ((14, 6, 3), 3), ((60, 4, 3), 3), ((90, 11, 2), 2)],
)
@pytest.mark.parametrize("top", [2, 1000, 10**12])
def test_larger_tasks_equal_the_plain_enumeration(shape, dim, top):
    task = Task(np.random.default_rng(top).integers(top, size=shape))
    value = classical_value(task, dim, Budget())
    assert value.lower.exact == value.upper.exact == enumerated(task, dim)


@pytest.mark.parametrize("bits", [15, 31, 60, 62, 63])
def test_sums_at_the_edge_of_each_integer_type(bits):
    """Every input loses the same on the same answer, so a running sum reaches the worst loss."""
    for divisor, offset in [(1, -1), (1, 0), (2, -1), (2, 0), (2, 1)]:
        share = (2**bits // divisor + offset - 12) // 4
        cells = [[[share, 0], [x % 2, 1 - x % 2], [x // 2, 1 - x // 2]] for x in range(4)]
        cells += [[[0, 2**bits // divisor + offset - 4 * share - 8], [0, 0], [0, 0]]]
        assert proved_value(Task(cells), 2) == brute_force(cells, 2)


@pytest.mark.parametrize("seed", range(10))
def test_relabelling_and_rescaling(seed):
    random = np.random.default_rng(seed)
    array, dim = random.integers(-9, 10, size=(12, 4, 3)), 2 + seed % 3
    value = proved_value(Task(array), dim)
    shuffled = array[random.permutation(12)][:, random.permutation(4)]
    shuffled = np.stack([shuffled[:, y, random.permutation(3)] for y in range(4)], axis=1)
    assert proved_value(Task(shuffled), dim) == value
    shift = random.integers(-9, 10, size=(12, 4, 1))
    for factor in (Fraction("1e-9"), Fraction(7, 3), 10**12):
        rescaled = Task((array + shift).astype(object) * factor)
        assert proved_value(rescaled, dim) == (value + int(shift.sum())) * factor


@pytest.mark.parametrize(
    ("cells", "dim", "expected"),
    [
        (TRINE, 1, 0),
        (TRINE, 3, 7),
        (TRINE, 10**30, 7),
        ([[[3, 1, 0]], [[0, 2, 1]], [[0, 0, 4]]], 2, 8),
        ([[[2], [-3]], [[5], [1]], [[0], [1]]], 2, 6),
        ([[[0, 0]] * 3] * 5, 2, 0),
        ([[[1, 5]]], 1, 5),
        ([[["1e-9", 0, 0]], [[0, "2e-9", 0]], [[0, 0, 10**12]]], 2, 10**12 + Fraction("2e-9")),
    ],
)
def test_degenerate_tasks(cells, dim, expected):
    assert proved_value(Task(cells), dim) == expected


def test_one_huge_coefficient_does_not_hide_the_tiny_ones():
    tiny = random_correlators(24)
    cells = tiny.numerators.astype(object) * Fraction("1e-9")
    cells = np.concatenate([cells, np.zeros((24, 1, 2), dtype=object)], axis=1)
    cells[:, -1, 0] = 10**12
    value = classical_value(Task(cells), 2, Polls(most=2000))
    plain = classical_value(tiny, 2, Budget())
    assert value.closed
    assert value.upper.exact == 24 * 10**12 + plain.upper.exact * Fraction("1e-9")


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("task", "dim"),
    [
        (random_correlators(31), 2),
        (Task(np.random.default_rng(0).integers(99, size=(60, 5, 3))), 4),
    ],
)
def test_a_search_cut_short_gives_a_valid_bracket(task, dim, workers):
    truth = classical_value(task, dim, Budget()).upper.exact
    values = [classical_value(task, dim, Polls(workers=workers, most=n)) for n in (0, 9, 40, 110)]
    assert not values[0].closed
    for value in values:
        assert value.strategy.score(task) == value.lower.exact <= truth <= value.upper.exact
        assert value.closed == (value.lower.exact == value.upper.exact)


def test_a_task_out_of_reach_still_gets_a_useful_upper_end():
    task = random_correlators(60)
    value = classical_value(task, 2, Polls(most=500))
    assert value.lower.exact < value.upper.exact < task.ceiling * 2 / 3
    assert [finding.proved for finding in check_classical(task, 2, value)] == [True, False]


def test_jobs_that_never_answer_leave_the_bracket_open(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "run_jobs", lambda *_: ())
    assert not classical_value(random_correlators(32), 2, Polls(workers=2, most=300)).closed


def test_one_worker_two_and_a_process_pool_agree():
    class CountingPool(ProcessPoolExecutor):
        jobs = 0

        def submit(self, *arguments):
            self.jobs += 1
            return super().submit(*arguments)

    tall = correlators(np.random.default_rng(0).integers(-10, 11, (120, 10)))
    with CountingPool(2, multiprocessing.get_context("spawn")) as pool:
        for task in (random_correlators(35), tall):
            before = pool.jobs
            budgets = Budget(), Budget(workers=2), Budget(workers=2, executor=pool)
            values = [classical_value(task, 2, budget) for budget in budgets]
            assert (
                len({end for value in values for end in (value.lower.exact, value.upper.exact)})
                == 1
            )
            assert pool.jobs > before


def test_a_seed_fixes_the_whole_result():
    task = named("torpedo-hard:5")
    assert classical_value(task, 5, Budget(), 3) == classical_value(task, 5, Budget(), 3)


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "__pycache__").touch()
    (tmp_path / "script.py").write_text(
        "from dimbound.lp.value.jit import kernel\n"
        "@kernel\n"
        "def double(n): return 2 * n\n"
        "print(double(21), double.stats.cache_path)\n"
    )
    blocked = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "file"))
    command = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(command, env=os.environ | blocked, capture_output=True, text=True)
    assert done.stdout.split() == ["42", "None"], done.stderr


def test_a_small_task_loads_no_compiler_and_no_solver():
    script = """
import sys
import numpy as np
from dimbound.lp.value.search import classical_value
from dimbound.models.catalogue import named
from dimbound.models.task import Task
from dimbound.runtime.budget import Budget

draw = np.random.default_rng(0)
tasks = [(named("torpedo:2"), 2), (named("rac:3,2"), 2), (named("torpedo:3"), 3)]
for *shape, dim in [(1000, 3, 2, 2), (16, 16, 2, 2), (10, 6, 4, 4), (40, 3, 3, 3), (99, 99, 2, 1)]:
    tasks.append((Task(draw.integers(-10, 11, shape)), dim))
tasks.append((Task(draw.normal(size=(8, 5, 3))), 3))
assert all(classical_value(task, dim, Budget(deadline=0)).closed for task, dim in tasks)
assert not classical_value(named("torpedo-hard:7"), 7, Budget(deadline=0)).closed
print(*{"numba", "llvmlite", "highspy"} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr
