from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from dimbound.models.catalogue import torpedo
from dimbound.runtime.errors import InputError
from dimbound.studies.perfect_strategies import expected_unserved, torpedo_classical


@pytest.mark.parametrize("d", [4, 6, 9, 12, 13, 16, 29, 100])
def test_bob_never_hits_alice_modulo_d(d):
    strategy = torpedo_classical(d, modular=True, time_limit=0)
    assert strategy.dim <= d
    for x, z in product(range(d), repeat=2):
        lines = [x, *((q * x - z) % d for q in range(d))]
        assert all(np.not_equal(strategy.decoding[strategy.encoding[x * d + z]], lines))


@pytest.mark.parametrize("d", [4, 8, 9, 13, 16, 27])
def test_the_game_over_a_field_is_won(d):
    assert torpedo_classical(d, time_limit=0).score(torpedo(d)) == 1


def test_small_games_cannot_be_won():
    with pytest.raises(InputError, match=r"11/12.*from d = 4 up"):
        torpedo_classical(3)


def test_huge_planes_are_refused():
    with pytest.raises(InputError, match="up to d = 1024"):
        torpedo_classical(10**6)


def test_the_mean_of_the_counting_argument_is_the_mean_over_all_rows():
    wins, rows = torpedo(2).numerators, list(product(range(2), repeat=3))
    serves = [wins[:, range(3), row].all(axis=1) for row in rows]
    unserved = [int((~(first | second)).sum()) for first, second in product(serves, repeat=2)]
    assert expected_unserved(2) == Fraction(sum(unserved), len(unserved))


def test_counting_works_from_13_on():
    assert [d for d in range(4, 60) if expected_unserved(d) < 1] == list(range(13, 60))
