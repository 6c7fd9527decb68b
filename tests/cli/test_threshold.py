import signal
from pathlib import Path

import numpy as np
import pytest

import dimbound as db
from dimbound.runtime.budget import Budget


def test_the_json_and_the_saved_result(run):
    document = run("threshold", "torpedo:3", "--json", "--save", "saved.json").json
    assert document == {
        "dim": 3,
        "noise": "white",
        "critical": {
            "lower": {"value": 0.75, "exact": "3/4", "evidence": "strategy"},
            "upper": {"value": 0.75, "exact": "3/4", "evidence": "search"},
            "closed": True,
        },
    }
    assert run("verify", "saved.json", "--complete").status == 0


@pytest.mark.parametrize("noise", ["white", "loss"])
def test_the_witness_goes_to_the_lab(run, noise):
    run("threshold", "rac:2,2", "--noise", noise, "--witness", "w.json", "--save", "saved.json")
    result = db.load("saved.json")
    value = run("bounds", "w.json", "--only", "classical", "--json").json["classical"]
    assert value["upper"]["exact"] == str(result.critical.witness_value.upper.exact)
    for level, least in ((0.75, 3), (0.7, 2)):
        noisy = result.behaviour_at(level)
        labels, counts = noisy.scenario, np.rint(noisy.probabilities * 10**5).astype(int)
        rows = (
            f"{labels.inputs[x]},{labels.questions[y]},{labels.outcomes[y][b]},{count}\n"
            for (x, y, b), count in np.ndenumerate(counts)
        )
        Path("counts.csv").write_text("x,y,b,count\n" + "".join(rows))
        outcome = run("experiment", "counts.csv", "--task", "w.json", "--json")
        assert outcome.json["min_classical_dim"] == least


def test_a_file_says_how_it_was_read(run):
    Path("p.csv").write_text("1,1\n1,0\n0,1\n0,0\n")
    document = run("threshold", "p.csv", "--dim", 2, "--layout", "matrix", "--json").json
    assert document["critical"]["upper"]["exact"] == "1/2"
    assert "p.csv" in document["read_as"]


def test_a_task_in_a_file_stands_for_its_best_strategy(run):
    db.write_task(db.tasks.rac(2, 2), "code.json")
    critical = run("threshold", "--task", "code.json", "--json").json["critical"]
    assert critical["upper"]["value"] == pytest.approx(0.5**0.5, abs=1e-6)


def test_a_classical_behaviour_has_no_witness_to_write(run):
    outcome = run("threshold", "rac:2,2", "--dim", 4, "--witness", "w.json")
    assert (outcome.status, Path("w.json").exists()) == (0, False)
    assert "classical even with no noise" in outcome.out
    assert "w.json was not written" in outcome.err


def test_ctrl_c_prints_and_saves_the_bracket_so_far(run, monkeypatch):
    def press(budget, message):
        if not budget.expired:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Budget, "report", press)
    outcome = run("threshold", "torpedo:3", "--noise", "loss", "--save", "saved.json", "--json")
    critical = outcome.json["critical"]
    assert (outcome.status, critical["closed"]) == (130, False)
    assert critical["lower"]["value"] <= 3 / 4 <= critical["upper"]["value"]
    assert db.verify("saved.json")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "give a BEHAVIOUR"),
        ("rac:2,2 --noise pink", "pink"),
        ("rac:2,2 --witness nowhere/w.json", "does not exist"),
        ("rac:2,2 --witness same.json --save same.json", "different files"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, arguments, cause):
    outcome = run("threshold", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
