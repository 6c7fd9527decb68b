"""Charts of results: brackets, levels of a hierarchy, the theorem and experiments."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from dimbound.models.task import Task
from dimbound.reports.bracket_charts import frame_rows, label_rows, note
from dimbound.reports.canvas import (
    CLASSICAL,
    INK,
    MEASURED,
    MUTED,
    QUANTUM,
    RULE,
    WARNING,
    chart,
    label,
    legend,
    series_style,
)
from dimbound.results.bounds import BoundsResult
from dimbound.results.bracket import Bracket, decimal_text
from dimbound.results.experiment import ExperimentResult
from dimbound.results.fraction import FractionResult
from dimbound.results.limited import limit_title
from dimbound.results.sweep import PointTheorem, SweepPoint, SweepResult
from dimbound.results.theorem import Theorem
from dimbound.runtime.errors import InputError

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Row = tuple[str, Bracket | None, Bracket | None]
"""A label, a classical bracket and a quantum one."""

Point = tuple[float, float, float]


def values(*results: BoundsResult | SweepResult) -> Figure:
    """Classical against quantum values, with a row for each task. An open bracket is a bar."""
    rows = [row for each in results for row in _value_rows(each)]
    if not rows:
        raise InputError("there is no classical or quantum value here, so nothing to draw.")
    figure, axes, entries = _bracket_rows(rows)
    frame_rows(figure, axes)
    legend(figure, entries)
    return figure


def experiment(result: ExperimentResult) -> Figure:
    """The measured score and its interval, against what each kind of message can reach."""
    bounds = sorted(result.proof.bounds, key=lambda each: each.dim)
    rows = [(f"d = {each.dim}", each.classical, each.quantum) for each in bounds]
    if limited := result.proof.limited:
        rows = [(limit_title(result), limited.classical, limited.quantum)]
    figure, axes, entries = _bracket_rows(rows)
    axes.axvspan(*result.interval, color=MEASURED, alpha=0.25, lw=0)
    entries["measured, with its interval"] = axes.axvline(result.score, color=MEASURED, lw=1)
    frame_rows(figure, axes)
    legend(figure, entries)
    return figure


def levels(*results: BoundsResult, marks: Mapping[str, float] | None = None) -> Figure:
    """The upper bound from each level tried on one task, above the best strategy's score.

    `marks` are further values to draw as labelled lines.
    """
    quantum = [each.quantum for each in results if each.quantum]
    steps = [
        (step, step.bound) for each in quantum for step in each.steps if step.bound is not None
    ]
    if not steps:
        raise InputError("no level of a hierarchy gave a bound here, so there is nothing to draw.")
    figure, axes = chart(1.5 + 0.45 * len(steps))
    lower = max(each.lower.value for each in quantum)
    for row, (_, bound) in enumerate(steps):
        axes.plot(
            [lower, bound], [row, row], color=QUANTUM, lw=7, alpha=0.25, solid_capstyle="butt"
        )
        note(axes, bound, row, decimal_text(bound, "upper", 7), QUANTUM)
    entries: dict[str, Artist] = {
        "best strategy": axes.axvline(lower, color=INK, lw=1),
        "upper bound": axes.plot(
            [bound for _, bound in steps], range(len(steps)), "o", color=QUANTUM
        )[0],
    }
    for name, value in (marks or {}).items():
        entries[name] = axes.axvline(value, color=WARNING, lw=1, ls="--")
    label_rows(axes, [f"{label(step.hierarchy)}\n{label(step.level)}" for step, _ in steps])
    frame_rows(figure, axes)
    legend(figure, entries)
    return figure


def theorem(*results: FractionResult | SweepResult) -> Figure:
    """The failure ε against NCF·ν, with a series for each task. No point can lie below the line."""
    series = _grouped(point for each in results for point in _theorem_points(each))
    if not series:
        raise InputError("there is no fraction with a task here, so nothing to draw.")
    figure, axes = chart(3.6)
    entries: dict[str, Artist] = {}
    for index, (name, points) in enumerate(series.items()):
        (least, most, failures), style = zip(*points, strict=True), series_style(index)
        axes.hlines(failures, least, most, color=style["color"], lw=3, alpha=0.35)
        entries[name] = axes.plot(least, failures, ls="", **style)[0]
    _forbidden_region(axes, [point for points in series.values() for point in points])
    legend(figure, entries)
    return figure


def noise(sweep: SweepResult) -> Figure:
    """The noncontextual fraction against the visibility, with a curve for each task of a sweep."""
    series = _grouped(
        (_point_name(each), (each.visibility, each.ncf.lower.value, each.ncf.upper.value))
        for each in sweep.points
        if each.ncf and each.visibility is not None
    )
    if not series:
        raise InputError("this sweep has no visibilities, so there is nothing to draw.")
    figure, axes = chart(3.4)
    entries: dict[str, Artist] = {}
    for index, (name, points) in enumerate(series.items()):
        (visibilities, low, high), style = zip(*sorted(points), strict=True), series_style(index)
        axes.vlines(visibilities, low, high, color=style["color"], lw=5, alpha=0.35)
        entries[name] = axes.plot(visibilities, low, lw=1, **style)[0]
    axes.set(xlabel="visibility", ylabel="noncontextual fraction", ylim=(-0.03, 1.03))
    axes.grid(color=RULE, lw=0.6)
    legend(figure, entries)
    return figure


def fraction(result: FractionResult) -> Figure:
    """The behaviour as one bar: its classical part, its contextual part and what is undecided."""
    figure, axes = chart(1.4)
    low, high = result.ncf.lower.value, result.ncf.upper.value
    parts = [("classical", 0, low, CLASSICAL), ("undecided", low, high, RULE)]
    entries: dict[str, Artist] = {
        name: axes.barh(0, end - start, left=start, color=colour)[0]
        for name, start, end, colour in [*parts, ("contextual", high, 1, QUANTUM)]
        if end - start > 1e-6
    }
    axes.set(xlim=(0, 1), yticks=[], xlabel="share of the behaviour")
    axes.spines["left"].set_visible(False)
    legend(figure, entries)
    return figure


def _name(task: Task, limit: str) -> str:
    name = task.name or "task"
    return name if limit == f"d = {task.dim}" else f"{name}, {limit}"


def _point_name(point: SweepPoint) -> str:
    return f"{point.name}, {point.other_limit or f'd = {point.dim}'}"


def _grouped(points: Iterable[tuple[str, Point]]) -> dict[str, list[Point]]:
    series: dict[str, list[Point]] = {}
    for name, point in points:
        series.setdefault(name, []).append(point)
    return series


def _theorem_points(result: FractionResult | SweepResult) -> Iterator[tuple[str, Point]]:
    """The least and the most that NCF·ν can be, and ε."""
    if isinstance(result, SweepResult):
        for each in result.points:
            if each.ncf and each.theorem:
                yield _point_name(each), _theorem_point(each.ncf, each.classical, each.theorem)
    elif result.task and result.theorem:
        point = _theorem_point(result.ncf, result.theorem.classical, result.theorem)
        yield _name(result.task, f"d = {result.dim}"), point


def _theorem_point(ncf: Bracket, classical: Bracket, sides: Theorem | PointTheorem) -> Point:
    hardest = sides.hardness + classical.upper.value - classical.lower.value
    return ncf.lower.value * sides.hardness, ncf.upper.value * hardest, sides.failure


def _value_rows(result: BoundsResult | SweepResult) -> list[Row]:
    if isinstance(result, BoundsResult):
        return [(_name(result.task, limit_title(result)), result.classical, result.quantum)]
    points = (each for each in result.points if each.visibility is None)
    return [(_point_name(each), each.classical, each.quantum) for each in points]


def _bracket_rows(rows: Sequence[Row]) -> tuple[Figure, Axes, dict[str, Artist]]:
    figure, axes = chart(1.1 + 0.38 * max(len(rows), 2))
    entries: dict[str, Artist] = {}
    for row, (_, classical, quantum) in enumerate(rows):
        if classical and quantum:
            axes.plot([classical.lower.value, quantum.lower.value], [row, row], color=MUTED, lw=1)
        if classical:
            entries["classical"] = _bracket(axes, classical, row, CLASSICAL, "s", 8)
            note(axes, classical.lower.value, row, _short(classical), CLASSICAL, side=-1)
        if quantum:
            entries["quantum"] = _bracket(axes, quantum, row, QUANTUM, "o", 6.5)
            note(axes, quantum.upper.value, row, _short(quantum), QUANTUM)
    label_rows(axes, [label(name) for name, _, _ in rows])
    return figure, axes, entries


def _bracket(axes: Axes, value: Bracket, row: int, colour: str, marker: str, size: float) -> Artist:
    ends = [value.lower.value, value.upper.value]
    axes.plot(ends, [row, row], color=colour, lw=7, alpha=0.3, solid_capstyle="butt")
    return axes.plot(ends[0], row, marker, color=colour, ms=size, mec="white", mew=0.5, zorder=3)[0]


def _short(value: Bracket) -> str:
    """A simple fraction, or four digits that both ends share, or else both ends rounded outward."""
    low, high = value.lower.number, value.upper.number
    if low == high and len(str(low)) < 8:
        return str(low)
    if (digits := f"{float(low):#.4g}") == f"{float(high):#.4g}":
        return digits.rstrip(".")
    return f"{decimal_text(low, 'lower', 4)} to {decimal_text(high, 'upper', 4)}"


def _forbidden_region(axes: Axes, points: list[Point]) -> None:
    highest = max((failure for _, _, failure in points), default=0) or 1
    right = 1.15 * (max((most for _, most, _ in points), default=0) or highest)
    axes.fill_between([0, right], [0, right], color=WARNING, alpha=0.08, lw=0)
    axes.plot([0, right], [0, right], color=WARNING, lw=1, zorder=1)
    axes.text(
        0.98,
        0.03,
        "ruled out: ε < NCF·ν",
        transform=axes.transAxes,
        ha="right",
        color=WARNING,
        size=9.5,
    )
    axes.set(xlim=(0, right), ylim=(0, max(right, 1.08 * highest)))
    axes.set(xlabel="NCF·ν", ylabel="failure ε")
