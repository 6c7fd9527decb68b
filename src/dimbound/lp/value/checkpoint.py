"""What a classical search must remember to go on after a kill.

The searches are not saved. They start again, and find in the ledger how far each tree had come.
"""

import time
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, TypeVar

import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.lp.value.branch_and_bound import SHORT_STEP, Frontier, Piece, digest
from dimbound.lp.value.incumbent import Incumbent, Stages
from dimbound.models.scenario import Scenario
from dimbound.results.classical_value import ClassicalProof
from dimbound.runtime.errors import InputError

_SECONDS_BETWEEN_SAVES = 5.0

_METHOD = 1
"""Raise this when the same numbers come to mean another tree, or another order of its leaves."""

State = TypeVar("State")


class Store(Protocol):
    """Keeps one dataclass. It gives back exactly what it was given, or raises InputError."""

    @property
    def name(self) -> str: ...

    def load(self, kind: type[State]) -> State | None: ...

    def save(self, state: object) -> None: ...


@dataclass(frozen=True)
class _SavedFrontier:
    pieces: list[tuple[list[int], list[int]]]
    work: int
    least: int


@dataclass(frozen=True)
class _Snapshot:
    problem: str
    method: int
    runs: int
    first_rows: list[list[int]]
    rows: list[list[int]]
    floor: int
    priced_floor: int
    prices: tuple[Fraction, ...] | None
    hints: ClassicalProof
    stages: Stages | None
    frontiers: dict[str, _SavedFrontier]


class Keeper:
    """Moves the state of one search to and from a store, if there is one."""

    def __init__(self, store: Store | None, losses: Integers, scenario: Scenario, dim: int) -> None:
        self._store, self._search = store, (losses, scenario, dim)
        self._problem, self._found = "", None
        self._due = time.monotonic()
        if store is not None:
            self._problem = digest(losses, np.array([dim, *scenario.outcome_counts], dtype=object))
            self._found = _load(store, self._problem)
        self.earlier_runs = self._found.runs if self._found else 0

    def resumed(self) -> Incumbent | None:
        if (found := self._found) is None:
            return None
        incumbent = Incumbent(*self._search, np.array(found.first_rows, dtype=np.intp))
        incumbent.offer(np.array([found.rows], dtype=np.intp))
        incumbent.floor, incumbent.hints = found.floor, found.hints
        incumbent.priced_floor, incumbent.prices = found.priced_floor, found.prices
        incumbent.stages = found.stages
        for name, saved in found.frontiers.items():
            pieces = [Piece(*np.array(piece, dtype=np.intp)) for piece in saved.pieces]
            incumbent.ledger.frontiers[name] = Frontier(pieces, saved.work, saved.least)
        return incumbent

    def save_if_due(self, incumbent: Incumbent) -> None:
        if time.monotonic() >= self._due:
            self.save(incumbent)

    def save(self, incumbent: Incumbent) -> None:
        if self._store is not None:
            self._store.save(_snapshot(incumbent, self._problem, self.earlier_runs + 1))
        self._due = time.monotonic() + _SECONDS_BETWEEN_SAVES


def _load(store: Store, problem: str) -> _Snapshot | None:
    found = store.load(_Snapshot)
    if found is None or (found.problem, found.method) == (problem, _METHOD):
        return found
    about = "another task or dimension" if found.method == _METHOD else "another dimbound version"
    raise InputError(f"{store.name} is the checkpoint of {about}. Name another file, or delete it.")


def _snapshot(incumbent: Incumbent, problem: str, runs: int) -> _Snapshot:
    frontiers = {
        name: _SavedFrontier(
            [(piece.path.tolist(), piece.ends.tolist()) for piece in each.pieces],
            each.work,
            each.least,
        )
        for name, each in incumbent.ledger.frontiers.items()
        if each.work >= SHORT_STEP and not incumbent.closed
    }
    return _Snapshot(
        problem, _METHOD, runs, incumbent.first_rows.tolist(), incumbent.rows.tolist(),
        incumbent.floor, incumbent.priced_floor, incumbent.prices, incumbent.hints,
        incumbent.stages, frontiers,
    )  # fmt: skip
