"""The tree of all partitions of the inputs, with Russian-doll bounds.

A node holds, for each message m, the sum of losses[x, y, b] over the inputs sent to it, and costs
Σ_m Σ_y min_b. A minimum of sums is at least the sum of the minima, so the least cost of the inputs
that are still to be placed (a *doll*) bounds what they will add. The dolls are solved by the same
search, smallest first.

*Centring* a question gives every message 1/d of each input's losses in advance, and takes that back
when the input is placed. The leaves cost the same, but the nodes above them know what the rest will
add on average. All costs are multiplied by d, to keep them whole.
"""

import math
from dataclasses import replace

import numpy as np

from dimbound.algebra.arrays import Indices, Integers, Mask
from dimbound.certificates.classical.losses import narrowest, worst_loss
from dimbound.lp.value.branch_and_bound import Cheapest, Steps, exhaust
from dimbound.lp.value.sum_tree import SumTree
from dimbound.lp.value.vector_kernels import in_lanes
from dimbound.runtime.budget import Budget

_FEW_PARTITIONS = 10**5
_LARGEST_DOLL = 0.65
"""As a share of the inputs. Larger dolls would only bound levels that have few nodes anyway."""

_TRIAL_DOLL = 0.3
_CHANCE = 1.25
_BEAM = 16
_BEAM_ENTRIES = 2**22


def log_partitions(inputs: int, dim: int) -> float:
    """Roughly the logarithm of the number of partitions into at most `dim` parts."""
    return max(inputs * math.log(k) - math.lgamma(k + 1) for k in range(1, min(dim, 1000) + 1))


def partition_tree(table: Integers, dim: int, budget: Budget) -> Steps[SumTree]:
    """Level k places the input `first[k] // dim`, and a leaf costs `dim` times its loss."""
    inputs, nowhere = len(table), np.zeros(table.shape[1], dtype=bool)
    if log_partitions(inputs, dim) <= math.log(_FEW_PARTITIONS):
        return _unbounded(_blocks(table, dim, nowhere), np.arange(inputs), dim)
    order = yield from _order(_blocks(table, dim, ~nowhere), dim)
    # Centring can gain or lose a factor of a hundred, so small dolls are solved both ways.
    trial, trees = max(int(_TRIAL_DOLL * inputs), 1), []
    for centred in (nowhere, _undecided(table)):
        tree = _unbounded(_blocks(table, dim, centred), order, dim)
        trees.append((yield from _with_dolls(tree, range(2, trial + 1), budget)))
    tree = max(trees, key=lambda tree: _typical_bound(tree, inputs - trial))
    larger = range(trial + 1, int(_LARGEST_DOLL * inputs) + 1)
    return (yield from _with_dolls(tree, larger, budget))


def least_cost(tree: SumTree, budget: Budget) -> Steps[int]:
    cheapest = Cheapest(2**62)
    yield from exhaust(tree, cheapest.limit, cheapest.take, budget)
    return cheapest.cost


def _undecided(table: Integers) -> Mask:
    """The questions whose best answer to all inputs together leads by no more than chance."""
    ranked = table.sum(axis=0).argsort(axis=1)[None, :, :2]
    leads = np.diff(np.take_along_axis(table, ranked, axis=2)).astype(np.float64)[:, :, 0]
    return np.asarray(leads.sum(axis=0) <= _CHANCE * np.linalg.norm(leads, axis=0))


def _blocks(table: Integers, dim: int, centred: Mask) -> Integers:
    """Block x·d + o sends input x to message o. Then come the start, and a block of zeros."""
    table = narrowest(table, dim * worst_loss(table))
    advance = table * centred[:, None]
    blocks = np.zeros((len(table) * dim + 2, dim, *table.shape[1:]), dtype=table.dtype)
    blocks[:-2], blocks[-2] = -advance.repeat(dim, axis=0)[:, None], advance.sum(axis=0)
    for message in range(dim):
        blocks[message:-2:dim, message] += dim * table
    return in_lanes(blocks.reshape(len(blocks), -1, table.shape[2]))


def _costs(sums: Integers) -> Integers:
    return np.asarray(sums.min(axis=-2).sum(axis=(-2, -1), dtype=sums.dtype))


def _unbounded(blocks: Integers, order: Indices, dim: int) -> SumTree:
    """The tree whose dolls are single inputs."""
    alone = _costs(blocks[order * dim]).astype(np.int64)
    widths = np.minimum(np.arange(len(order)) + 1, dim)
    return SumTree(blocks, len(blocks) - 2, order * dim, widths, alone.sum() - alone.cumsum(), True)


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


def _with_dolls(tree: SumTree, sizes: range, budget: Budget) -> Steps[SumTree]:
    floors = tree.floors.copy()
    for size in sizes:
        levels = tree.first[-size:], tree.widths[:size], floors[-size:]
        doll = SumTree(tree.blocks, len(tree.blocks) - 1, *levels, True)
        floors[:-size] += (yield from least_cost(doll, budget)) - floors[-size - 1]
    return replace(tree, floors=floors)


def _typical_bound(tree: SumTree, depth: int) -> float:
    """The mean bound of a fixed sample of the nodes at this depth."""
    options = np.random.default_rng(0).integers(tree.widths[-1], size=(depth, _beam(tree.blocks)))
    sums = tree.blocks[tree.start]
    for first, chosen in zip(tree.first, options, strict=False):
        sums = sums + tree.blocks[first + chosen]
    return float(_costs(sums).mean() + tree.floors[depth - 1])


def _beam(blocks: Integers) -> int:
    return min(max(_BEAM_ENTRIES // blocks.size, 1), _BEAM)
