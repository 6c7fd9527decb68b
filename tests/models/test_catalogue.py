import numpy as np
import pytest

import dimbound as db
from dimbound.algebra.fields import galois_field


@pytest.mark.parametrize("order", [2, 4, 5, 8, 9, 25, 27])
def test_the_tables_make_a_field(order):
    field = galois_field(order)
    add, times, every = field.add, field.multiply, np.arange(order)
    a, b, c = np.indices((order,) * 3)
    assert (times[a, add[b, c]] == add[times[a, b], times[a, c]]).all()
    assert (times[a, times[b, c]] == times[times[a, b], c]).all()
    assert (add[every, field.negate] == 0).all()
    assert (times[every, field.inverse][1:] == 1).all()
    assert (field.trace[add] == (field.trace[:, None] + field.trace) % field.characteristic).all()


@pytest.mark.parametrize("d", [2, 3, 6])
def test_the_torpedo_game_forbids_the_line_through_alice_s_point(d):
    wins = db.tasks.torpedo(d).numerators
    for x, z in np.ndindex(d, d):
        forbidden = [x, *((q * x - z) % d for q in range(d))]
        assert np.nonzero(wins[x * d + z] == 0)[1].tolist() == forbidden


@pytest.mark.parametrize(("name", "is_plane"), [("torpedo:4", True), ("torpedo-mod:4", False)])
def test_two_points_share_exactly_one_line_only_over_a_field(name, is_plane):
    lines = (db.tasks.named(name).numerators == 0).reshape(16, -1).astype(int)
    assert ((lines @ lines.T)[np.triu_indices(16, 1)] == 1).all() == is_plane


def test_a_code_asks_for_digits_from_the_left():
    task = db.tasks.rac(3, 2)
    assert task.scenario.inputs[3] == "011"
    assert task.numerators[3].argmax(axis=1).tolist() == [0, 1, 1]


def test_the_dimension_witness():
    assert db.tasks.gallego(3).numerators[:, :, 0].tolist() == [[1, 1], [1, -1], [-1, 0]]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("torpeedo:3", "unknown task.*torpedo:D"),
        ("rac:3", "must be written rac:N,K"),
        ("torpedo:1", "at least 2"),
        ("torpedo-hard:6", "odd prime power"),
        ("torpedo:1000", "limit"),
        ("rac:40,2", "limit"),
        ("rac:999999999999,2", "limit"),
    ],
)
def test_bad_names_are_explained(name, cause):
    with pytest.raises(db.InputError, match=cause):
        db.tasks.named(name)
