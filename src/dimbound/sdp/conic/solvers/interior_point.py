"""dimbound's own solver: primal-dual, with Nesterov–Todd scaling and Mehrotra's corrector.

Each block is held through its scaling G, in which the slack X and the dual Z are one diagonal Λ:
G·X·Gᵀ = Λ and Z = Gᵀ·Λ·G. So Z is positive by construction, which is all that a proof needs.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import OutOfTimeError, SolverError
from dimbound.sdp.conic.costs import INTERIOR_ITERATIONS, Cost, Size
from dimbound.sdp.conic.program import Family, Matrix, Program, side_of
from dimbound.sdp.conic.solvers import Adapter, Answer
from dimbound.sdp.conic.solvers.block_arrow import Arrow, Cone

MAX_ITERATIONS = 80

_PATIENCE = 4  # Iterations that may pass without a better answer.
_JOINED_SIDE = 24  # Up to here a block costs less than the calls that handle it.
_DIVERGED = 1e12

Vector = tuple[Floats, list[Floats]]
"""A number for each variable: the hub's, and for each family an array [leaf, variable]."""


@dataclass
class _Block:
    """One cone in every leaf of a family. `sides` are the program's blocks along its diagonal."""

    family: int
    cone: Cone
    sides: list[int]
    scaling: Floats
    values: Floats

    @property
    def diagonal(self) -> Floats:
        return np.asarray(self.values[:, :, None] * np.eye(self.values.shape[1]))

    def scaled(self, point: Vector, constant: float = 0) -> Floats:
        hub, own = point[0], point[1][self.family]
        variables = np.hstack([np.broadcast_to(hub, (len(own), len(hub))), own])
        matrices = self.cone.linear(variables) + constant * self.cone.constant
        scaled = self.scaling @ matrices @ self.scaling.mT
        return np.asarray(scaled + scaled.mT) / 2  # Rounding's skew part would grow as 1/gap.

    def unscaled(self, dual: Floats) -> Floats:
        return np.asarray(self.scaling.mT @ dual @ self.scaling)

    def extremes(self, step: Floats) -> tuple[float, float]:
        """The least and the greatest eigenvalue of a step, relative to Λ."""
        roots = self.values**-0.5
        values = np.linalg.eigvalsh(step * roots[:, :, None] * roots[:, None])
        return float(values[:, 0].min()), float(values[:, -1].max())

    def rescale(self, slack: Floats, dual: Floats) -> None:
        root = np.linalg.cholesky(slack)
        product = root.mT @ dual
        squares, vectors = np.linalg.eigh(product @ root)
        self.values = np.sqrt(squares)
        self.scaling = self.values[:, :, None] ** -1.5 * (vectors.mT @ product) @ self.scaling


@dataclass
class _Iterate:
    constant: float
    slopes: Vector
    point: Vector
    blocks: list[_Block]

    def residual(self, duals: Sequence[Floats]) -> Vector:
        """c + Σ Fᵀ·Z on the variables, for scaled duals. It is zero if they are feasible."""
        hub, own = self.slopes[0].copy(), [each.copy() for each in self.slopes[1]]
        for block, dual in zip(self.blocks, duals, strict=True):
            pulled = block.cone.adjoint(block.unscaled(dual))
            hub += pulled[:, : len(hub)].sum(axis=0)
            own[block.family] += pulled[:, len(hub) :]
        return hub, own

    def assess(self) -> tuple[float, float, list[Floats]]:
        """The bound that the dual would prove, how far the primal lies from it, and the dual."""
        duals = [block.unscaled(block.diagonal) for block in self.blocks]
        bound = self.constant + sum(
            float((dual * block.cone.constant).sum())
            for block, dual in zip(self.blocks, duals, strict=True)
        )
        residual = _flat(self.residual([block.diagonal for block in self.blocks]))
        point = _flat(self.point)
        unpaid = float(abs(residual) @ np.maximum(abs(point), 1))
        gap = abs(bound - self.constant - float(_flat(self.slopes) @ point))
        return bound + unpaid, max(gap, self.complementarity()) + unpaid, duals

    def complementarity(self) -> float:
        return sum(float((block.values**2).sum()) for block in self.blocks)

    def advance(self, budget: Budget) -> None:
        blocks, gap = self.blocks, self.complementarity()
        families = [
            [(block.cone, block.scaling) for block in blocks if block.family == number]
            for number in range(len(self.point[1]))
        ]
        arrow = Arrow.factored(len(self.point[0]), families, budget)
        diagonals = [block.diagonal for block in blocks]
        offsets = [
            b.scaled(self.point, 1) - each for b, each in zip(blocks, diagonals, strict=True)
        ]

        # The predictor aims at Z·X = 0, so its dual step is −Λ less its primal step.
        _, slacks, duals = self._direction(arrow, offsets, [0 * each for each in diagonals], 1)
        least, most = np.array([*map(_Block.extremes, blocks, slacks)]).T
        primal, dual = _reach(least.min()), _reach(-1 - most.max())
        left = sum(
            float(((each + primal * slack) * (each + dual * step)).sum())
            for each, slack, step in zip(diagonals, slacks, duals, strict=True)
        )
        centring = max(left / gap, 0) ** max(1, 3 * min(primal, dual) ** 2)
        centre = min(centring, 1) * gap / sum(block.values.size for block in blocks)

        targets = [_corrected(*each, centre) for each in zip(blocks, slacks, duals, strict=True)]
        move, slacks, duals = self._direction(arrow, offsets, targets, 2 if gap > 1e-5 else 3)
        caution = 0.9 + 0.09 * min(primal, dual)
        primal, dual = (
            _reach(min(least for least, _ in map(_Block.extremes, blocks, steps)) / caution)
            for steps in (slacks, duals)
        )
        self.point = _moved(self.point, move, primal)
        for block, each, slack, step in zip(blocks, diagonals, slacks, duals, strict=True):
            block.rescale(each + primal * slack, each + dual * step)

    def _direction(
        self, arrow: Arrow, offsets: list[Floats], targets: list[Floats], passes: int
    ) -> tuple[Vector, list[Floats], list[Floats]]:
        """Steps with Λ + ΔX + ΔZ = target that are feasible. Further passes refine the first."""
        move, slacks = _moved(self.point, self.point, -1), offsets
        for _ in range(passes):
            reached = [target - slack for target, slack in zip(targets, slacks, strict=True)]
            change = arrow.solve(*self.residual(reached))
            move = _moved(move, change, 1)
            slacks = [s + b.scaled(change) for s, b in zip(slacks, self.blocks, strict=True)]
        duals = [
            target - slack - block.diagonal
            for target, slack, block in zip(targets, slacks, self.blocks, strict=True)
        ]
        return move, slacks, duals


def _solve(program: Program, tolerance: float, budget: Budget) -> Answer:
    """The iterate with the lowest bound. If time runs out, that is still worth a proof."""
    iterate = _start(program)
    lowest, closest, stalled = math.inf, math.inf, 0
    for count in range(MAX_ITERATIONS):
        bound, error, duals = iterate.assess()
        if not abs(bound) < _DIVERGED:
            raise SolverError("arrow diverged: the program has no solution")
        stalled = 0 if error < 0.9 * closest or closest > 1e-4 else stalled + 1
        if bound < lowest:
            lowest, best = bound, (_flat(iterate.point), duals)
        closest = min(error, closest)
        if error <= tolerance or bound <= program.enough or stalled == _PATIENCE:
            break
        try:
            with np.errstate(invalid="raise", divide="raise", over="raise"):
                iterate.advance(budget)
        except (np.linalg.LinAlgError, FloatingPointError, OutOfTimeError):
            if closest > 1e-2 or not count:
                raise
            break
    return best[0], list(_separated(iterate.blocks, best[1]))


def _start(program: Program) -> _Iterate:
    families = [family for family in program.every_family if family.blocks]
    blocks = []
    for number, family in enumerate(families):
        for group in _groups(family):
            sides, leaves = [*map(side_of, group)], len(family.objectives)
            scaling = np.tile(np.eye(sum(sides)), (leaves, 1, 1))
            cone = Cone.of(_joined(group))
            blocks.append(_Block(number, cone, sides, scaling, np.ones(scaling.shape[:2])))
    # X outweighs the constants. At X = 1, this Z would leave a gap of some times the score's range.
    slack = max(1, *(abs(block.cone.constant).max() for block in blocks))
    dual = 10 / sum(block.values.size for block in blocks)
    for block in blocks:
        block.scaling *= (dual / slack) ** 0.25
        block.values *= (dual * slack) ** 0.5
    slopes = program.objective[1:], [family.objectives for family in families]
    return _Iterate(float(program.objective[0]), slopes, _moved(slopes, slopes, -1), blocks)


def _groups(family: Family) -> Iterator[list[Matrix]]:
    """Runs of blocks that are small enough to be handled as one."""
    most = _JOINED_SIDE / len(family.objectives) ** (1 / 3)
    group: list[Matrix] = []
    for block in family.blocks:
        if group and sum(map(side_of, [*group, block])) > most:
            yield group
            group = []
        group.append(block)
    yield group


def _joined(blocks: list[Matrix]) -> Floats:
    dense = [block if isinstance(block, np.ndarray) else block.toarray() for block in blocks]
    if len(dense) == 1:
        return np.asarray(dense[0])
    ends = np.cumsum([*map(side_of, dense)])
    joined = np.zeros((ends[-1], ends[-1], dense[0].shape[1]))
    for block, end in zip(dense, ends, strict=True):
        side = side_of(block)
        joined[end - side : end, end - side : end] = block.reshape(side, side, -1)
    return joined.reshape(-1, joined.shape[2])


def _separated(blocks: list[_Block], duals: list[Floats]) -> Iterator[Floats]:
    for block, dual in zip(blocks, duals, strict=True):
        for side, end in zip(block.sides, np.cumsum(block.sides), strict=True):
            yield from dual[:, end - side : end, end - side : end]


def _corrected(block: _Block, slack: Floats, dual: Floats, centre: float) -> Floats:
    """The T that solves Λ·T + T·Λ = 2·centre − ΔX·ΔZ − ΔZ·ΔX, for the predictor's steps."""
    product, values = slack @ dual, block.values
    right = 2 * centre * np.eye(values.shape[1]) - product - product.mT
    return np.asarray(right / (values[:, :, None] + values[:, None]))


def _reach(least: float) -> float:
    """How much of a step, with this least relative eigenvalue, stays in the cone."""
    return 1 / max(1.0, -least)


def _moved(point: Vector, move: Vector, length: float) -> Vector:
    own = [start + length * step for start, step in zip(point[1], move[1], strict=True)]
    return point[0] + length * move[0], own


def _flat(vector: Vector) -> Floats:
    return np.hstack([vector[0], *(each.ravel() for each in vector[1])])


def _cost(size: Size) -> Cost:
    hub = size.variables
    flops, floats, calls = 2.0 * hub**3, 4.0 * hub**2, 0.0
    for leaves, own, sides in ((1, 0, size.sides), *size.families):
        m = hub + own // max(1, len(sides) - 1) if len(set(sides)) == 1 else hub + own
        flops += leaves * sum(4 * m * n**3 + 0.7 * (m * n) ** 2 + 150 * m * n**2 for n in sides)
        flops += leaves * (2 * own * (own + hub) ** 2 + 100 * len(sides) * (own + hub) ** 2)
        floats += (hub + own) * (2 * sum(n**2 for n in sides) + 2 * max(sides, default=0) ** 2)
        floats += leaves * (own * (own + hub) + 20 * sum(n**2 for n in sides))
        calls += 15 * sum(sides) + leaves * sum(5 + 0.35 * n**2 for n in sides)
    return Cost(INTERIOR_ITERATIONS * flops, floats) + Cost.of_python(INTERIOR_ITERATIONS * calls)


ARROW = Adapter(_solve, _cost, takes_leaves=True, has_own_threads=True)
