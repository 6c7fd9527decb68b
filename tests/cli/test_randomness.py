from pathlib import Path

import numpy as np
import pytest

import dimbound as db

CODE = ("randomness", "rac:2,2", "--context", "00,0")


def test_the_json_the_saved_result_and_its_figure(run):
    document = run(*CODE, "--score", "0.84", "--json", "--save", "saved.json").json
    assert document["guessing"]["upper"]["value"] == pytest.approx(0.991318, abs=1e-6)
    assert document["min_entropy"]["lower"]["evidence"] == "certificate"
    assert document == run(*CODE, "--score", "21/25", "--json").json
    assert run("verify", "saved.json", "--complete").status == 0
    assert run("report", "saved.json", "--out", "page.html").status == 0
    assert "Min-entropy against the score" in Path("page.html").read_text("utf-8")
    certified, attacked, point = db.figures.randomness(db.load("saved.json")).axes[0].lines
    assert (certified.get_ydata() <= attacked.get_ydata() + 1e-9).all()
    assert point.get_xydata()[0] == pytest.approx([0.84, 0.01258], abs=1e-5)
    assert np.interp(0.84, *certified.get_data()) == pytest.approx(0.01258, abs=1e-5)


def test_frequencies_are_read_as_told(run):
    rows = (
        f"{x},{y},{b},{0.7 if x[y] == b else 0.3}\n"
        for x in ("00", "01", "10", "11")
        for y in (0, 1)
        for b in "01"
    )
    Path("data.csv").write_text("one,two,three,p\n" + "".join(rows))
    reading = ("--counts", "data.csv", "--shots", 1000, "--columns", "x=one,y=two,b=three")
    document = run(*CODE, *reading, "--confidence", 0.95, "--json", "--save", "saved.json").json
    assert (document["confidence"], document["min_entropy"]["upper"]["exact"]) == (0.95, "0")
    assert "data.csv" in document["read_as"]
    assert db.load("saved.json").read_as == document["read_as"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "either --score or --counts"),
        (("--score", 0.8, "--counts", "counts.csv"), "either --score or --counts"),
        (("--score", 0.8, "--shots", 10), "needs --counts"),
        (("--score", "high"), "the score must be a number"),
        (("--score", 0.86), "0.853553"),
    ],
)
def test_bad_input_saves_nothing(run, options, cause):
    outcome = run(*CODE, *options, "--save", "saved.json")
    assert (outcome.status, Path("saved.json").exists()) == (2, False)
    assert cause in outcome.err
