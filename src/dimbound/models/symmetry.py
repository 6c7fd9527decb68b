"""Finding the relabellings that leave an array [x, y, b] unchanged.

A relabelling is a permutation of *letters*: first the inputs, and then the effects (y, b), question
by question, without padding. That is the order of `array[:, scenario.valid]`.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.algebra.automorphisms import automorphisms
from dimbound.algebra.permutations import orbit_leaders
from dimbound.models.refinement import ColouredTable, hashed
from dimbound.models.relabelling import is_symmetry
from dimbound.models.scenario import Scenario
from dimbound.models.twins import Twins
from dimbound.runtime.budget import Budget

_MAX_VERTICES = 6000
_MAX_EDGES = 2_000_000
_MAX_GENERATORS = 200
_MAX_CHECKED_CELLS = 100_000_000


def find_symmetries(
    scenario: Scenario,
    values: NDArray[Any],
    effect_colours: Sequence[int] | None = None,
    *,
    input_colours: Sequence[int] | None = None,
    budget: Budget | None = None,
) -> list[Indices]:
    """At most 200 generators of relabellings that preserve the exact array `values`, each checked.

    Only relabellings that keep the given colours count. An array that is too large, or a budget
    that ends, gets a smaller group, which costs speed and never correctness.
    """
    budget = budget or Budget()
    if budget.expired:
        return []
    cells = hashed(values[:, scenario.valid])
    inputs, effects = _colours(input_colours, len(cells)), _colours(effect_colours, cells.shape[1])
    question = np.nonzero(scenario.valid)[0]
    table = ColouredTable(cells, hashed(inputs), hashed(effects), question).refined(budget)
    if table.colour_count == table.letters or budget.expired:
        return []
    colours = np.concatenate([inputs, effects])
    return [
        each
        for each in takewhile(lambda _: not budget.expired, _candidates(table, budget))
        if np.array_equal(colours[each], colours) and is_symmetry(scenario, values, each)
    ]


def _colours(given: Sequence[int] | None, count: int) -> NDArray[Any]:
    return np.zeros(count, dtype=int) if given is None else np.unique(given, return_inverse=True)[1]


def _candidates(table: ColouredTable, budget: Budget) -> Iterator[Indices]:
    twins = Twins.of(table)
    most = max(4, min(_MAX_GENERATORS, _MAX_CHECKED_CELLS // table.cells.size))
    found = _search(twins.merged.refined(budget), budget)
    # Generators are multiplied if there are too many, which may lose some symmetry.
    found = [reduce(np.take, each) for each in _batches(found, most // 2)]
    yield from map(twins.lifted, found)
    if twins.merged.letters == table.letters:
        return
    # Those carry the shuffles of one class of twins to every other class in its orbit.
    classes = twins.shuffles(np.array(orbit_leaders(found, twins.merged.letters)))
    for batch in _batches(classes, (most - len(found)) // 2):
        yield _cycled(batch, table.letters)
        if pairs := [each[:2] for each in batch if len(each) > 2]:
            yield _cycled(pairs, table.letters)


def _batches(items: list[Indices], most: int) -> list[list[Indices]]:
    return [items[k::most] for k in range(min(most, len(items)))]


def _cycled(classes: list[Indices], letters: int) -> Indices:
    """The relabelling that sends each twin to the next of its class."""
    relabelling = np.arange(letters)
    for twins in classes:
        relabelling[twins] = relabelling[np.roll(twins, -1, axis=0)]
    return relabelling


def _search(table: ColouredTable, budget: Budget) -> list[Indices]:
    """Generators from a graph with a vertex for each letter and each question."""
    questions = int(table.question[-1]) + 1
    if table.colour_count == table.letters or table.letters + questions > _MAX_VERTICES:
        return []
    inputs = len(table.inputs)
    shades = np.unique(table.cells, return_inverse=True)[1].reshape(table.cells.shape)
    # The commonest value gets no edges.
    shades = np.argsort(np.argsort(-np.bincount(shades.ravel()), kind="stable"))[shades]
    bits, first = int(shades.max()).bit_length(), table.letters + questions
    if first + inputs * bits > _MAX_VERTICES or np.bitwise_count(shades).sum() > _MAX_EDGES:
        return []

    # An edge has no colour, so each input has one copy for each bit of the shades.
    tints = [np.unique(each, return_inverse=True)[1] for each in (table.inputs, table.effects)]
    # With the effects' colours last, canonaut finds about half as many generators.
    colours = [tints[0], _MAX_VERTICES + tints[1], np.full(questions, inputs)]
    edges = [np.c_[inputs : table.letters, table.letters + table.question]]
    for bit in range(bits):
        copies = first + bit * inputs
        colours.append(np.full(inputs, copies))
        edges.append(np.c_[:inputs, copies : copies + inputs])
        edges.append(np.argwhere(shades >> bit & 1) + np.array([copies, inputs]))
    found = automorphisms(np.concatenate(colours), np.concatenate(edges), budget)
    return [generator[: table.letters] for generator in found]
