"""The chart of a noise threshold."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dimbound.models.noise import LEVEL_NAMES
from dimbound.reports.canvas import CLASSICAL, INK, QUANTUM, RULE, chart, legend
from dimbound.results.threshold import ThresholdResult

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure


def threshold(result: ThresholdResult) -> Figure:
    """The levels at which the behaviour is classical, and the witness's score at each level."""
    critical, name = result.critical, LEVEL_NAMES[result.noise]
    witness, value = critical.witness, critical.witness_value
    figure, axes = chart(3.4 if witness else 1.6)
    low, high = critical.lower.value, critical.upper.value
    entries: dict[str, Artist] = {
        "classical": axes.axvspan(0, low, color=CLASSICAL, alpha=0.15, lw=0)
    }
    if not critical.closed:
        entries["undecided"] = axes.axvspan(low, high, color=RULE, alpha=0.6, lw=0)
    if witness is None or value is None:
        axes.set(yticks=[])
        axes.spines["left"].set_visible(False)
    else:
        scores = [float(witness.score(result.behaviour_at(level))) for level in (0, 1)]
        bound = value.upper.value
        entries["classical bound"] = axes.axhline(bound, color=CLASSICAL, lw=1, ls="--")
        entries["the behaviour"] = axes.plot([0, 1], scores, color=QUANTUM)[0]
        axes.plot(high, bound, "o", color=INK, mec="white", mew=0.5, clip_on=False)
        text = critical.upper.text("upper")
        axes.annotate(text, (high, bound), (-6, 6), textcoords="offset points", ha="right")
        axes.set(ylabel="score on the witness")
    axes.set(xlim=(0, 1), xlabel=name)
    legend(figure, entries)
    return figure
