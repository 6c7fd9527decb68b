"""The figures that suit each kind of result, with their captions."""

from __future__ import annotations

import base64
import io
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from dimbound.models.catalogue import torpedo
from dimbound.models.noise import LEVEL_NAMES
from dimbound.reports.canvas import load_matplotlib
from dimbound.reports.randomness_figure import randomness
from dimbound.reports.result_figures import experiment, fraction, levels, noise, theorem, values
from dimbound.reports.strategy_figures import MOST_LINES, bloch, colouring, wigner
from dimbound.reports.threshold_figure import threshold
from dimbound.results.bounds import BoundsResult
from dimbound.results.experiment import ExperimentResult
from dimbound.results.fraction import FractionResult
from dimbound.results.limited import limit_of
from dimbound.results.randomness import RandomnessResult
from dimbound.results.reproduction import FigureData, Reproduction
from dimbound.results.summary import Result
from dimbound.results.sweep import SweepResult
from dimbound.results.threshold import ThresholdResult
from dimbound.runtime.global_state import ignoring_warnings
from dimbound.torpedo.known_strategies import bloch_vectors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Shown = TypeVar("Shown", bound=Result)

_ONE_PAGE_AT_A_TIME = threading.Lock()  # matplotlib has one style for all threads.

_LINES = (
    "The large grid gives Alice's message. The small ones have a row for each message and a column "
    "for each question: dots mark where Bob's answer loses, and crosses where Alice may be there."
)
_BRACKETS = "A marker is a strategy's score, and a bar runs from it to the upper bound."
_SLACK = "A point on the line has no slack. A bar spans the brackets on NCF and ν."


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    source: str

    @classmethod
    def of(cls, title: str, caption: str, figure: Figure) -> Picture:
        """The figure as a data URL, so that the page needs no other file."""
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
        encoded = base64.b64encode(svg.getvalue()).decode()
        return cls(title, caption, f"data:image/svg+xml;base64,{encoded}")


def drawn(pictures: Iterable[Picture]) -> list[Picture]:
    """Draw what a generator below yields, the same whatever the reader's settings are."""
    load_matplotlib()
    from matplotlib import style

    # A label may use letters that the font lacks. The tables still show them.
    quiet = ignoring_warnings("Glyph|Matplotlib currently does not support")
    with _ONE_PAGE_AT_A_TIME, style.context(["default", {"svg.hashsalt": "dimbound"}]), quiet:
        return list(pictures)


def of_experiment(result: ExperimentResult) -> Iterator[Picture]:
    caption = f"Messages whose upper bound lies left of the interval are ruled out. {_BRACKETS}"
    yield Picture.of("The score against the bounds", caption, experiment(result))


def of_bounds(result: BoundsResult) -> Iterator[Picture]:
    yield Picture.of("The values", _BRACKETS, values(result))
    quantum, d = result.quantum, result.task.scenario.shape[2]
    if quantum and sum(step.bound is not None for step in quantum.steps) > 1:
        caption = "The quantum value lies within every bar."
        yield Picture.of("The bracket by level", caption, levels(result))
    if quantum and (states := quantum.strategy.states).shape[1] == 2:
        caption = "The Bloch vectors of the states that score the quantum lower bound."
        yield Picture.of("The qubit states", caption, bloch(bloch_vectors(states)))
    on_a_plane = result.task.scenario.shape == (d * d, d + 1, d)
    levels_sent = limit_of(result).qudit
    if result.classical and on_a_plane and levels_sent and max(d + 1, levels_sent) <= MOST_LINES:
        figure = colouring(result.task, result.classical.strategy)
        yield Picture.of("The best classical strategy found", _LINES, figure)


def of_fraction(result: FractionResult) -> Iterator[Picture]:
    caption = "The classical part is the noncontextual fraction, NCF."
    yield Picture.of("The parts of the behaviour", caption, fraction(result))
    if result.task and result.theorem:
        yield Picture.of("The theorem ε ≥ NCF·ν", _SLACK, theorem(result))


def of_threshold(result: ThresholdResult) -> Iterator[Picture]:
    name, whose = LEVEL_NAMES[result.noise], result.task and result.task.name
    title = f"The critical {name} on {whose}" if whose else f"The critical {name}"
    lower = result.critical.lower.text("lower")
    caption = f"A classical model explains the behaviour up to the {name} {lower}."
    if result.critical.witness:
        caption += " Right of the dot, no classical message matches its score on the witness."
    yield Picture.of(title, caption, threshold(result))


def of_randomness(result: RandomnessResult) -> Iterator[Picture]:
    caption = (
        "The true min-entropy lies between the two curves, which end at the best score found. "
        "They were made to meet only at this score."
    )
    yield Picture.of("Min-entropy against the score", caption, randomness(result))


def of_sweep(result: SweepResult) -> Iterator[Picture]:
    if any(point.visibility is None for point in result.points):
        yield Picture.of("The values", _BRACKETS, values(result))
    if any(point.ncf and point.visibility is not None for point in result.points):
        caption = "A marker is a lower bound, and a bar runs from it to the upper bound."
        yield Picture.of("The noncontextual fraction under noise", caption, noise(result))
    if any(point.ncf and point.theorem for point in result.points):
        yield Picture.of("The theorem ε ≥ NCF·ν", _SLACK, theorem(result))


def of_reproduction(result: Reproduction) -> Iterator[Picture]:
    """An interrupted run lacks some results, and so some figures."""
    data = result.proof.figures
    bounds = {each.name: each.result for each in result.proof.bounds}
    fractions = {each.name: each.result for each in result.proof.fractions}
    if shown := _pick(bounds, data.values):
        yield Picture.of("Classical against quantum values", _BRACKETS, values(*shown))
    yield from _of_paper_strategies(data)
    yield from _of_paper_theorem(_pick(fractions, data.noise), _pick(fractions, data.random))
    for each in result.proof.thresholds:
        yield from of_threshold(each.result)
    tried = _pick(bounds, data.levels)
    if any(step.bound for each in tried if each.quantum for step in each.quantum.steps):
        caption = (
            "The Torpedo Game has the greater advantage only if the code's quantum value lies left "
            "of the dashed line."
        )
        figure = levels(*tried, marks={"a tie with the game": data.level_to_beat})
        yield Picture.of("The (4,1)₃ code, level by level", caption, figure)


def _pick(results: Mapping[str, Shown], names: tuple[str, ...]) -> list[Shown]:
    return [results[name] for name in names if name in results]


def _of_paper_theorem(
    noisy: list[FractionResult], drawn: list[FractionResult]
) -> Iterator[Picture]:
    if noisy:
        caption = (
            "The perfect qutrit strategy, from visibility 1 at the origin down to 0.5. The points "
            "leave the line only once the behaviour is wholly classical."
        )
        yield Picture.of("The theorem under noise", caption, theorem(*noisy))
    if drawn:
        caption = "Seeded random behaviours that lean towards winning. They need not be quantum."
        yield Picture.of("The theorem on random behaviours", caption, theorem(*drawn))


def _of_paper_strategies(data: FigureData) -> Iterator[Picture]:
    caption = (
        "The Wigner function of the qutrit sent from (2, 0). Every line through that point sums to "
        "0, so Bob never fires along one."
    )
    yield Picture.of("Why the qutrit always wins", caption, wigner(data.wigner))
    caption = "The best states form a tetrahedron, which wins always only if stretched by √3."
    figure = bloch(data.qubit_vectors, data.post_quantum_vectors)
    yield Picture.of("Why the qubit does not", caption, figure)
    for strategy in data.colourings:
        figure = colouring(torpedo(strategy.dim), strategy)
        yield Picture.of(f"The paper's colouring for d = {strategy.dim}", _LINES, figure)
