"""Random data, in every layout and with every kind of clutter, are read rightly or refused."""

import json
import random
from collections import Counter

import numpy as np
import pytest

import dimbound as db

pytestmark = pytest.mark.filterwarnings("ignore::dimbound.Notice")

SEEDS = 80
INDICES = ["", "n", "index", "Unnamed: 0", "row", "Nr", "i", "k", "Zeile"]
TOTALS = ["total", "Total", "sum", "All", "count_total", "shots", "N", "Gesamt"]
ERRORS = ["err", "count_0_err", "sigma", "std", "uncertainty", "Fehler"]
REMARKS = ["note", "comment", "", "Bemerkung"]


def long(counts, rng):
    rows = [[*at, counts[at]] for at in np.ndindex(counts.shape)]
    return ["x", "y", "b", rng.choice(["count", "n", "value"])], rows


def frequencies(counts, rng):
    shots = counts.sum(axis=2)
    rows = [[*at, counts[at] / shots[at[:2]], shots[at[:2]]] for at in np.ndindex(counts.shape)]
    return ["x", "y", "b", "p", rng.choice(["N", "shots", "trials"])], rows


def wide(counts, rng):
    name = rng.choice(["count_{}", "{}", "n{}", "D{}"])
    rows = [[*at, *counts[at]] for at in np.ndindex(counts.shape[:2])]
    return ["x", "y", *map(name.format, range(counts.shape[2]))], rows


def hits(counts, rng):
    rows = [[*at, counts[at][0], counts[at].sum()] for at in np.ndindex(counts.shape[:2])]
    return [
        "x",
        "y",
        *rng.choice([("hits", "trials"), ("count_0", "N"), ("Treffer", "Proben"), ("k", "m")]),
    ], rows


def rounds(counts, rng):
    rows = [[*at] for at in np.ndindex(counts.shape) for _ in range(counts[at])]
    return ["x", "y", "b"], rng.sample(rows, len(rows))


def by_question_and_outcome(counts, rng):
    names = [f"y{y}_b{b}" for y, b in np.ndindex(counts.shape[1:])]
    return ["x", *names], [[x, *row.ravel()] for x, row in enumerate(counts)]


def with_column(header, rows, name, cells, first=False):
    def put(row, cell):
        return [cell, *row] if first else [*row, cell]

    return put(header, name), [put(row, cell) for row, cell in zip(rows, cells, strict=True)]


def cluttered(header, rows, labels, totals, rng):
    """`labels` columns are labels, and `totals` is what a column of totals would hold."""
    if rng.random() < 0.3 and len(header) > labels:
        sums = np.sum([row[labels:] for row in rows], axis=0).tolist()
        word = rng.choice(["Total", "sum", "Grand Total", "All", "Summe"])
        rows, totals = [*rows, [word, *[""] * (labels - 1), *sums]], [*totals, sum(totals)]
    if rng.random() < 0.4:
        header, rows = with_column(header, rows, rng.choice(TOTALS), totals)
    if rng.random() < 0.3:
        errors = [round(rng.uniform(1, 9), 2) for _ in rows]
        header, rows = with_column(header, rows, rng.choice(ERRORS), errors)
    if rng.random() < 0.3:
        remarks = [rng.choice(["", "", "ok", "lamp changed"]) for _ in rows]
        header, rows = with_column(header, rows, rng.choice(REMARKS), remarks)
    if rng.random() < 0.4:
        numbers = range(start := rng.randrange(2), start + len(rows))
        header, rows = with_column(header, rows, rng.choice(INDICES), numbers, first=True)
    return header, rows


def text_of(header, rows, rng):
    separator, case = rng.choice(",;\t"), rng.choice([str, str.upper])
    lines = [separator.join(map(str, row)) for row in rows]
    if rng.random() < 0.2:
        lines.insert(rng.randrange(len(lines)), rng.choice(["# realigned", "after lunch"]))
    title = rng.choice(["", "", "Second run\n", "# made on Tuesday\n\n"])
    return title + "\n".join([case(separator.join(header)), *lines])


def outcome(read, path, truth):
    try:
        found = read(path)
    except db.InputError:
        return "refused"
    assert found.shape == truth.shape, path.read_text()
    assert np.allclose(found, truth), path.read_text()
    return "read"


@pytest.mark.parametrize("write", [long, frequencies, wide, hits, rounds, by_question_and_outcome])
def test_counts_are_right_or_refused(saved_as, write):
    outcomes = Counter()
    for seed in range(SEEDS):
        rng, draw = random.Random(seed), np.random.default_rng(seed)
        shape = rng.randint(3, 5), rng.randint(2, 3), 2 if write is hits else rng.randint(2, 3)
        counts = draw.integers(1, 6 if write is rounds else 900, shape)
        header, rows = write(counts, rng)
        labels = sum(name in ("x", "y", "b") for name in header)
        totals = [counts[tuple(row[: min(labels, 2)])].sum() for row in rows]
        path = saved_as(text_of(*cluttered(header, rows, labels, totals, rng), rng))
        for task in (None, db.Task(np.arange(counts.size).reshape(shape))):
            outcomes[outcome(lambda p, t=task: db.read_counts(p, t).counts, path, counts)] += 1
    assert outcomes["read"] > SEEDS / 3


@pytest.mark.parametrize("is_task", [True, False])
def test_labelled_matrices_are_right_or_refused(saved_as, is_task):
    def read(path):
        table = (
            db.read_task(path).coefficients if is_task else db.read_behaviour(path).probabilities
        )
        return table[:, :, 0]

    outcomes = Counter()
    for seed in range(SEEDS):
        rng, draw = random.Random(seed), np.random.default_rng(seed)
        shape = rng.randint(4, 6), rng.randint(2, 4)
        matrix = draw.integers(-20, 20, shape) if is_task else draw.random(shape).round(4)
        name = rng.choice(["y{}", "{}", "M{}"])
        header = [rng.choice(["x", "", "state"]), *map(name.format, range(shape[1]))]
        rows = [[x, *row] for x, row in enumerate(matrix.tolist())]
        header, rows = cluttered(header, rows, 1, matrix.sum(axis=1).tolist(), rng)
        outcomes[outcome(read, saved_as(text_of(header, rows, rng)), matrix)] += 1
    assert outcomes["read"] > SEEDS / 5


def test_bare_matrices_are_right_or_refused(saved_as):
    outcomes = Counter()
    for seed in range(SEEDS):
        rng, draw = random.Random(seed), np.random.default_rng(seed)
        matrix = draw.integers(-99, 99, (rng.randint(4, 7), rng.randint(4, 6)))
        rows = rng.choice(
            [
                matrix,
                np.vstack([matrix, matrix.sum(axis=0)]),
                np.column_stack([matrix, matrix.sum(axis=1)]),
                np.vstack([np.arange(matrix.shape[1]), matrix]),
                np.column_stack([np.arange(len(matrix)), matrix]),
            ]
        ).tolist()
        lines = [" ".join(map(str, row)) + rng.choice(["", "", " as planned"]) for row in rows]
        path = saved_as(rng.choice(["\n".join(lines), json.dumps(rows), str(np.array(rows))]))
        outcomes[outcome(lambda p: db.read_task(p).coefficients[:, :, 0], path, matrix)] += 1
    assert outcomes["read"] > SEEDS / 10
