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
        if job.dim == 3:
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
