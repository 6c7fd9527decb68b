"""The exact test of a claimed symmetry, apart from the code that searches for one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.models.scenario import Scenario


def is_symmetry(scenario: Scenario, values: NDArray[Any], relabelling: Indices) -> bool:
    """Whether a map of letters (inputs, then effects) is a relabelling that preserves `values`.

    It must permute the inputs, permute the effects, and send whole questions to whole questions.
    """
    matrix = values[:, scenario.valid]
    inputs, effects = matrix.shape
    new_input, new_effect = relabelling[:inputs], relabelling[inputs:] - inputs
    for images, count in ((new_input, inputs), (new_effect, effects)):
        if not np.array_equal(np.sort(images), np.arange(count)):
            return False
    question = np.nonzero(scenario.valid)[0].tolist()
    # Every question is reached, so if each has one image, the questions are permuted.
    moves = {(question[e], question[new]) for e, new in enumerate(new_effect.tolist())}
    return len(moves) == len(scenario.questions) and np.array_equal(
        matrix[np.ix_(new_input, new_effect)], matrix
    )
