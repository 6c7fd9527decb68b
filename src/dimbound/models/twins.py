"""Twins: equal inputs, equal outcomes of one question, and questions equal up to their outcomes.

Any shuffle of twins is a symmetry, and a graph search is slow to find that out. So it gets one of
each class, and what it finds is lifted back to all the letters.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.models.refinement import ColouredTable, Hashes, hashed, scrambled


@dataclass(frozen=True, eq=False)
class Twins:
    """A table with its twins merged, and the letters that each merged letter stands for.

    `inputs[x]` lists letters. `effects[e]` is a matrix of them, with a row for each twin question.
    """

    merged: ColouredTable
    inputs: list[Indices]
    effects: list[Indices]

    @classmethod
    def of(cls, table: ColouredTable) -> Self:
        height, width = table.cells.shape
        inputs = _classes(table.inputs + table.cells @ hashed(np.arange(width)))
        columns = table.effects + hashed(np.arange(height)) @ table.cells
        # Twin questions list their effects in the same order of columns.
        order = np.lexsort((columns, table.question))
        starts = np.r_[0, np.bincount(table.question).cumsum()]
        effects, question = [], []
        for y, twins in enumerate(_classes(table.by_question(columns))):
            size = starts[twins[0] + 1] - starts[twins[0]]
            aligned = order[starts[twins, None] + np.arange(size)]
            for alike in _classes(columns[aligned[0]]):
                effects.append(aligned[:, alike])
                question.append(y)
        rows, kept = [each[0] for each in inputs], [each[0, 0] for each in effects]
        merged = ColouredTable(
            table.cells[np.ix_(rows, kept)],
            _with_shapes(table.inputs[rows], inputs),
            _with_shapes(table.effects[kept], effects),
            np.array(question),
        )
        return cls(merged, inputs, [height + each for each in effects])

    def lifted(self, relabelling: Indices) -> Indices:
        """A relabelling of the merged letters, as one of all the letters."""
        members = self.inputs + self.effects
        images = np.concatenate([members[k] for k in relabelling], axis=None)
        return images[np.concatenate(members, axis=None).argsort()]

    def shuffles(self, leads: Indices) -> list[Indices]:
        """The classes of twins around these merged letters. Each row of a class is one twin."""
        height, question = len(self.inputs), self.merged.question
        effects = leads[leads >= height] - height
        classes = [self.inputs[x][:, None] for x in leads[leads < height]]
        classes += [self.effects[e][0, :, None] for e in effects]
        questions = np.split(np.arange(len(question)), np.bincount(question).cumsum()[:-1])
        classes += [
            np.hstack([self.effects[e] for e in questions[y]]) for y in np.unique(question[effects])
        ]
        return [twins for twins in classes if len(twins) > 1]


def _classes(keys: Hashes) -> list[Indices]:
    """The places of each value, in the order in which the values first occur."""
    places: dict[int, list[int]] = {}
    for place, key in enumerate(keys.tolist()):
        places.setdefault(key, []).append(place)
    return [np.array(each) for each in places.values()]


def _with_shapes(colours: Hashes, classes: list[Indices]) -> Hashes:
    """A class can only go to one of its own shape."""
    lengths, sizes = np.array([(len(each), each.size) for each in classes], dtype=np.uint64).T
    return scrambled(scrambled(colours + lengths) + sizes)
