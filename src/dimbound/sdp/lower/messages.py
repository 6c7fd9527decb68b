"""The messages that obey a limit's equations: how to project onto them, in floats and exactly.

A message is the idle one plus a change. The equations act on each entry of the matrices alone, in
one way inside V and in another elsewhere, and only the traces join entries.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import fmpz_mat

from dimbound.algebra.arrays import Floats, Integers, Mask, Operators, from_flint
from dimbound.models.messages.limit import Statement
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.program import Program
from dimbound.sdp.conic.solvers.interior_point import ARROW
from dimbound.sdp.operators import gaussian

_BITS = 50


@dataclass(frozen=True, eq=False)
class Equations:
    """Whole-number bases of the changes [part, free] that keep the equations."""

    statement: Statement

    @cached_property
    def entries(self) -> list[Integers]:
        """For an entry inside V, and for any other."""
        return [
            _kernel(self.statement.weights(self.statement.zero, inside)) for inside in (True, False)
        ]

    @cached_property
    def traces(self) -> Integers:
        """For the traces of all parts inside V, and then outside it."""
        statement, none = self.statement, 0 * self.statement.weights(self.statement.zero, True)
        inside, outside = (self.statement.weights(statement.zero, side) for side in (True, False))
        traced = [terms for terms, _ in statement.every_trace]
        rows = [
            [inside, none],
            [none, outside],
            [self.statement.weights(traced, s) for s in (True, False)],
        ]
        if not statement.rank:
            rows.append([np.eye(statement.parts, dtype=int), np.zeros((statement.parts,) * 2, int)])
        return _kernel(np.block(rows))


@dataclass(frozen=True, eq=False)
class Messages:
    """In a space of `dim` dimensions. A point holds every positive sum over its idle trace."""

    equations: Equations
    dim: int

    @cached_property
    def within(self) -> Mask:
        return np.arange(self.dim) < self.equations.statement.rank

    @cached_property
    def sides(self) -> Floats:
        """The diagonals of V and of 1 − V, as unit vectors."""
        sides = np.array([self.within, ~self.within], dtype=float)
        return np.asarray(sides / np.sqrt(sides.sum(axis=1, keepdims=True).clip(1)))

    @cached_property
    def _idle_traces(self) -> Floats:
        statement = self.equations.statement
        return np.array([*map(statement.idle_traces, statement.every_positive)], dtype=float)

    @cached_property
    def scales(self) -> Floats:
        totals = self._idle_traces.sum(axis=1)
        return np.where(totals > 0, totals, 1)

    @cached_property
    def idle(self) -> Floats:
        """The diagonal of each positive sum."""
        return np.asarray(self._idle_traces @ self.sides**2 / self.scales[:, None])

    @cached_property
    def _projectors(self) -> list[Floats]:
        """For entries inside V, for others, and for the components along `sides`."""
        equations, sums = self.equations, self.equations.statement.every_positive
        maps = [
            equations.statement.weights(sums, s).astype(float) / self.scales[:, None]
            for s in (True, False)
        ]
        traces = np.split(_unit_columns(equations.traces), 2)
        spans = [each @ _unit_columns(b) for each, b in zip(maps, equations.entries, strict=True)]
        spans.append(
            np.vstack([m @ t * s.max() for m, t, s in zip(maps, traces, self.sides, strict=True)])
        )
        return [(basis := np.linalg.qr(span)[0]) @ basis.T for span in spans]

    def project(self, points: Operators) -> Operators:
        """The nearest points[restart, sum] that obey the equations."""
        inside, outside, joint = self._projectors
        count, dim, rank = len(points), self.dim, self.equations.statement.rank
        change = points - self.idle[:, :, None] * np.eye(dim)
        along = np.einsum("nkii,si->nsk", change, self.sides).real
        np.einsum("nkii->nki", change)[...] -= along.mT @ self.sides

        def applied(matrix: Floats, stack: Operators) -> Operators:
            flat = np.ascontiguousarray(stack).reshape(count, len(matrix), -1).view(np.float64)
            return np.asarray((matrix @ flat).view(np.complex128).reshape(stack.shape))

        projected = applied(outside, change)
        if rank:
            projected[..., :rank, :rank] = applied(inside, change[..., :rank, :rank])
        along = (along.reshape(count, -1) @ joint).reshape(along.shape)
        np.einsum("nkii->nki", projected)[...] += along.mT @ self.sides + self.idle
        return projected

    @cached_property
    def program(self) -> tuple[Operators, list[Floats]]:
        """A basis of the changes, and the blocks of an SDP in their coefficients."""
        idle = self.idle[:, :, None] * np.eye(self.dim)
        rng = np.random.default_rng(0)  # Any matrices that span the space will do.
        drawn = gaussian(rng, self.equations.statement.parts * self.dim**2 + 4, *idle.shape)
        roots = np.where(self.idle > 0, self.idle, np.inf) ** -0.5
        changes = self.project(drawn + drawn.conj().mT) - idle
        whitened = changes * roots[:, :, None] * roots[:, None]
        mix, sizes, _ = np.linalg.svd(whitened.reshape(len(drawn), -1).view(np.float64), False)
        mix = (mix / sizes)[:, sizes > 1e-11 * sizes[0]]
        blocks = []
        for matrices, kept in zip(np.tensordot(whitened, mix, (0, 0)), roots > 0, strict=True):
            own = np.dstack([np.eye(kept.sum()), matrices[kept][:, kept]]).transpose(2, 0, 1)
            real = np.block([[own.real, -own.imag], [own.imag, own.real]])
            blocks += [real.reshape(len(own), -1).T] if kept.any() else []
        return np.tensordot(mix, changes, (0, 0)), blocks

    def best(self, pull: Operators, budget: Budget) -> Operators:
        """The point that maximises Σ tr(pull[signal]·signal)."""
        changes, blocks = self.program
        slopes = (changes[:, : len(pull)].reshape(len(changes), -1) @ pull.conj().ravel()).real
        objective = np.r_[0, slopes / (np.linalg.norm(slopes) or 1)]
        found, _ = ARROW.run(Program(objective, blocks), 1e-10, budget)
        return np.asarray(
            self.idle[:, :, None] * np.eye(self.dim) + np.tensordot(found, changes, 1)
        )

    def exact(self, point: Operators) -> tuple[Integers, int]:
        """Whole parts and their scale, with just enough of the idle message to be positive."""
        statement, point = self.equations.statement, self.project(point[None])[0]
        roots = np.where(self.idle > 0, self.idle, np.inf) ** -0.5
        least = np.linalg.eigvalsh(point * roots[:, :, None] * roots[:, None]).min()
        smallest = (self.idle * self.scales[:, None])[self.idle > 0].min()
        mixed = min(1, 1.01 * max(-least, 0) + 2.0 ** (8 - _BITS) * statement.parts / smallest)
        change = (point - self.idle[:, :, None] * np.eye(self.dim)) * self.scales[:, None, None]
        # Where the idle message is empty, as V is with a leak of 1, no mixing would mend an error.
        filled = self.idle[: statement.parts] > 0
        change = (1 - mixed) * change[: statement.parts] * (filled[:, :, None] & filled[:, None])

        sides = [self.within, ~self.within]
        traces = np.hstack([change[:, side, side].real.sum(axis=1) for side in sides])
        idle = np.array(statement.idle, dtype=object).T
        exact_traces = idle + _rounded(self.equations.traces, traces[:, None]).reshape(2, -1)
        pairs = np.stack([change.real, change.imag], axis=-1)
        parts = np.zeros(pairs.shape, dtype=object)
        upper, inside = np.triu(np.ones((self.dim,) * 2, bool)), np.outer(self.within, self.within)
        for basis, where in zip(
            self.equations.entries, (upper & inside, upper & ~inside), strict=True
        ):
            entries = pairs[:, where]
            parts[:, where] = _rounded(basis, entries.reshape(len(pairs), -1)).reshape(
                entries.shape
            )
        diagonal = parts[:, range(self.dim), range(self.dim), 0]
        for side, trace in zip(sides, exact_traces, strict=True):
            missing = (trace - diagonal[:, side].sum(axis=1)) / max(int(side.sum()), 1)
            diagonal[:, side] += missing[:, None]
        parts += parts.swapaxes(1, 2) * np.array([1, -1])
        parts[:, range(self.dim), range(self.dim), 0] = diagonal
        scale = math.lcm(*(entry.denominator for entry in parts.flat))
        return np.frompyfunc(int, 1, 1)(parts * scale), scale


def _kernel(matrix: Integers) -> Integers:
    width = matrix.shape[1]
    scales = (math.lcm(*(entry.denominator for entry in row)) for row in matrix)
    rows = [[*map(int, row * scale)] for row, scale in zip(matrix, scales, strict=True)]
    basis, nullity = fmpz_mat(rows or [[0] * width]).nullspace()
    columns = from_flint(basis)[:, :nullity]
    return np.asarray(columns // np.gcd.reduce(columns, axis=0))


def _unit_columns(basis: Integers) -> Floats:
    return np.asarray(basis / abs(basis).max(axis=0), dtype=np.float64)


def _rounded(basis: Integers, values: Floats) -> Integers:
    """Fractions near each column of `values`, exactly in the span of `basis`."""
    if not basis.size or not values.size:
        return np.zeros(values.shape, dtype=object)
    bits = _BITS + int(abs(basis).max()).bit_length()
    found = (
        np.linalg.lstsq(_unit_columns(basis), values)[0]
        / abs(basis).max(axis=0).astype(float)[:, None]
    )
    whole = [[*map(round, row)] for row in (found * 2.0**bits).tolist()]
    product = fmpz_mat(basis.tolist()) * fmpz_mat(whole)
    return np.array([Fraction(int(n), 2**bits) for n in product.entries()]).reshape(values.shape)
