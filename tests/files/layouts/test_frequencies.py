import numpy as np
import pytest
from files.samples import NO_STRAY_NOTICES

import dimbound as db

pytestmark = NO_STRAY_NOTICES


def test_rounded_probabilities_are_renormalised_with_a_notice(saved_as):
    with pytest.warns(db.Notice, match="renormalised"):
        behaviour = db.read_behaviour(saved_as("x,y,p0,p1,p2\n0,0,0.333,0.333,0.333"))
    assert behaviour.weights.tolist() == [[[1, 1, 1]]]


@pytest.mark.parametrize("text", ["x,y,p0,p1\n0,0,25%,75%", "x,y,p0 (%),p1 (%)\n0,0,25,75"])
def test_marked_percentages(saved_as, text):
    assert db.read_behaviour(saved_as(text)).weights.tolist() == [[[1, 3]]]


def test_unmarked_percentages_get_a_notice(saved_as):
    with pytest.warns(db.Notice, match="percentages"):
        assert db.read_behaviour(saved_as("x,y,p0,p1\n0,0,25,75")).weights.tolist() == [[[1, 3]]]


@pytest.mark.parametrize(
    ("cells", "cause"), [("0.501,0.495", "sum to 0.996"), ("-0.1,1.1", "is negative")]
)
def test_more_than_rounding_is_refused(saved_as, cells, cause):
    with pytest.raises(db.InputError, match=f"line 2: .*{cause}"):
        db.read_behaviour(saved_as(f"x,y,p0,p1\n0,0,{cells}"))


def test_the_counts_behind_frequencies(tmp_path):
    zeros = np.random.default_rng(0).integers(2000, size=(5, 4))
    np.savetxt(path := tmp_path / "frequencies.csv", zeros / 1999, delimiter=",")
    counts = db.read_counts(path, shots=1999)
    assert np.array_equal(counts.counts, np.stack([zeros, 1999 - zeros], axis=2))
    with pytest.warns(db.Notice, match="Check the number of shots"):
        assert (db.read_counts(path, shots=2000).shots == 2000).all()


def test_frequencies_too_coarse_for_their_shots_get_a_notice(saved_as):
    with pytest.warns(db.Notice, match="too coarse"):
        assert db.read_counts(saved_as("0.76,0.75"), shots=10**6).counts[0, 0, 0] == 760_000
