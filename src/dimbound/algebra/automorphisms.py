"""The automorphisms of a coloured graph, found by canonaut within a budget.

One call of canonaut cannot be interrupted, and it stops every other thread too. So all but the
smallest graphs go to a child process, which can be killed.
"""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.runtime.budget import Budget

_SMALL_GRAPH = 200
_MOST_SECONDS = 20.0
_POLL_SECONDS = 0.05

# faulthandler's timer ends a child whose parent was killed. No Python code could run to do that.
_CHILD = """
import faulthandler, pickle, sys
sys.path, seconds, colours, starts, ends = pickle.load(sys.stdin.buffer)
faulthandler.dump_traceback_later(seconds, exit=True)
from canonaut import raw
found = raw.canonize(len(colours), list(zip(starts, ends)), colors=colours, generators=True)
pickle.dump(found.generators, sys.stdout.buffer)
"""


def automorphisms(colours: Indices, edges: Indices, budget: Budget) -> list[Indices]:
    """Generators of the group, unchecked, or none if the search takes half of the time left.

    `colours` has one entry for each vertex, and `edges` one row for each edge.
    """
    if budget.expired:
        return []
    if len(colours) > _SMALL_GRAPH:
        found = _in_a_child(colours, edges, budget.share(0.5, _MOST_SECONDS))
    else:
        from canonaut import raw

        pairs = list(map(tuple, edges.tolist()))
        found = raw.canonize(
            len(colours), pairs, colors=colours.tolist(), generators=True
        ).generators
    return [np.array(generator, dtype=np.intp) for generator in found]


def _in_a_child(colours: Indices, edges: Indices, budget: Budget) -> list[list[int]]:
    request = pickle.dumps((sys.path, budget.remaining + 1, colours.tolist(), *edges.T.tolist()))
    command, pipe = [sys.executable or "", "-I", "-S", "-c", _CHILD], subprocess.PIPE
    try:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        return []
    with child, ThreadPoolExecutor(1) as reader:
        try:
            reply = reader.submit(child.communicate, request)
            while not (reply.done() or budget.expired):
                wait([reply], _POLL_SECONDS)
        finally:
            child.kill()
    return pickle.loads(reply.result()[0]) if child.returncode == 0 else []
