"""`--checkpoint`: the file, and the command that resumes from it."""

import os
from pathlib import Path

import numpy as np
import pytest

import dimbound as db
from dimbound.lp.value import checkpoint, turns

COMMAND = ("bounds", "rac:3,2", "--only", "classical", "--json", "--checkpoint")


class Killed(BaseException):
    pass


def test_a_killed_search_resumes_on_a_cluster(run, monkeypatch):
    distributed = pytest.importorskip("distributed")
    np.savetxt("matrix.txt", np.random.default_rng(0).integers(-10, 11, (38, 38)), fmt="%d")
    command = ("bounds", "matrix.txt", "--dim", 2, "--only", "classical", "--json")
    truth, save = run(*command).json["classical"], checkpoint.Keeper.save

    def save_and_die(keeper, incumbent):
        save(keeper, incumbent)
        if "partitions" in incumbent.ledger.shown:
            raise Killed

    monkeypatch.setattr(turns, "_BETWEEN_PAUSES", 0)
    monkeypatch.setattr(turns, "_HEAD_START", 0)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        command += ("--checkpoint", "state", "--scheduler", cluster.scheduler_address)
        with monkeypatch.context() as patch:
            patch.setattr(checkpoint.Keeper, "save_if_due", save_and_die)
            with pytest.raises(Killed):
                run(*command)
        assert '"pieces":[[' in Path("state").read_text()
        assert run(*command).json["classical"] == truth
    assert '"runs":2' in Path("state").read_text()


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"floor":', '"floor":1'), "damaged"),
        (lambda _: "my notes\n", "not a checkpoint"),
    ],
)
def test_a_file_that_is_refused_is_left_as_it_is(run, edit, cause):
    assert run(*COMMAND, "state").status == 0
    Path("state").write_text(text := edit(Path("state").read_text()))
    outcome = run(*COMMAND, "state")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert Path("state").read_text() == text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing/state"], "does not exist"),
        (["."], "not a regular file"),
        (["state", "--save", "./state"], "both name"),
        (["state", "--only", "quantum"], "skips"),
    ],
)
def test_a_checkpoint_that_cannot_work_is_refused_at_once(run, arguments, cause):
    outcome = run(*COMMAND, *arguments)
    assert outcome.status == 2
    assert cause in outcome.err
    assert not list(Path().iterdir())


def test_a_full_disk_costs_neither_the_answer_nor_the_last_state(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    task, path = db.tasks.rac(3, 2), tmp_path / "state"
    result = db.bounds(task, only="classical", checkpoint=path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(db.Notice, match="No space left"):
        assert db.bounds(task, only="classical", checkpoint=path) == result
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]
