"""Charts with one row for each bracket, and its numbers written beside it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dimbound.reports.canvas import RULE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GAP_POINTS = 7
# As shares of the width of the axes.
_MARGIN, _LONGEST_NOTE = 0.03, 0.42


def label_rows(axes: Axes, labels: list[str]) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set(ylim=(len(labels) - 0.4, -0.6), xlabel="score")
    axes.locator_params(axis="x", nbins=6)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", color=RULE, lw=0.6)


def note(axes: Axes, value: float, row: int, text: str, colour: str, side: int = 1) -> None:
    """Text to the right of a value, or with `side=-1` to its left."""
    axes.annotate(
        text,
        (value, row),
        (_GAP_POINTS * side, -0.5),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="center",
        color=colour,
        size=9,
        bbox={"color": "white", "alpha": 0.85, "pad": 0.5, "lw": 0},
        annotation_clip=False,
        in_layout=False,
    )


def frame_rows(figure: Figure, axes: Axes) -> None:
    """Choose the range of scores so that every note fits inside the axes."""
    low, high = axes.dataLim.intervalx
    # Without a least range, the rounding error of a closed bracket would look like a gap.
    reach = max((high - low) / 2, abs(high + low) / 1000) or 1
    first, last = (low + high) / 2 - reach, (low + high) / 2 + reach
    axes.set_xlim(first, last)
    figure.draw_without_rendering()
    notes = [_extent(axes, each) for each in axes.texts]
    start, end = first, last
    # A wider range makes each note cover more of it, so the range is a fixed point.
    for _ in range(12):
        span = end - start
        start = min(first, *(at + left * span for at, left, _ in notes)) - _MARGIN * span
        end = max(last, *(at + right * span for at, _, right in notes)) + _MARGIN * span
    axes.set_xlim(start, end)


def _extent(axes: Axes, text: Any) -> tuple[float, float, float]:
    """A note's value, and how far it reaches from there each way, in widths of the axes."""
    anchor = axes.transData.transform(text.xy)[0]
    ends = (text.get_window_extent().intervalx - anchor) / axes.bbox.width
    left, right = ends.clip(-_LONGEST_NOTE, _LONGEST_NOTE)
    return text.xy[0], left, right
