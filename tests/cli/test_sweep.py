"""Sweeps: the same values on any workers, and no finished point lost or repeated."""

import json
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import dimbound as db
from dimbound.runtime.budget import Budget
from dimbound.studies import sweep

GRID = ["rac:2,2", "torpedo:2", "gallego:3", "gallego:4", "--dim", "2", "--dim", "3"]


def lines(path):
    return sorted(Path(path).read_text().splitlines())


def wait_for_a_point(path, process):
    while not (Path(path).exists() and "\n" in Path(path).read_text()):
        assert process.poll() is None
        time.sleep(0.01)


def start(*arguments):
    command = [sys.executable, "-m", "dimbound", "sweep", *GRID, *arguments]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "one.jsonl"
    db.sweep(map(db.tasks.named, GRID[:4]), path, dims=[2, 3], workers=1)
    return lines(path)


def test_each_point_is_one_line_with_the_right_value(expected):
    points = {(point["name"], point["dim"]): point for point in map(json.loads, expected)}
    assert len(points) == len(expected) == 8
    assert points["gallego:4", 3]["classical"]["upper"]["exact"] == "7"
    assert points["gallego:4", 3]["quantum"]["upper"]["value"] == pytest.approx(7.9688707)


def test_two_workers_give_the_same_values(run, expected):
    assert run("sweep", *GRID, "--out", "two.jsonl", "--workers", 2).status == 0
    assert lines("two.jsonl") == expected


def test_a_noise_sweep_can_be_reported(run):
    noise = ["--visibility", 0.8, "--visibility", 0.9]
    points = run("sweep", "torpedo:3", *noise, "--out", "noise.jsonl", "--json").json["points"]
    assert [point["ncf"]["upper"]["value"] for point in points] == pytest.approx([0.8, 0.4])
    assert run("report", "noise.jsonl", "--out", "noise.html").status == 0


def test_it_resumes_after_a_torn_line_and_repeats_nothing(run, expected, monkeypatch):
    Path("out.jsonl").write_text("\n".join(expected[:6])[:-40])
    compute, computed = sweep.compute_point, []
    monkeypatch.setattr(sweep, "compute_point", lambda *job: computed.append(1) or compute(*job))
    assert len(run("sweep", *GRID, "--out", "out.jsonl", "--json").json["points"]) == 8
    assert (lines("out.jsonl"), len(computed)) == (expected, 3)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("length", [1, 35, 36, 50, 90])
def test_it_resumes_when_its_only_line_is_torn(run, expected, version, length):
    line = json.dumps(json.loads(expected[0]) | {"version": version})
    Path("out.jsonl").write_text(line[:length])
    assert run("sweep", "rac:2,2", "--dim", 1, "--out", "out.jsonl").status == 0
    assert len(db.load("out.jsonl").points) == 1


def test_ctrl_c_in_python_stops_the_running_points_and_keeps_the_finished(tmp_path, monkeypatch):
    values, stopped = sweep._values, []

    def slow_at_dimension_3(job):
        if job.limit.dim == 3:
            own = Budget.start(20)
            while not (own.expired or (tmp_path / "out").exists()):
                time.sleep(0.01)
            time.sleep(0.1)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            while not own.expired:
                time.sleep(0.01)
            stopped.append(time.monotonic() < own.deadline)
        return values(job)

    monkeypatch.setattr(sweep, "_values", slow_at_dimension_3)
    with pytest.raises(KeyboardInterrupt):
        db.sweep([db.tasks.rac(2, 2)], tmp_path / "out", dims=[1, 3], workers=2)
    assert stopped == [True]
    assert [point.dim for point in db.load(tmp_path / "out").points] == [1]


def test_it_survives_being_killed(run, expected):
    with start("--out", "out.jsonl", "--workers", "1") as process:
        wait_for_a_point("out.jsonl", process)
        process.kill()
    finished = Path("out.jsonl").read_text().rpartition("\n")[0]
    run("sweep", *GRID, "--out", "out.jsonl")
    assert Path("out.jsonl").read_text().startswith(finished)
    assert lines("out.jsonl") == expected


@pytest.mark.parametrize("text", ["my notes", '{"a": 1}\n'])
def test_another_file_is_left_alone(run, text):
    Path("mine.txt").write_text(text)
    assert run("sweep", "rac:2,2", "--out", "mine.txt").status == 2
    assert Path("mine.txt").read_text() == text


def test_dask_gives_the_same_values_even_if_a_worker_is_killed(run, expected):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        address = cluster.scheduler_address
        with start("--out", "dask.jsonl", "--scheduler", address) as process:
            wait_for_a_point("dask.jsonl", process)
            cluster.workers[0].process.process._process.kill()
            assert process.wait(timeout=200) == 0
        remote = run("bounds", "rac:3,2", "--dim", 3, "--scheduler", address, "--json").json
    assert lines("dask.jsonl") == expected
    assert remote["quantum"]["upper"]["value"] == pytest.approx(0.8322727)


def test_each_limit_is_a_point_of_its_own(run, monkeypatch):
    Path("parity.csv").write_text("1,-1,-1,1\n")
    Path("first.csv").write_text("1,1,-1,-1\n1,-1,0,0\n0,0,1,-1\n")
    limits = "assisted:2", "qudit:2", "oblivious:parity.csv", "oblivious:first.csv"
    command = ["sweep", "rac:2,2", "--out", "out.jsonl", *(f"--message={each}" for each in limits)]
    points = run(*command, "--json").json["points"]
    assert [each["classical"]["upper"]["value"] for each in points] == [0.75, 0.75, 0.75, 0.5]
    assert points[0]["quantum"]["upper"]["value"] == pytest.approx(0.853553, abs=1e-6)
    assert [each["dim"] for each in points] == [2, 2, None, None]
    assert {json.loads(line)["version"] for line in lines("out.jsonl")} == {2}
    assert run("report", "out.jsonl", "--out", "out.html").status == 0
    assert "oblivious:first.csv" in Path("out.html").read_text()

    compute, computed = sweep.compute_point, []
    monkeypatch.setattr(sweep, "compute_point", lambda *job: computed.append(1) or compute(*job))
    assert db.sweep([db.tasks.rac(2, 2)], "out.jsonl", message="assisted:2").points[0].quantum
    Path("first.csv").write_text("1,-1,0,0\n")
    assert run(*command).status == 0
    assert (len(lines("out.jsonl")), len(computed)) == (5, 1)


def test_a_log_of_format_version_1_resumes(run):
    old = (Path(__file__).parents[1] / "saved" / "1" / "sweep.jsonl").read_text()
    Path("out.jsonl").write_text(old)
    point = db.load("out.jsonl").points[0]
    given = point.name, "--visibility", point.visibility, "--out", "out.jsonl"
    for limit in (f"--dim={point.dim}", f"--message=qudit:{point.dim}"):
        assert run("sweep", *given, limit).status == 0
    assert Path("out.jsonl").read_text() == old


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--dim=2", "not both"),
        ("--visibility=0.9", "about a dimension"),
        ("--message=x", "unknown"),
    ],
)
def test_an_option_that_does_not_suit_a_limit_is_refused_at_once(run, option, cause):
    outcome = run("sweep", "rac:2,2", "--message", "energy:0.1", option, "--out", "out.jsonl")
    assert (outcome.status, Path("out.jsonl").exists()) == (2, False)
    assert cause in outcome.err
