"""The automorphisms of a coloured graph, found by canonaut within a budget.

One call of canonaut cannot be interrupted, and it stops every other thread too. So all but the
smallest graphs go to a child process, which can be killed.
"""

from functools import partial

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.runtime.budget import Budget
from dimbound.runtime.child import in_child
from dimbound.runtime.errors import OutOfTimeError, SolverError

_SMALL_GRAPH = 250
_MOST_SECONDS = 20.0


def automorphisms(colours: Indices, edges: Indices, budget: Budget) -> list[Indices]:
    """Generators of the group, unchecked, or none if the search takes half of the time left.

    `colours` has one entry for each vertex, and `edges` one row for each edge.
    """
    search = partial(_search, colours, edges)
    if len(colours) <= _SMALL_GRAPH:
        return search()
    try:
        return in_child("the symmetry search", search, budget.share(0.5, _MOST_SECONDS))
    except (OutOfTimeError, SolverError):
        return []


def _search(colours: Indices, edges: Indices) -> list[Indices]:
    from canonaut import raw

    pairs = list(map(tuple, edges.tolist()))
    found = raw.canonize(len(colours), pairs, colors=colours.tolist(), generators=True)
    return [np.array(generator, dtype=np.intp) for generator in found.generators]
