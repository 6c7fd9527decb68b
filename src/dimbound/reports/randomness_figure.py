"""The chart of certified randomness."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from dimbound.reports.canvas import CLASSICAL, INK, QUANTUM, chart, legend
from dimbound.results.bracket import decimal_text
from dimbound.results.randomness import RandomnessResult

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure

_SAMPLES = 400
_NEARLY_CERTAIN = 1 - 1e-4


def randomness(result: RandomnessResult) -> Figure:
    """The min-entropy against the score: what is certified, and what Eve's best attacks leave."""
    figure, axes = chart(3.4)
    score, bits = float(result.score), result.min_entropy.lower
    corners = np.array(result.proof.figures or [(score, result.guessing.lower.value)])
    top = corners[-1, 0]
    onset = max(corners[corners[:, 1] > _NEARLY_CERTAIN, 0], default=corners[0, 0])
    margin = (top - onset) / 4 or float(result.task.ceiling - result.task.floor) / 10 or 1
    # The curve is steepest at the top.
    scores = top - (top - min(onset - margin, score)) * np.linspace(1, 0, _SAMPLES) ** 2
    proven = [float(result.proof.guessing_at(Fraction(each))) for each in scores]
    certified, left = -np.log2(proven), -np.log2(np.interp(scores, *corners.T))
    axes.fill_between(scores, certified, color=QUANTUM, alpha=0.12, lw=0)
    entries: dict[str, Artist] = {
        "certified": axes.plot(scores, certified, color=QUANTUM)[0],
        "left by an attack": axes.plot(scores, left, color=CLASSICAL, lw=1, ls="--")[0],
        "this score": axes.plot(score, bits.value, "o", color=INK, mec="white", clip_on=False)[0],
    }
    text = decimal_text(bits.number, "lower", 6)
    axes.annotate(text, (score, bits.value), (-6, 6), textcoords="offset points", ha="right")
    axes.set(xlabel="score", ylabel="min-entropy, bits for each round")
    axes.set_ylim(0, 1.08 * max(left.max(), bits.value, 0.01))
    legend(figure, entries)
    return figure
