"""The tree of all partitions of the inputs, with Russian-doll bounds.

A node holds, for each message m, the sum of losses[x, y, b] over the inputs sent to it, and costs
Σ_m Σ_y min_b. A minimum of sums is at least the sum of the minima, so the least cost of the inputs
that are still to be placed (a *doll*) bounds what they will add. The dolls are solved by the same
search, smallest first.

*Centring* gives every message 1/d of an *advance* on each input's losses, and takes that back when
the input is placed. The leaves cost the same, but the nodes above them know what the rest will add
on average. The advance is the input's losses less its share of the totals, so that every doll
leans towards the same answers as the whole task, and few of its gains are ones that the whole
cannot have. All costs are multiplied by d, to keep them whole.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.certificates.classical.losses import narrowest, worst_loss
from dimbound.certificates.classical.pruned_partitions import centring
from dimbound.lp.value.branch_and_bound import Frontier, Ledger, Steps, digest, exhaust
from dimbound.lp.value.sum_tree import SumTree
from dimbound.lp.value.vector_kernels import in_lanes
from dimbound.results.classical_value import PartitionHints
from dimbound.runtime.budget import Budget

_FEW_PARTITIONS = 10**5
_LARGEST_DOLL = 0.65
"""As a share of the inputs. Larger dolls would only bound levels that have few nodes anyway."""

_TRIAL_DOLL = 0.3
_BEAM = 16
_BEAM_ENTRIES = 2**22


@dataclass(frozen=True, eq=False)
class Partitions:
    """Level k of the tree places the input `hints.order[k]`, and a leaf costs d times its loss."""

    tree: SumTree
    hints: PartitionHints
    name: str


def log_partitions(inputs: int, dim: int) -> float:
    """Roughly the logarithm of the number of partitions into at most `dim` parts."""
    return max(inputs * math.log(k) - math.lgamma(k + 1) for k in range(1, min(dim, 1000) + 1))


def partition_tree(
    table: Integers, dim: int, ledger: Ledger, budget: Budget, shown: bool = False
) -> Steps[Partitions]:
    inputs = len(table)
    if log_partitions(inputs, dim) <= math.log(_FEW_PARTITIONS):
        return _unbounded(table, dim, np.arange(inputs), False)
    order = yield from _order(_blocks(table, dim, table), dim)
    # Centring can gain or lose a factor of a thousand, so small dolls are solved both ways.
    trial, tried = max(int(_TRIAL_DOLL * inputs), 1), []
    for centred in (False, True):
        start = _unbounded(table, dim, order, centred)
        tried.append((yield from _with_dolls(start, trial, ledger, budget, shown)))
    better = max(tried, key=lambda each: _typical_bound(each.tree, inputs - trial))
    return (yield from _with_dolls(better, int(_LARGEST_DOLL * inputs), ledger, budget, shown))


def least_cost(tree: SumTree, frontier: Frontier, budget: Budget) -> Steps[int]:
    yield from exhaust(tree, lambda: frontier.least - 1, lambda *_: None, budget, frontier=frontier)
    return frontier.least


def _blocks(table: Integers, dim: int, advances: Integers) -> Integers:
    """Block x·d + o sends input x to message o. Then come the start, and a block of zeros."""
    largest = dim * worst_loss(table)
    table, advance = narrowest(table, largest), narrowest(advances, largest)
    blocks = np.zeros((len(table) * dim + 2, dim, *table.shape[1:]), dtype=table.dtype)
    blocks[:-2], blocks[-2] = -advance.repeat(dim, axis=0)[:, None], advance.sum(axis=0)
    for message in range(dim):
        blocks[message:-2:dim, message] += dim * table
    return in_lanes(blocks.reshape(len(blocks), -1, table.shape[2]))


def _costs(sums: Integers) -> Integers:
    return np.asarray(sums.min(axis=-2).sum(axis=(-2, -1), dtype=sums.dtype))


def _unbounded(table: Integers, dim: int, order: Indices, centred: bool) -> Partitions:
    """The tree whose dolls are single inputs."""
    table, levels = table[order], np.arange(len(order))
    blocks = _blocks(table, dim, centring(table) if centred else 0 * table)
    alone = _costs(blocks[levels * dim]).astype(np.int64)
    widths, floors = np.minimum(levels + 1, dim), alone.sum() - alone.cumsum()
    tree = SumTree(blocks, len(blocks) - 2, levels * dim, widths, floors, True)
    return Partitions(
        tree, PartitionHints(tuple(order.tolist()), 1, centred), digest(blocks, order)
    )


def _order(centred: Integers, dim: int) -> Steps[Indices]:
    """From the last input up, the one that keeps the doll dearest, as a beam search judges it."""
    options = centred[:-2].reshape(-1, dim, *centred.shape[1:])
    width = _beam(centred)
    left, beam = list(range(len(options))), centred[-1:]
    order: list[int] = []
    while left:
        sums = beam[:, None] + options[left][:, None, : len(order) + 1]
        costs = _costs(sums).reshape(len(left), -1)
        dearest = int(costs.min(axis=1).argmax())
        beam = sums[dearest].reshape(-1, *centred.shape[1:])[costs[dearest].argsort()[:width]]
        order.append(left.pop(dearest))
        yield sums.size
    return np.array(order[::-1])


def _with_dolls(
    known: Partitions, largest: int, ledger: Ledger, budget: Budget, shown: bool
) -> Steps[Partitions]:
    tree, floors = known.tree, known.tree.floors.copy()
    for size in range(known.hints.suffixes + 1, largest + 1):
        levels = tree.first[-size:], tree.widths[:size], floors[-size:]
        doll = SumTree(tree.blocks, len(tree.blocks) - 1, *levels, True)
        title = f"partitions of {size} of {len(floors)} inputs" if shown else ""
        frontier = ledger.frontier(f"{known.name} last {size}", doll, title)
        floors[:-size] += (yield from least_cost(doll, frontier, budget)) - floors[-size - 1]
    return Partitions(
        replace(tree, floors=floors), replace(known.hints, suffixes=largest), known.name
    )


def _typical_bound(tree: SumTree, depth: int) -> float:
    """The mean bound of a fixed sample of the nodes at this depth."""
    options = np.random.default_rng(0).integers(tree.widths[-1], size=(depth, _beam(tree.blocks)))
    sums = tree.blocks[tree.start]
    for first, chosen in zip(tree.first, options, strict=False):
        sums = sums + tree.blocks[first + chosen]
    return float(_costs(sums).mean() + tree.floors[depth - 1])


def _beam(blocks: Integers) -> int:
    return min(max(_BEAM_ENTRIES // blocks.size, 1), _BEAM)
