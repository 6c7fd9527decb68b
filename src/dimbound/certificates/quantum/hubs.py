"""A task as one hub sees it: which letters are in the hub, and what each leaf earns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.reflections import Reflection, reflections
from dimbound.certificates.quantum.words import Alphabet
from dimbound.models.relabelling import is_symmetry
from dimbound.models.task import Task
from dimbound.results.quantum_proof import Hub


@dataclass(frozen=True, eq=False)
class Star:
    """The strategies of dimension `dim` with pure states, and with effects of these `ranks`.

    Under a hub of states the effects are any POVMs, and there are no ranks.
    """

    task: Task
    dim: int
    hub: Hub
    ranks: Sequence[int]

    @cached_property
    def questions(self) -> list[range]:
        alphabet = Alphabet.of(self.task.scenario)
        return list(dict.fromkeys(alphabet.siblings[len(alphabet.states) :]))

    @property
    def inputs(self) -> int:
        return len(self.task.scenario.inputs)

    @cached_property
    def groups(self) -> list[dict[int, int]]:
        """The hub's states and measurements, each with the ranks of its projectors."""
        states = [] if self.hub == "effects" else [{x: 1} for x in range(self.inputs)]
        questions = [] if self.hub == "states" else self.questions
        return states + [{e: self.ranks[e - self.inputs] for e in each} for each in questions]

    @cached_property
    def leaves(self) -> list[range]:
        """The letters of each leaf."""
        if self.hub == "effects":
            return [range(x, x + 1) for x in range(self.inputs)]
        return self.questions if self.hub == "states" else []

    def shares(self, leaf: int) -> list[int]:
        """A leaf's operators sum to 1. Each is its share of the identity, plus a free part."""
        return [1, self.dim - 1] if self.hub == "effects" else [1] * len(self.leaves[leaf])

    def in_letters(self, letters: Sequence[int]) -> dict[int, Reflection]:
        return reflections(letters, self.groups, self.dim)

    def leaf_move(self, generator: Indices) -> Indices:
        starts = [leaf.start for leaf in self.leaves]
        return np.searchsorted(starts, generator[starts], side="right") - 1

    def outcome_move(self, generator: Indices, leaf: int) -> Indices:
        """How a generator that keeps a leaf permutes its operators."""
        letters = self.leaves[leaf]
        require(generator[letters.start] in letters, "a leaf's generator moves that leaf")
        return np.arange(2) if self.hub == "effects" else generator[letters] - letters.start

    def rewards(self, letters: Sequence[int]) -> Integers:
        """Twice the gains, as a matrix [letter outside the hub, (1, the `letters`)]."""
        gains, projectors = self.task.gains, range(self.inputs, self.questions[-1].stop)
        if self.hub == "states":
            gains, projectors = gains.T, range(self.inputs)
        return np.asarray(gains.astype(object) @ self.doubled(letters, projectors))

    def doubled(self, letters: Sequence[int], projectors: range) -> Integers:
        """2·P = 1 + S for each of the hub's `projectors`, as a row over (1, the `letters`)."""
        known, rows = self.in_letters(letters), np.zeros((len(projectors), 1 + len(letters)), int)
        rows[:, 0] = 1
        for row, projector in zip(rows, projectors, strict=True):
            sign, word = known[projector]
            row[1 + word[0] if word else 0] += sign
        return rows.astype(object)

    def keeps_ranks(self, generator: Indices) -> bool:
        if self.hub == "states":
            return True
        return np.array_equal(
            np.take(self.ranks, generator[self.inputs :] - self.inputs), self.ranks
        )


def checked_symmetry(task: Task, generator: Sequence[int]) -> Indices:
    require(
        sorted(generator) == list(range(sum(task.gains.shape)))
        and is_symmetry(task.scenario, task.numerators, np.array(generator)),
        "a generator is not a symmetry of the task",
    )
    return np.array(generator)
