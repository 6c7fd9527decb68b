"""Each column of a table gets its role, or the table is refused with an option that works."""

import json

import numpy as np
import pytest
from files.samples import CONTEXTS, COUNTS, TASK, WIDE, holds_the_counts, table

import dimbound as db

pytestmark = pytest.mark.filterwarnings("ignore::dimbound.Notice")

FEW = COUNTS % 7 + 1
LABELS = [(x, y, b) for x, y, _ in CONTEXTS for b in (0, 1)]
ROUNDS = np.random.default_rng(0).permutation(np.repeat(LABELS, FEW.ravel(), axis=0)).tolist()


def rounds(header, row):
    return "\n".join([header, *(row(at, ",".join(each)) for at, each in enumerate(ROUNDS))])


def columns(names, cells):
    return table(f"x,y,{names}", lambda x, y, n: ",".join(map(str, [x, y, *cells(*n)])))


def nested(cell):
    document = {}
    for x, y, n in CONTEXTS:
        document.setdefault(x, {})[y] = cell(*n)
    return json.dumps(document)


@pytest.mark.parametrize(
    "text",
    [
        rounds("x,y,b", lambda at, row: row),
        rounds("n,x,y,b", lambda at, row: f"{at + 1},{row}"),
        rounds(",x,y,b", lambda at, row: f"{at},{row}"),
        rounds("x,y,b,t_ns", lambda at, row: f"{row},{at**2}"),
        rounds("x,y,b,win", lambda at, row: f"{row},{row[-1]}"),
        rounds("x,y,b", lambda at, row: row[:-1] + str(row[-1] == "1")),
    ],
    ids=lambda text: text[:20],
)
def test_a_row_for_each_round(saved_as, text):
    counts = db.read_counts(saved_as(text), TASK)
    assert np.array_equal(counts.counts, FEW)
    assert f"a list of {FEW.sum()} rounds" in counts.read_as


READ = {
    "total": columns("count_0,count_1,count_total", lambda a, b: [a, b, a + b]),
    "hits and trials": columns("successes,trials", lambda a, b: [a, a + b]),
    "the second outcome alone": columns("n1,N", lambda a, b: [b, a + b]),
    "thousands in a total": columns("n0,n1,total", lambda a, b: [a, b, f'"{a + b:,}"']),
    "errors": columns("n0,n0_err,n1,n1_err", lambda a, b: [a, a**0.5, b, b**0.5]),
    "frequencies and shots": table(
        "x,y,b,p,N",
        lambda x, y, n: "\n".join(f"{x},{y},{b},{n[b] / sum(n)},{sum(n)}" for b in (0, 1)),
    ),
    "header behind #": "# x y b count\n"
    + "".join(f"{x} {y} {b} {n}\n" for (x, y, b), n in zip(LABELS, COUNTS.flat, strict=True)),
    "merged cells": table("x,y,0,1", lambda x, y, n: f"{x if y == '∞' else ''},{y},{n[0]},{n[1]}"),
    "a row of totals": WIDE + "Total,,{},{}".format(*COUNTS.sum(axis=(0, 1))),
    "nested": nested(lambda a, b: {"1": b, "0": a}),
    "nested with a total": nested(lambda a, b: {"0": a, "1": b, "shots": a + b}),
    "nested hits": nested(lambda a, b: {"hits": a, "trials": a + b}),
}


@pytest.mark.parametrize("name", READ)
def test_counts_as_labs_keep_them(saved_as, name):
    assert holds_the_counts(path := saved_as(READ[name]))
    assert np.array_equal(db.read_counts(path).counts, COUNTS)


def test_labels_tell_the_order_of_nesting(saved_as):
    document = {
        f"b{b}": {f"x{x}": {f"y{y}": int(COUNTS[x, y, b]) for y in range(3)} for x in range(4)}
        for b in range(2)
    }
    assert np.array_equal(db.read_counts(saved_as(json.dumps(document))).counts, COUNTS)


def test_one_probability_stands_for_two(saved_as):
    behaviour = db.read_behaviour(saved_as("x,y,p(0)\n0,0,0.25\n1,0,1"))
    assert behaviour.probabilities.tolist() == [[[0.25, 0.75]], [[1, 0]]]


def test_wins_go_to_the_winning_answer(saved_as):
    text = columns("wins,trials", lambda a, b: [9, 10])
    counts = db.read_counts(saved_as(text), TASK)
    assert np.array_equal(counts.counts, np.where(TASK.numerators > 0, 9, 1))


@pytest.mark.parametrize(
    ("text", "cause", "way_out"),
    [
        (columns("k,m", lambda a, b: [a, a + b]), "number of trials", "hits=k,shots=m"),
        (columns("H,V,step", lambda a, b: [a, b, 5]), "something else", "ignore=step"),
        (columns("n0,n1,N", lambda a, b: [a, b, 20_000]), "no-click.*fair sampling", "ignore=N"),
        (columns("0,1,leak", lambda a, b: [a, b, 20_000 - a - b]), "same total", "ignore=leak"),
        (columns("n0,n1,n01", lambda a, b: [a, b, a % 5]), "may be an outcome", "ignore=n01"),
        (columns("wins,losses", lambda a, b: [a, b]), "answer wins", "count_0=wins,count_1=losses"),
        (WIDE.replace("x,y", "alice,bob"), "--columns x=NAME,y=NAME", "x=alice,y=bob"),
        (
            WIDE.partition("\n")[2].replace(",1,", ",2,").replace(",0,", ",1,").replace("∞", "0"),
            "--columns",
            "x=1,y=2,count_0=3,count_1=4",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubt_is_settled_by_naming_the_columns(saved_as, text, cause, way_out):
    with pytest.raises(db.InputError, match=cause):
        db.read_counts(path := saved_as(text))
    assert np.array_equal(db.read_counts(path, columns=way_out).counts, COUNTS)


def test_two_columns_are_never_added_into_one_outcome(saved_as):
    with pytest.raises(db.InputError, match="stand for the same outcome"):
        db.read_counts(saved_as(columns("n0,n1,n01", lambda a, b: [a, b, 3])), TASK)


def test_rounds_without_a_click_need_a_choice(saved_as):
    path = saved_as(rounds("x,y,b", lambda at, row: row) + "\n00,0,none")
    with pytest.raises(
        db.InputError, match=r"an outcome of their own.*discard=none.*fair sampling"
    ):
        db.read_counts(path, TASK)
    counts = db.read_counts(path, TASK, columns={"discard": "none"})
    assert np.array_equal(counts.counts, FEW)
    assert "fair sampling" in counts.notices[0]


def test_an_input_may_be_spread_over_columns(saved_as):
    path = saved_as(rounds("a0,a1,basis,click", lambda at, row: f"{row[0]},{row[1:]}"))
    counts = db.read_counts(path, TASK, columns="x=a0+a1,y=basis,b=click")
    assert np.array_equal(counts.counts, FEW)


def test_a_prime_makes_another_label(saved_as):
    counts = db.read_counts(saved_as("x,y,n0,n1\n0,B,1,2\n0,B',3,4"))
    assert counts.scenario.questions == ("B", "B'")


def test_outcomes_in_binary_that_lost_their_zeros(saved_as):
    task = db.tasks.rac(1, 4)
    rows = [f"{x},0,{b:b},{1 + 4 * x + b}" for x in range(4) for b in range(4)]
    counts = db.read_counts(saved_as("\n".join(["x,y,b,count", *rows])), task)
    assert counts.counts.ravel().tolist() == list(range(1, 17))


def test_only_a_context_with_no_weight_may_be_missing(saved_as):
    task = db.tasks.gallego(3)
    rows = [f"{x},{y},7,3" for x in (1, 2, 3) for y in (1, 2)]
    counts = db.read_counts(saved_as("\n".join(["x,y,0,1", *rows[:-1]])), task)
    assert counts.shots.tolist() == [[10, 10], [10, 10], [10, 0]]
    with pytest.raises(db.InputError, match="no data for"):
        db.read_counts(saved_as("\n".join(["x,y,0,1", *rows[1:]])), task)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": "diagonal"}, "the layout must be one of"),
        ({"layout": 3}, "the layout must be one of"),
        ({"layout": "long"}, "make a wide table"),
        ({"columns": "z=x"}, "takes pairs"),
        ({"columns": "x=x,y=x"}, "two roles"),
        ({"columns": "ignore=kelvin"}, "but the columns are"),
        ({"layout": "matrix", "columns": "x=1"}, "is for tables"),
    ],
)
def test_options_that_do_not_fit(saved_as, options, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_counts(saved_as(WIDE), **options)
