import io
import json
import random
import warnings
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from files.samples import COUNTS, LONG, NO_STRAY_NOTICES, RECORDS, TASK, WIDE, holds_the_counts
from scipy.io import savemat

import dimbound as db

pytestmark = NO_STRAY_NOTICES


def packed(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


FORMATS = {
    "long": LONG,
    "wide": WIDE,
    "tsv": LONG.replace(",", "\t"),
    "spaces": WIDE.replace(",", "   "),
    "array": json.dumps({"counts": COUNTS.tolist()}),
    "records": json.dumps(RECORDS),
    "npy": packed(lambda file: np.save(file, COUNTS)),
    "mat": packed(lambda file: savemat(file, {"data": COUNTS}, do_compression=True)),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_is_told_from_its_contents(saved_as, name):
    assert holds_the_counts(saved_as(FORMATS[name], "data.mat"))


@pytest.mark.parametrize("name", FORMATS)
def test_counts_serve_as_a_behaviour_with_a_notice(saved_as, name):
    with pytest.warns(db.Notice, match="raw frequencies"):
        behaviour = db.read_behaviour(saved_as(FORMATS[name]), TASK)
    assert np.allclose(behaviour.probabilities, COUNTS / COUNTS.sum(axis=2, keepdims=True))


def test_without_a_task_labels_stay_as_written(saved_as):
    header, *rows = LONG.splitlines()
    counts = db.read_counts(saved_as("\n".join([header, *rows[::-1]])))
    assert counts.scenario == TASK.scenario
    assert np.array_equal(counts.counts, COUNTS)


def test_a_task_file_gives_its_name_its_dimension_and_exact_numbers(saved_as):
    path = saved_as('{"coefficients": [[[0.1, "1/3"], [1e-2, 0, -2]]], "dim": 2}', "mine.json")
    task = db.read_task(path)
    assert (task.name, task.dim, task.scenario.outcome_counts) == ("mine.json", 2, (2, 3))
    assert (task.ceiling, task.floor) == (Fraction(1, 3) + Fraction(1, 100), Fraction(1, 10) - 2)


def test_catalogue_names_need_no_file():
    assert db.read_task("rac:3,2") == db.tasks.rac(3, 2)
    with pytest.raises(db.InputError, match="built-in tasks are"):
        db.read_task("torpeedo:3")
    with pytest.raises(db.InputError, match="cannot read"):
        db.read_task("no/such/file.csv")


@pytest.mark.parametrize("name", ["torpedo:1000", "rac:40,2"])
def test_huge_tasks_are_refused_before_they_are_built(name):
    with pytest.raises(db.LimitError, match="limit"):
        db.read_task(name)


def test_the_wrong_kind_of_numbers_is_refused(saved_as):
    with pytest.raises(db.InputError, match="holds counts"):
        db.read_task(saved_as(LONG))
    with pytest.raises(db.InputError, match="holds coefficients"):
        db.read_counts(saved_as(LONG.replace("count", "weight")))
    with pytest.raises(db.InputError, match="--shots"):
        db.read_counts(saved_as("0.5,0.25\n0.5,1"))
    with pytest.raises(db.InputError, match="Counts need no --shots"):
        db.read_counts(saved_as(LONG), shots=100)


def test_damaged_files_raise_nothing_but_input_errors(saved_as):
    rng = random.Random(0)
    scraps = [*',;"\n\t []{}%#-.x∞²½', "", "null", "1e400", "0/0", "NaN", "9" * 5000]
    samples = [each for name, each in FORMATS.items() if name != "mat"]
    refused = 0
    for _ in range(600):
        sample = rng.choice(samples)
        data = bytearray(sample if isinstance(sample, bytes) else sample.encode())
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 5, 500])] = rng.choice(scraps).encode()
        refused += 1
        with suppress(db.InputError), warnings.catch_warnings(action="ignore"):
            db.read_counts(saved_as(bytes(data)), TASK)
            refused -= 1
    assert 300 < refused < 600


def test_an_open_file_will_do():
    assert holds_the_counts(io.StringIO(WIDE))
    assert holds_the_counts(io.BytesIO(FORMATS["npy"]))


def test_a_data_frame_loses_only_the_labels_that_pandas_made_up():
    class Axis(list):
        names = (None,)

    class Frame:
        ndim, axes = 2, (Axis([0, 1]), Axis([0, 1]))

        def to_csv(self, index, header):
            return "0,1\n" * header + "0," * index + "5,-3\n" + "1," * index + "2,7\n"

    assert db.read_task(Frame()).coefficients[:, :, 0].tolist() == [[5, -3], [2, 7]]


@pytest.mark.parametrize("read", [db.read_task, db.read_behaviour, db.read_counts])
@pytest.mark.parametrize("source", [None, 3, [[1, 2]], b"x,y"])
def test_what_is_no_file_is_an_input_error(read, source):
    with pytest.raises(db.InputError, match="a file is needed"):
        read(source)


def test_only_data_are_told_how_to_discard_no_clicks(tmp_path):
    (path := tmp_path / "lossy.csv").write_text("x,y,b,value\n0,0,0,3\n0,0,no click,2\n")
    assert db.read_task(path).notices == ()
    with pytest.warns(db.Notice, match="discard=no click"):
        db.read_counts(path)
