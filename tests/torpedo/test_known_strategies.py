import numpy as np
import pytest

from dimbound.models.catalogue import named, rac, torpedo
from dimbound.models.strategies import QuantumStrategy
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError
from dimbound.torpedo import known_strategies as known
from dimbound.torpedo.post_quantum import PostQuantumStrategy

QUBIT_OPTIMUM = (3 + 3**0.5) / 6
OPTIMA = {
    "torpedo:2": QUBIT_OPTIMUM,
    "torpedo-mod:2": QUBIT_OPTIMUM,
    "rac:2,2": np.cos(np.pi / 8) ** 2,
    "rac:3,2": QUBIT_OPTIMUM,
    "torpedo:3": 1,
    "torpedo-mod:5": 1,
    "torpedo:9": 1,
    "torpedo-hard:5": 1,
    "torpedo-hard:9": 1,
}


@pytest.mark.parametrize(("name", "value"), OPTIMA.items())
def test_builtin_strategies_are_optimal(name, value):
    task = named(name)
    strategy = known.builtin_strategy(task, task.dim)
    assert strategy.scenario == task.scenario
    assert float(task.score(strategy.behaviour())) == pytest.approx(value, abs=1e-11)


@pytest.mark.parametrize(
    ("name", "dim"),
    [("torpedo:3", 2), ("torpedo:4", 4), ("torpedo-mod:9", 9), ("rac:3,3", 3), ("rac:2,2", 3)],
)
def test_other_tasks_have_no_builtin_strategy(name, dim):
    assert known.builtin_strategy(named(name), dim) is None


@pytest.mark.parametrize(("name", "dim"), [("torpedo:3", 3), ("torpedo:101", 101)])
def test_a_name_alone_is_not_believed(name, dim):
    impostor = Task(np.roll(torpedo(3).numerators, 1, axis=2), name=name)
    assert known.builtin_strategy(impostor, dim) is None


@pytest.mark.parametrize("d", [3, 5, 9])
def test_the_projector_strategy_is_uniform_on_the_good_answers(d):
    behaviour = known.torpedo_perfect(d, mixed=True).behaviour()
    assert np.allclose(behaviour.probabilities, torpedo(d).numerators / (d - 1))


@pytest.mark.parametrize(("d", "value"), [(2, QUBIT_OPTIMUM), (3, 0.637341)])
def test_casaccino_scores(d, value):
    score = rac(d + 1, d).score(known.builtin_strategy(rac(d + 1, d), d).behaviour())
    assert float(score) == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "strategy"),
    [("torpedo:2", known.torpedo_post_quantum()), ("rac:4,3", known.casaccino_post_quantum(3))],
)
def test_post_quantum_strategies_are_perfect_and_not_quantum(name, strategy):
    assert named(name).score(strategy.behaviour()) == 1
    assert strategy.lowest_eigenvalue < -0.3
    assert not isinstance(strategy, QuantumStrategy)
    with pytest.raises(InputError, match="negative eigenvalue"):
        QuantumStrategy(strategy.operators, strategy.effects)


def test_post_quantum_operators_must_give_probabilities():
    good = known.torpedo_post_quantum()
    too_long = known.qubit_operators(2 * known.bloch_vectors(good.operators))
    with pytest.raises(InputError, match="do not give probabilities"):
        PostQuantumStrategy(too_long, good.effects, good.scenario).behaviour()


def test_qubit_states_are_the_printed_ones():
    x, y, z = known.PAULIS
    first = (np.eye(2) - (x + y + z) / 3**0.5) / 2
    expected = [gate @ first @ gate.conj().T for gate in (np.eye(2), z, x, x @ z)]
    assert np.allclose(known.torpedo_qubit().states, expected)
    ket = np.array([1, (1 - 1j) / 2**0.5]) / 2**0.5
    assert np.allclose(known.rac_qubit(2).states[1], np.outer(ket, ket.conj()))


def test_unsupported_sizes_are_named():
    with pytest.raises(InputError, match="2 or 3 bits"):
        known.rac_qubit(4)
    with pytest.raises(InputError, match="odd prime powers"):
        known.torpedo_perfect(4)
