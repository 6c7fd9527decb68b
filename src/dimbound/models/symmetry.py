"""Finding the relabellings that leave an array [x, y, b] unchanged.

A relabelling is a permutation of *letters*: first the inputs, and then the effects (y, b), question
by question, without padding. That is the order of `array[:, scenario.valid]`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.models.relabelling import is_symmetry
from dimbound.models.scenario import Scenario

_MAX_VERTICES = 6000


def find_symmetries(
    scenario: Scenario, values: NDArray[Any], effect_colours: Sequence[int] | None = None
) -> list[Indices]:
    """Generators of the relabellings that preserve the exact array `values`, each one checked.

    With `effect_colours`, only relabellings that keep each effect's colour count. An array too
    large to search gets no generators, which costs speed and never correctness.
    """
    from canonaut import raw

    matrix = values[:, scenario.valid]
    inputs, effects = matrix.shape
    shades = np.unique(matrix, return_inverse=True)[1].reshape(matrix.shape)
    # The commonest value gets no edges.
    shades = np.argsort(np.argsort(-np.bincount(shades.ravel()), kind="stable"))[shades]
    letters, bits = inputs + effects, int(shades.max()).bit_length()
    questions = len(scenario.questions)
    if letters + questions + inputs * bits > _MAX_VERTICES:
        return []

    # An edge has no colour, so each input has one copy for each bit of the shades.
    tints = np.zeros(effects, dtype=int) if effect_colours is None else np.array(effect_colours)
    colours = [0] * inputs + (tints + bits + 2).tolist() + [1] * questions
    edges = [
        (inputs + e, letters + y) for e, y in enumerate(np.nonzero(scenario.valid)[0].tolist())
    ]
    for bit in range(bits):
        first = len(colours)
        colours += [2 + bit] * inputs
        edges += [(x, first + x) for x in range(inputs)]
        edges += [(first + x, inputs + e) for x, e in np.argwhere(shades >> bit & 1).tolist()]

    found = raw.canonize(len(colours), edges, colors=colours, generators=True).generators
    candidates = [np.array(generator[:letters], dtype=np.intp) for generator in found]
    return [
        generator
        for generator in candidates
        if is_symmetry(scenario, values, generator)
        and np.array_equal(tints[generator[inputs:] - inputs], tints)
    ]
