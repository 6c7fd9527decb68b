"""A cluster that fails ends in a sentence, and the bracket so far is printed and saved."""

import socket

import pytest

import dimbound as db
from dimbound.runtime import cluster as connection
from dimbound.runtime import jobs

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(monkeypatch):
    monkeypatch.setattr(connection, "_RESTART_SECONDS", 0.1)
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 1)
    monkeypatch.setattr(connection, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(jobs, "_POLL_SECONDS", 0.02)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as local:
        yield local


def stop_the_scheduler(cluster, _):
    cluster.close()


def stop_the_worker(cluster, _):
    cluster.sync(cluster.workers[0].close)


def another_version(*_):
    raise AttributeError("no such function in this version")


def change_the_code(_, monkeypatch):
    monkeypatch.setattr(jobs, "blas_threads", another_version)


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (stop_the_scheduler, "lost its scheduler"),
        (stop_the_worker, "lost its last worker"),
        (change_the_code, "Install the same"),
    ],
)
def test_a_cluster_that_fails_leaves_the_bracket_so_far(run, cluster, monkeypatch, mishap, cause):
    submit, pending = connection.Cluster.submit, [mishap]

    def after_the_mishap(*arguments):
        if pending:
            pending.pop()(cluster, monkeypatch)
        return submit(*arguments)

    monkeypatch.setattr(connection.Cluster, "submit", after_the_mishap)
    remote = ["--scheduler", cluster.scheduler_address, "--time-limit", 0]
    outcome = run("bounds", "rac:3,2", "--dim", 3, "--save", "saved.json", "--json", *remote)
    assert outcome.status == 1
    assert cause in outcome.err.splitlines()[-1]
    assert not outcome.json["quantum"]["closed"]
    assert db.verify("saved.json")


def test_another_version_is_refused_before_any_work(run, cluster, monkeypatch):
    monkeypatch.setattr(distributed.Client, "run", lambda *_: {"a worker": "0.0.1"})
    outcome = run("bounds", "rac:2,2", "--scheduler", cluster.scheduler_address)
    assert (outcome.status, outcome.out) == (2, "")
    assert "a worker has dimbound 0.0.1" in outcome.err


@pytest.mark.parametrize(
    ("scheme", "cause"), [("tcp", "reach"), ("http", "tcp://"), ("x", "reach")]
)
def test_an_address_with_no_scheduler_is_explained(run, monkeypatch, scheme, cause):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        outcome = run("sweep", "rac:2,2", "--out", "out.jsonl", "--scheduler", address)
    assert outcome.status == 2
    assert address in outcome.err
    assert cause in outcome.err
