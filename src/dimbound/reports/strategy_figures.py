"""Pictures of strategies: Wigner functions, colourings and Bloch vectors."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dimbound.algebra.arrays import Floats
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.reports.canvas import (
    INK,
    MUTED,
    QUANTUM,
    RULE,
    WARNING,
    blank,
    label,
    legend,
    load_matplotlib,
)
from dimbound.runtime.errors import InputError
from dimbound.torpedo.colourings import colouring as colours_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LINES = 8
"""Bob's lines are drawn for up to this many questions and messages."""

_PASTELS = ("#7fb3e0", "#f2b36b", "#86cdb0", "#d5a3d0", "#e6d66a", "#b8bec8", "#f0a0a0", "#b99b78")
_MOST_NUMBERED = 7
# The screen's two axes in Bloch space, for a view from a little above the equator.
_VIEW = np.array([[-0.423, 0.906, 0], [-0.204, -0.095, 0.974]])


def wigner(values: ArrayLike) -> Figure:
    """A Wigner function W[x, z], with x down the rows. Negative values are red."""
    grid = np.asarray(values)
    if grid.ndim != 2 or not 0 < len(grid) == grid.shape[1] or grid.dtype.kind not in "fiu":
        raise InputError("give the real d × d array that phase_space.wigner(state) returns.")
    figure, axes = blank(3.4)
    reach = abs(grid).max() or 1
    mesh = _grid(axes, grid, 0, 0, cmap="RdBu", vmin=-1.25 * reach, vmax=1.25 * reach)
    if len(grid) > _MOST_NUMBERED:
        figure.colorbar(mesh, label="W(x, z)")
    else:
        for (x, z), value in np.ndenumerate(grid):
            colour = "white" if abs(value) > 0.7 * reach else INK
            _write(axes, z + 0.5, x + 0.5, _simple(value), color=colour, size=3 + 33 / len(grid))
    _number_the_plane(axes, len(grid), len(grid))
    axes.invert_yaxis()
    return figure


def colouring(task: Task, strategy: ClassicalStrategy) -> Figure:
    """Alice's colouring of the plane, beside Bob's line for each message and question.

    A line is the set of inputs at which Bob's answer loses. Crosses mark where it meets Alice.
    """
    strategy.answers(task.scenario)
    colours, questions = colours_of(strategy), task.scenario.questions
    side, with_lines = len(colours), max(len(questions), strategy.dim) <= MOST_LINES
    height = (1.2 * strategy.dim - 0.2) * side
    span = 0.55 * len(questions) * side
    figure, axes = blank(2.9 if with_lines else 4.4)
    _grid(axes, _palette(strategy.dim)[colours], 0, 0, span)
    _number_the_plane(axes, side, span)
    if side <= 12:
        for (x, z), message in np.ndenumerate(colours):
            _write(axes, (z + 0.5) * span / side, (x + 0.5) * span / side, str(message))
    if with_lines:
        _bobs_lines(axes, task, strategy, span + 0.5 * side, (span - height) / 2)
    axes.invert_yaxis()
    return figure


def bloch(vectors: ArrayLike, post_quantum: ArrayLike | None = None) -> Figure:
    """Bloch vectors [state, (X, Y, Z)] in the sphere, and any `post_quantum` ones beyond it."""
    figure, axes = blank(3.4)
    _sphere(axes)
    states = _three_dimensional(vectors)
    across, up = _VIEW @ states.T
    axes.plot([0 * across, across], [0 * up, up], color=QUANTUM, lw=1.4)
    entries = {"states": axes.plot(across, up, "o", color=QUANTUM, ms=7)[0]}
    if post_quantum is not None:
        beyond = _three_dimensional(post_quantum) @ _VIEW.T
        for edge in combinations(beyond[:8], 2):
            axes.plot(*np.transpose(edge), color=WARNING, lw=0.6, alpha=0.45, zorder=1)
        entries["post-quantum operators"] = axes.plot(*beyond.T, "D", color=WARNING, ms=6)[0]
        legend(figure, dict(entries))
    return figure


def _bobs_lines(
    axes: Axes, task: Task, strategy: ClassicalStrategy, left: float, top: float
) -> None:
    colours, palette = colours_of(strategy), _palette(strategy.dim)
    side, pitch = len(colours), 1.2 * len(colours)
    for y, question in enumerate(task.scenario.questions):
        gains = task.numerators[:, y, : task.scenario.outcome_counts[y]]
        corner = left + y * pitch
        _write(axes, corner + side / 2, top, label(question), (0, 7))
        for message, row in enumerate(strategy.decoding):
            own, loses = colours == message, gains[:, row[y]] < gains.max(axis=1)
            cells = np.where(own[..., None], palette[message], [0.94, 0.95, 0.96])
            _grid(axes, cells, corner, top + message * pitch, linewidth=0.3)
            x, z = np.divmod(np.flatnonzero(loses), side)
            _shots(axes, corner + z + 0.5, top + message * pitch + x + 0.5, own[x, z], side)


def _shots(axes: Axes, across: Floats, down: Floats, hit: NDArray[np.bool_], side: int) -> None:
    size = 40 / side**2
    axes.plot(across[~hit], down[~hit], "o", color=INK, ms=size + 0.6, mew=0)
    axes.plot(across[hit], down[hit], "X", color=WARNING, ms=1.9 * size + 0.6, mew=0)


def _grid(
    axes: Axes, cells: NDArray[Any], left: float, top: float, span: float = 0, **style: Any
) -> Any:
    edges = np.linspace(0, span or len(cells), len(cells) + 1)
    style = {"edgecolors": "white", "linewidth": 3 / len(cells), **style}
    return axes.pcolormesh(left + edges, top + edges, cells, **style)


def _number_the_plane(axes: Axes, side: int, span: float) -> None:
    step = span / side
    for k in range(0, side, 1 + side // 13):
        _write(axes, (k + 0.5) * step, 0, str(k), (0, 7), color=MUTED)
        _write(axes, 0, (k + 0.5) * step, str(k), (-4, 0), ha="right", color=MUTED)
    _write(axes, span / 2, 0, "z", (0, 21), style="italic", size=11)
    _write(axes, 0, span / 2, "x", (-24, 0), style="italic", size=11)


def _write(
    axes: Axes, across: float, down: float, text: str, shift: tuple[int, int] = (0, 0), **style: Any
) -> None:
    """Text centred on a place in the drawing, and then moved by `shift` points."""
    style = {"ha": "center", "va": "center", "size": 9.5, "annotation_clip": False, **style}
    axes.annotate(text, (across, down), shift, textcoords="offset points", **style)


def _palette(count: int) -> Floats:
    load_matplotlib()
    from matplotlib import colormaps, colors

    if count <= len(_PASTELS):
        return np.array([colors.to_rgb(colour) for colour in _PASTELS])
    return np.array(0.4 + 0.6 * colormaps["turbo"](np.linspace(0, 1, count))[:, :3])


def _simple(value: float) -> str:
    """A short fraction where the value is one, and otherwise two decimals."""
    fraction = Fraction(float(value)).limit_denominator(99)
    return (str(fraction) if abs(fraction - value) < 1e-9 else f"{value:.2f}").replace("-", "−")


def _sphere(axes: Axes) -> None:
    angles = np.linspace(0, 2 * np.pi, 121)
    circle = np.array([np.cos(angles), np.sin(angles)])
    axes.fill(*circle, facecolor="#f1f5fa", edgecolor=MUTED, lw=0.9, zorder=0)
    for plane in ([0, 1], [0, 2]):
        axes.plot(*_VIEW[:, plane] @ circle, color=RULE, lw=0.9, zorder=0)
    for name, tip, reach in zip("XYZ", _VIEW.T, (2.4, 1.3, 1.2), strict=True):
        axes.plot(*np.outer(tip, [-1, reach - 0.15]), color=MUTED, lw=0.6, ls="--", zorder=0)
        _write(axes, reach * tip[0], reach * tip[1], name, style="italic", size=11)


def _three_dimensional(vectors: ArrayLike) -> Floats:
    array = np.asarray(vectors)
    if array.ndim != 2 or array.shape[1] != 3 or array.dtype.kind not in "fiu":
        raise InputError("give the real n × 3 array that strategies.bloch_vectors returns.")
    return array.astype(np.float64)
