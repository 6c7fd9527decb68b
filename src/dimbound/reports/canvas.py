"""The look that all figures share. They are plain Figures, which pyplot knows nothing about."""

from __future__ import annotations

import os
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from dimbound.reports.escaping import mathtext

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, MUTED, RULE = "#1c2430", "#5b6675", "#d9dee5"
CLASSICAL, QUANTUM, MEASURED, WARNING = "#c9701a", "#1f66ad", "#1b8a6b", "#b3261e"
SERIES = (QUANTUM, CLASSICAL, MEASURED, "#a2539b", "#6b7280", "#3aa6d0", "#8a7a12")
MARKERS = ("o", "s", "^", "D", "v", "P")

WIDTH = 5.2
"""Inches. At this width the lettering is still legible on a phone."""

_LONGEST_LABEL = 28
_LINE_LENGTH = 66
_LOADING = threading.Lock()


def load_matplotlib() -> None:
    """Import it even if MPLBACKEND names a backend that is missing here. We use none.

    A shell that Jupyter starts inherits Jupyter's, and the import would fail on it.
    """
    with _LOADING:
        if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
            return
        backend = os.environ.pop("MPLBACKEND")
        try:
            import matplotlib
        finally:
            os.environ["MPLBACKEND"] = backend
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


def blank(height: float) -> tuple[Figure, Axes]:
    """A figure with one drawing area, in equal units and with no axes."""
    figure, axes = chart(height)
    axes.set_aspect("equal")
    axes.set_axis_off()
    return figure, axes


def chart(height: float) -> tuple[Figure, Axes]:
    """A figure with one pair of axes."""
    load_matplotlib()
    from matplotlib.figure import Figure

    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    axes = figure.add_subplot(axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(color=MUTED, labelcolor=INK, labelsize=9.5)
    return figure, axes


def legend(figure: Figure, entries: dict[str, Artist]) -> None:
    """A legend below the drawing, which grows to hold it. Its labels may be users' text."""
    if not entries:
        return
    labels = [label(text) for text in entries]
    widths = [len(text) + 6 for text in labels]
    columns = len(labels) if sum(widths) <= _LINE_LENGTH else max(_LINE_LENGTH // max(widths), 1)
    figure.set_figheight(figure.get_figheight() + 0.2 * ((len(labels) - 1) // columns))
    style: dict[str, Any] = {"frameon": False, "fontsize": 9.5, "handletextpad": 0.4}
    figure.legend(entries.values(), labels, loc="outside lower center", ncols=columns, **style)


def label(text: str) -> str:
    """A user's text, with its middle cut out if it would leave no room for the drawing."""
    kept = _LONGEST_LABEL // 2
    return mathtext(text if len(text) <= _LONGEST_LABEL else f"{text[:kept]}…{text[1 - kept :]}")


def series_style(index: int) -> dict[str, Any]:
    """A colour and a marker, so that series differ in grey too."""
    colour, marker = SERIES[index % len(SERIES)], MARKERS[index % len(MARKERS)]
    return {"color": colour, "marker": marker, "mec": "white", "mew": 0.5, "clip_on": False}
