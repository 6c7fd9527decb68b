"""What the page of each kind of result shows beside its summary. `LAYOUTS` lists the kinds."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from dimbound.algebra.arrays import Integers
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.reports import figure_choice
from dimbound.reports.figure_choice import Picture
from dimbound.results.bounds import BoundsResult, steps_table
from dimbound.results.experiment import ExperimentResult
from dimbound.results.fraction import FractionResult
from dimbound.results.randomness import RandomnessResult
from dimbound.results.reproduction import Reproduction
from dimbound.results.summary import Result, Table
from dimbound.results.sweep import SweepPoint, SweepResult
from dimbound.results.threshold import ThresholdResult

_MOST_ROWS, _MOST_ACROSS = 64, 16

Tables = dict[str, Table]


@dataclass(frozen=True)
class Layout:
    """Each function takes the result. `Layout()` shows the summary alone."""

    pictures: Callable[[Any], Iterable[Picture]] = lambda _: ()
    tables: Callable[[Any], Tables] = lambda _: {}
    lead: Callable[[Any], str] = lambda _: ""
    arranged: Callable[[Any], Result] = lambda result: result
    template: str = "result"
    figures_first: bool = False


def _bounds_tables(result: BoundsResult) -> Tables:
    quantum = result.quantum
    steps = {"Levels tried": steps_table(quantum)} if quantum and quantum.steps else {}
    return steps | _coefficients(result.task)


def _experiment_tables(result: ExperimentResult) -> Tables:
    counts = result.counts
    return _coefficients(result.task) | _listing("Counts", counts.scenario, counts.counts)


def _randomness_tables(result: RandomnessResult) -> Tables:
    counts = result.counts
    measured = {} if counts is None else _listing("Counts", counts.scenario, counts.counts)
    return _coefficients(result.task) | measured


def _threshold_tables(result: ThresholdResult) -> Tables:
    return _coefficients(result.critical.witness, "The witness") | _model(result)


def _model(result: ThresholdResult) -> Tables:
    """Each term's weight, Alice's message for each input, and Bob's answers to each message."""
    terms, scenario = result.critical.model, result.behaviour_at(1).scenario
    if not 0 < len(terms) <= _MOST_ROWS or max(scenario.shape[:2]) > _MOST_ACROSS:
        return {}

    def answers(row: tuple[int, ...]) -> str:
        return ", ".join(labels[b] for labels, b in zip(scenario.outcomes, row, strict=True))

    rows = tuple(
        (
            f"{float(term.weight):.9g}",
            " ".join(map(str, term.strategy.encoding)),
            "; ".join(f"{m}: {answers(row)}" for m, row in enumerate(term.strategy.decoding)),
        )
        for term in terms
    )
    averaged = ", before the average over symmetries" if result.critical.proof.symmetries else ""
    header = ("weight", "message for each input", "answers to each message")
    return {f"The classical model{averaged}": Table(header, rows)}


def _coefficients(task: Task | None, heading: str = "Coefficients") -> Tables:
    if task is None:
        return {}
    return _listing(heading, task.scenario, task.numerators, task.denominator)


def _listing(
    heading: str, scenario: Scenario, numerators: Integers, denominator: int = 1
) -> Tables:
    """The array with a row for each input and a column for each question, if it fits a page."""
    if len(scenario.inputs) > _MOST_ROWS or sum(scenario.outcome_counts) > _MOST_ACROSS:
        return {}
    questions = zip(scenario.questions, scenario.outcomes, strict=True)
    header = ("x", *(f"y = {y}; b = {', '.join(outcomes)}" for y, outcomes in questions))
    rows = tuple(
        (x, *(", ".join(str(Fraction(each, denominator)) for each in cell) for cell in row))
        for x, row in zip(scenario.inputs, scenario.ragged(numerators), strict=True)
    )
    return {heading: Table(header, rows)}


def _in_reading_order(sweep: SweepResult) -> SweepResult:
    """A sweep's file lists its points as they finished. Here numbers in names sort by value."""

    def place(point: SweepPoint) -> tuple[object, ...]:
        name = re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), point.name)
        kind, _, rest = point.other_limit.partition(":")
        numbers = re.findall(r"([0-9]{1,200})(?:/([1-9][0-9]{0,200}))?", rest)
        limit = kind, [Fraction(int(top), int(bottom or 1)) for top, bottom in numbers], rest
        return point.visibility is not None, name, limit, point.dim or 0, point.visibility or 0

    return SweepResult(tuple(sorted(sweep.points, key=place)))


LAYOUTS: dict[type[Result], Layout] = {
    BoundsResult: Layout(figure_choice.of_bounds, _bounds_tables),
    FractionResult: Layout(figure_choice.of_fraction, lambda result: _coefficients(result.task)),
    ThresholdResult: Layout(figure_choice.of_threshold, _threshold_tables),
    RandomnessResult: Layout(
        figure_choice.of_randomness, _randomness_tables, lead=lambda result: result.conclusion
    ),
    ExperimentResult: Layout(
        figure_choice.of_experiment, _experiment_tables, lead=lambda result: result.conclusion
    ),
    SweepResult: Layout(figure_choice.of_sweep, arranged=_in_reading_order, figures_first=True),
    Reproduction: Layout(figure_choice.of_reproduction, template="reproduction"),
}
