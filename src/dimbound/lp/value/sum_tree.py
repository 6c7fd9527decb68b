"""Search of a tree of running sums. Partitions of the inputs make such a tree, and so do rows.

Each level adds a block of numbers [group, k] to the sum, and a node costs Σ_group min_k.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices, Integers
from dimbound.lp.value.jit import inlined, kernel
from dimbound.lp.value.vector_kernels import add_and_cost, block_work, empty_blocks

_BATCH = 64
_POOL_BYTES = 2**21

# For each slot: the parent's slot, the option that led here, the number of options, the cost.
_PARENT, _OPTION, _WIDTH, _COST = range(4)
# For each level: where in the queue to go on, with which option, and where the queue ends.
_NEXT, _NEXT_OPTION, _END = range(3)


@dataclass(frozen=True, eq=False)
class SumTree:
    """The sum starts as `blocks[start]`, and option o at a level adds `blocks[first[level] + o]`.

    The levels below a level are known to add at least `floors[level]` to the cost. `nameless`
    options can be renamed freely, so they are taken into use in order.
    """

    blocks: Integers
    start: int
    first: Indices
    widths: Indices
    floors: Integers
    nameless: bool

    def walk(
        self, path: Indices, ends: Indices, limit: int, work: int, leaves: Indices, costs: Integers
    ) -> tuple[bool, int, int]:
        each = block_work(self.blocks)
        batch = min(max(_POOL_BYTES // (len(path) * self.blocks[0].nbytes), 2), _BATCH)
        sums = empty_blocks((len(path) + 1) * batch, self.blocks)
        sums[0] = self.blocks[self.start]
        nodes = np.empty((len(sums), 4), dtype=np.int64)
        nodes[0, _WIDTH] = 1 if self.nameless else self.widths.max()
        queue = np.zeros(len(sums), dtype=np.uintp)
        cursors = np.empty((len(path) + 1, 3), dtype=np.int64)
        finished, visited, count = _descend(
            self.blocks, self.first, limit - self.floors, sums, nodes, queue, cursors,
            path, ends, work // each, leaves, costs,
        )  # fmt: skip
        return finished, visited * each, count


@kernel
def _descend(
    blocks: Integers,
    first: Indices,
    limits: Integers,
    sums: Integers,
    nodes: Integers,
    queue: NDArray[np.uintp],
    cursors: Integers,
    path: Indices,
    ends: Indices,
    most_visits: int,
    leaves: Indices,
    costs: Integers,
) -> tuple[bool, int, int]:
    """Depth first, a batch of nodes at a time. Each level has its own slots, and part of the queue.

    Whether a node survives is a coin toss, on which a processor would stall. So a whole batch is
    costed first, and then its survivors are queued without a branch.
    """
    levels, batch = len(path), len(sums) // len(cursors)
    cursors[0, _NEXT], cursors[0, _NEXT_OPTION], cursors[0, _END] = 0, path[0], 1
    depth = visited = count = 0
    on_path, moved = True, False
    while depth >= 0:
        at, option, last = cursors[depth, _NEXT], cursors[depth, _NEXT_OPTION], cursors[depth, _END]
        if at == last:
            depth, on_path, moved = depth - 1, False, True
            continue
        if moved and (visited >= most_visits or count == len(leaves)):
            for level in range(depth, levels):
                path[level] = option if level == depth else 0
            _trace(nodes, np.intp(queue[at]), depth, path)
            return False, visited, count

        head = free = kept = (depth + 1) * batch
        full = head + (batch if depth + 1 < levels else min(batch, len(leaves) - count))
        block, limit, end = first[depth], limits[depth], ends[depth]
        while at < last and free < full:
            parent = queue[np.uintp(at)]  # Unsigned, so that numba does not test for a negative.
            width = nodes[parent, _WIDTH]
            while option < min(width, end) and free < full:
                child = np.uintp(free)
                nodes[child, _COST] = add_and_cost(sums, child, parent, blocks, block + option)
                nodes[child, _PARENT], nodes[child, _OPTION] = parent, option
                nodes[child, _WIDTH] = max(width, option + 2)
                free, option = free + 1, option + 1
            if option < min(width, end):
                break
            at, option = at + 1, 0
        for slot in range(head, free):
            queue[np.uintp(kept)] = slot
            kept += nodes[np.uintp(slot), _COST] <= limit
        cursors[depth, _NEXT], cursors[depth, _NEXT_OPTION] = at, option
        visited += free - head

        if depth + 1 == levels:
            for leaf in range(head, kept):
                _trace(nodes, np.intp(queue[leaf]), levels, leaves[count])
                costs[count] = nodes[queue[leaf], _COST]
                count += 1
            on_path, moved = False, True
        else:
            eldest = nodes[head]  # On the given path, this is the path's next node.
            on_path = on_path and free > head and eldest[_COST] <= limit
            on_path = on_path and eldest[_PARENT] == head - batch and eldest[_OPTION] == path[depth]
            depth += 1
            cursors[depth, _NEXT], cursors[depth, _END] = head, kept
            cursors[depth, _NEXT_OPTION] = path[depth] if on_path else 0
    return True, visited, count


@inlined
def _trace(nodes: Integers, slot: np.intp, depth: int, path: Indices) -> None:
    """Write the options that lead to a node."""
    for level in range(depth - 1, -1, -1):
        path[level] = nodes[slot, _OPTION]
        slot = nodes[slot, _PARENT]
