"""From a file to a result: what was read is said everywhere, and the claims fit the data."""

from pathlib import Path

import pytest

import dimbound as db

LABELS = [(x, y) for x in ("00", "01", "10", "11") for y in (0, 1)]
QUICK = ("--workers", 1)
RAC = ("--task", "rac:2,2", *QUICK)


def write_wins(wins, shots):
    rows = [
        f"{x},{y},{w},{n - w}" if x[y] == "0" else f"{x},{y},{n - w},{w}"
        for (x, y), w, n in zip(LABELS, wins, shots, strict=True)
    ]
    Path("data.csv").write_text("\n".join(["x,y,0,1", *rows]))


@pytest.mark.parametrize(
    ("command", "text", "options", "reading"),
    [
        (
            "bounds",
            "Witness\n3 -1 2\n1 4 -2\n",
            ("--dim", 2, "--layout", "transposed"),
            "correlators, the coefficients of p(0|x,y) − p(1|x,y), with a column for each input",
        ),
        (
            "ncf",
            "prep,axis,up,lamp\n0,0,0.5,on\n1,0,0.25,on\n",
            ("--dim", 2, "--columns", "x=prep,y=axis,p_0=up"),
            "as outcome 0 of two",
        ),
        (
            "experiment",
            "n,x,y,b\n" + "".join(f"{n},{x},{y},{x[y]}\n" for n, (x, y) in enumerate(LABELS * 5)),
            ("--task", "rac:2,2"),
            "a list of 40 rounds",
        ),
    ],
    ids=["bounds", "ncf", "experiment"],
)
def test_the_reading_is_told_everywhere(run, tmp_path, command, text, options, reading):
    (path := tmp_path / "data.csv").write_text(text)
    shown = run(command, path, *options, *QUICK, "--json", "--save", "saved.json").json
    assert reading in shown["read_as"]
    (notice,) = shown["notices"]
    assert notice.startswith("data.csv")
    assert run("report", "saved.json", "--out", "report.md").status == 0
    report = Path("report.md").read_text(encoding="utf-8").replace("\\", "")
    for page in (run(command, path, *options, *QUICK).out, report):
        assert shown["read_as"] in " ".join(page.split())
        assert notice in " ".join(page.split())


def test_a_sweep_tells_the_reading(run):
    Path("task.txt").write_text("Witness\n3 -1\n1 4\n-2 2\n")
    shown = run("sweep", "task.txt", "--dim", 2, "--out", "log.jsonl", *QUICK, "--json").json
    assert "a matrix of correlators" in shown["read_as"]
    assert "was skipped" in shown["notices"][0]
    assert db.load("log.jsonl").read_as == shown["read_as"]


def test_a_doubtful_task_file_beside_data_has_a_way_out(run):
    Path("task.txt").write_text("1 0 3 0\n0 2 0 5\n\n0 7 1 0\n4 0 0 6\n")
    Path("data.json").write_text(str([[[5, 1, 2, 2]] * 2] * 2))
    assert "--save task.json" in run("experiment", "data.json", "--task", "task.txt").err
    run("bounds", "task.txt", "--layout", "blocks", "--dim", 2, "--save", "task.json", *QUICK)
    assert run("experiment", "data.json", "--task", "task.json", *QUICK).status == 0


def test_rounding_alone_makes_no_detection(run):
    # These chances average below 3/4, but are printed as 0.75 and 0.76.
    chances = [0.7451] * 5 + [0.7551] * 3
    assert sum(chances) / 8 < 0.75
    rows = [
        f"{x},{y},{p if x[y] == '0' else 1 - p:.2f}"
        for (x, y), p in zip(LABELS, chances, strict=True)
    ]
    Path("data.csv").write_text("\n".join(["x,y,p0", *rows]))
    options = ("--shots", 10**6, "--json", "--save", "saved.json")
    shown = run("experiment", "data.csv", *RAC, *options).json
    assert shown["score"] > 0.753
    assert (shown["p_value"], shown["min_classical_dim"], shown["rounding"]) == (1, 2, 0.005)
    assert run("verify", "saved.json", "--complete").status == 0


def test_one_more_win_does_not_weaken_a_detection(run):
    write_wins([42] * 8, [50] * 8)
    equal = run("experiment", "data.csv", *RAC, "--json").json
    write_wins([43] + [42] * 7, [51] + [50] * 7)
    unequal = run("experiment", "data.csv", *RAC, "--json", "--save", "saved.json").json
    assert unequal["p_value"] < 1.1 * equal["p_value"] < 0.001
    assert run("verify", "saved.json", "--complete").status == 0


def test_an_experiment_with_memory(run):
    write_wins([20, 29, 25, 22, 26, 31, 19, 24], [25, 36, 31, 28, 33, 38, 24, 30])
    shown = run("experiment", "data.csv", *RAC, "--adaptive", "--json", "--save", "saved.json").json
    assert (shown["method"], round(shown["p_value"], 7)) == ("adaptive", 0.0390777)
    assert run("verify", "saved.json", "--complete").status == 0
    write_wins([800] * 8, [1000] * 8)
    refused = run("experiment", "data.csv", *RAC, "--adaptive")
    assert (refused.status, "fixed schedule" in refused.err) == (2, True)
