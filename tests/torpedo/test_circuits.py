from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from dimbound.models.catalogue import rac, torpedo
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError, LimitError
from dimbound.torpedo.classical_circuits import ClassicalCircuit, best_circuit, reversible_circuit
from dimbound.torpedo.colourings import colouring, from_colouring
from dimbound.torpedo.hidden_variables import HiddenVariableModel, torpedo_hidden_variables
from dimbound.torpedo.known_strategies import rac_qubit, torpedo_perfect
from dimbound.torpedo.quantum_circuits import QuantumCircuit, perfect_circuit


def same_behaviour(first, second):
    return np.allclose(first.behaviour().probabilities, second.behaviour().probabilities)


def random_channels(rng, count, d):
    isometries = np.linalg.qr(rng.normal(size=(count, 2 * d, d, 2)) @ [1, 1j]).Q
    return isometries.reshape(count, 2, d, d)


@pytest.mark.parametrize("d", [2, 3])
def test_classical_conversions_keep_the_behaviour(d):
    rng = np.random.default_rng(d)
    gates = (rng.dirichlet(np.ones(d), (count, d)).swapaxes(1, 2) for count in (d, d, 4))
    circuit = ClassicalCircuit(*gates)
    assert same_behaviour(circuit, circuit.to_strategy())
    assert same_behaviour(circuit, ClassicalCircuit.from_strategy(circuit.to_strategy()))
    assert not circuit.reversible


@pytest.mark.parametrize("d", [2, 3])
def test_quantum_conversions_keep_the_behaviour_of_mixed_states_and_povms(d):
    rng = np.random.default_rng(d)
    circuit = QuantumCircuit(np.eye(d)[1], *(random_channels(rng, n, d) for n in (d, d, 4)))
    assert same_behaviour(circuit, circuit.to_strategy())
    assert same_behaviour(circuit, QuantumCircuit.from_strategy(circuit.to_strategy()))


@pytest.mark.parametrize("d", [3, 5, 9])
def test_the_perfect_circuit_is_the_perfect_strategy(d):
    assert torpedo(d).score(perfect_circuit(d).behaviour()) == 1
    assert np.allclose(perfect_circuit(d).to_strategy().states, torpedo_perfect(d).states)


def test_the_explicit_models_win_33_of_36():
    circuit = reversible_circuit()
    assert circuit.reversible
    for model in (circuit, QuantumCircuit.from_classical(circuit), torpedo_hidden_variables()):
        assert torpedo(3).score(model.behaviour()) == Fraction(33, 36)


def test_only_the_perfect_circuit_is_negative():
    assert QuantumCircuit.from_classical(reversible_circuit()).wigner_form().lowest > -1e-12
    assert perfect_circuit(3).wigner_form().lowest == pytest.approx(-1 / 3)


def test_the_wigner_form_gives_the_behaviour():
    rng = np.random.default_rng(0)
    circuit = QuantumCircuit(np.eye(3)[0], *(random_channels(rng, n, 3) for n in (3, 3, 2)))
    form = circuit.wigner_form()
    sequences = product(form.x_gates, form.z_gates, form.q_gates)
    expected = [form.readout @ q @ z @ x @ form.initial for x, z, q in sequences]
    assert np.allclose(circuit.behaviour().probabilities.reshape(-1, 3), expected)


@pytest.mark.parametrize("reversible", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_search_agrees_with_trying_every_circuit(seed, reversible):
    gains = np.random.default_rng(seed).integers(-9, 10, (4, 2, 2))
    gates = [(0, 1), (1, 0)] if reversible else list(product(range(2), repeat=2))
    contexts = list(product(range(2), repeat=3))
    expected = max(
        sum(gains[2 * x + z, q, g[4 + q][g[2 + z][g[x][0]]]] for x, z, q in contexts)
        for g in product(gates, repeat=6)
    )
    best = best_circuit(Task(gains), reversible=reversible)
    assert Task(gains).score(best.behaviour()) == expected
    assert best.reversible or not reversible


@pytest.mark.parametrize(("d", "value"), [(2, Fraction(9, 12)), (3, Fraction(33, 36))])
def test_the_search_finds_the_classical_value(d, value):
    assert torpedo(d).score(best_circuit(torpedo(d)).behaviour()) == value


def test_a_colouring_gets_its_best_decoding():
    task = Task([[[1, -1], [-1, -2, -3]], [[0, 3], [-3, -2, -1]], [[2, 0], [-5, -1, -4]]])
    rows = list(product(range(2), range(3)))
    best = max(ClassicalStrategy((0, 1, 0), pair).score(task) for pair in product(rows, repeat=2))
    strategy = from_colouring(task, [0, 1, 0])
    assert strategy.score(task) == best
    model = HiddenVariableModel.from_strategy(strategy, task.scenario)
    assert model.behaviour() == strategy.behaviour(task.scenario)


def test_a_colouring_comes_back():
    colours = [[0, 0, 1], [1, 0, 2], [2, 2, 1]]
    assert colouring(from_colouring(torpedo(3), colours)).tolist() == colours


ONE = [np.eye(2)]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: best_circuit(torpedo(4)), LimitError, "d = 2 and d = 3"),
        (lambda: best_circuit(rac(3, 2)), InputError, "needs 4 inputs"),
        (lambda: QuantumCircuit.from_strategy(rac_qubit(3)), InputError, "needs 4 inputs"),
        (lambda: ClassicalCircuit(ONE, [np.ones((2, 2))], ONE), InputError, "z_gates.*sum to 1"),
        (lambda: ClassicalCircuit(ONE, [np.eye(3)], ONE), InputError, "of one size"),
        (lambda: ClassicalCircuit(ONE, ONE, ONE, torpedo(2).scenario), InputError, "not fit"),
        (lambda: ClassicalCircuit.from_maps([0, 2], [0, 1], [0, 1]), InputError, "sum to 1"),
        (lambda: QuantumCircuit([1, 0], ONE, ONE, [np.ones((2, 2))]), InputError, "the trace"),
        (lambda: QuantumCircuit([1, 1], ONE, ONE, ONE), InputError, "trace 1"),
        (lambda: QuantumCircuit([1, 0, 0], ONE, ONE, ONE), InputError, "shape"),
        (lambda: HiddenVariableModel(np.eye(3), ONE), InputError, "3 hidden values"),
        (lambda: from_colouring(torpedo(2), [0, 1, 2]), InputError, "each of 4 inputs"),
        (lambda: colouring(ClassicalStrategy((0, 0), ((0,),))), InputError, "square"),
        (
            lambda: QuantumCircuit.from_classical(ClassicalCircuit.from_maps(*[[0, 0]] * 3)),
            InputError,
            "permutations",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
