"""Figures of strategies and results. Each returns a matplotlib Figure, and leaves pyplot alone."""

from dimbound.reports.randomness_figure import randomness
from dimbound.reports.result_figures import experiment, fraction, levels, noise, theorem, values
from dimbound.reports.strategy_figures import bloch, colouring, wigner
from dimbound.reports.threshold_figure import threshold

__all__ = [
    "bloch",
    "colouring",
    "experiment",
    "fraction",
    "levels",
    "noise",
    "randomness",
    "theorem",
    "threshold",
    "values",
    "wigner",
]
