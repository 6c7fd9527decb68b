import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import dimbound as db
from dimbound import figures
from dimbound.results.bracket import Bound, Bracket


@pytest.fixture(scope="module")
def qubit():
    return db.bounds(db.tasks.torpedo(2), time_limit=0)


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def points(figure, marker):
    lines = [line for line in figure.axes[0].lines if line.get_marker() == marker]
    return np.concatenate([line.get_xydata() for line in lines])


def test_wigner_puts_x_down_the_rows():
    state = db.strategies.torpedo_perfect(3).states[2 * 3 + 0]
    figure = figures.wigner(db.phase_space.wigner(state))
    assert [text.xy for text in figure.axes[0].texts if text.get_text() == "−1/3"] == [(0.5, 2.5)]
    assert texts(figure).count("1/6") == 8
    assert figure.axes[0].yaxis_inverted()


@pytest.mark.parametrize("d", [2, 3, 5])
def test_a_colouring_has_a_cross_for_each_lost_context(d):
    task = db.tasks.torpedo(d)
    strategy = db.strategies.from_colouring(task, np.random.default_rng(d).permutation(d * d) % d)
    figure, contexts = figures.colouring(task, strategy), d * d * (d + 1)
    assert len(points(figure, "X")) == (1 - strategy.score(task)) * contexts
    assert len(points(figure, "X")) + len(points(figure, "o")) == contexts


def test_the_bloch_view_keeps_lengths():
    tips = points(figures.bloch(np.eye(3)), "o")
    assert tips.T @ tips == pytest.approx(np.eye(2), abs=2e-3)


def test_values_are_drawn_where_they_lie(qubit):
    figure = figures.values(qubit)
    assert points(figure, "s")[0, 0] == 3 / 4
    assert points(figure, "o")[0, 0] == pytest.approx((3 + math.sqrt(3)) / 6)
    assert texts(figure) == ["3/4", "0.7887"]


def test_an_open_bracket_is_rounded_outward_and_its_note_fits(qubit):
    wide = Bracket(Bound.of(Fraction(2, 3), "strategy"), Bound.of(Fraction(7, 9), "search"), False)
    figure = figures.values(replace(qubit, classical=wide))
    assert texts(figure)[0] == "0.6666 to 0.7778"
    figure.draw_without_rendering()
    frame = figure.axes[0].bbox
    for text in figure.axes[0].texts:
        assert frame.x0 < text.get_window_extent().x0 < text.get_window_extent().x1 < frame.x1


def test_a_closed_bracket_does_not_look_like_a_gap(qubit):
    figure = figures.levels(qubit)
    assert texts(figure) == ["0.7886752"]
    assert np.ptp(figure.axes[0].get_xlim()) > 1e-3


def test_the_theorem_and_the_fraction_follow_the_closed_forms():
    task, visibilities = db.tasks.torpedo(3), np.array([0.5, 0.8, 1])
    fractions, failures = np.minimum(1, 4 * (1 - visibilities)), (1 - visibilities) / 3
    sweep = db.sweep([task], visibilities=visibilities, time_limit=0, workers=1)
    singles = [db.noncontextual_fraction(task, visibility=v, time_limit=0) for v in visibilities]
    for figure in (figures.theorem(sweep), figures.theorem(*singles)):
        assert points(figure, "o") == pytest.approx(np.c_[fractions / 12, failures])
    assert points(figures.noise(sweep), "o") == pytest.approx(np.c_[visibilities, fractions])
    bars = figures.fraction(singles[1]).axes[0].patches
    assert [bar.get_width() for bar in bars] == pytest.approx([0.8, 0.2])


def test_the_witness_s_score_meets_its_classical_bound_at_the_threshold():
    figure = figures.threshold(db.threshold(db.tasks.torpedo(3)))
    assert points(figure, "o") == pytest.approx(np.array([[3 / 4, 11 / 12]]))
    assert figure.axes[0].lines[1].get_xydata() == pytest.approx(np.array([[0, 2 / 3], [1, 1]]))
    assert texts(figure) == ["3/4"]
    assert not figures.threshold(db.threshold(db.tasks.rac(2, 2), 4)).axes[0].lines


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: figures.wigner(np.eye(3, dtype=complex)), "phase_space.wigner"),
        (lambda: figures.bloch(np.zeros((4, 2, 2))), "bloch_vectors"),
        (lambda: figures.values(), "nothing to draw"),
        (lambda: figures.levels(), "nothing to draw"),
        (lambda: figures.theorem(db.SweepResult(())), "nothing to draw"),
        (lambda: figures.noise(db.SweepResult(())), "nothing to draw"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(db.InputError, match=cause):
        call()
