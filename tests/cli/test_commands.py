"""The commands, their JSON and their exit statuses."""

import io
import json
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dimbound as db
from dimbound.cli import ascii_fallback
from dimbound.cli.app import COMMANDS
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.solvers import table as solvers


def test_bounds_prints_a_table(run):
    outcome = run("bounds", "torpedo:2", "--steps")
    assert (outcome.status, outcome.err) == (0, "")
    assert "0.788675134  0.788675135" in outcome.out
    assert "widest block" in outcome.out


def test_the_json_of_bounds(run):
    document = run("bounds", "rac:2,2", "--dim", 3, "--json").json
    classical, quantum = document["classical"], document["quantum"]
    assert document["dim"] == 3
    assert classical["lower"] == {"value": 0.875, "exact": "7/8", "evidence": "strategy"}
    assert (classical["closed"], quantum["closed"], quantum["measurements"]) == (True, True, "povm")
    assert quantum["upper"] == quantum["proven_upper"]
    assert quantum["proven_upper"]["evidence"] == "certificate"


@pytest.mark.parametrize(("only", "other"), [("classical", "quantum"), ("quantum", "classical")])
def test_only_leaves_the_other_value_out(run, only, other):
    document = run("bounds", "torpedo:2", "--only", only, "--json").json
    assert document[only]["closed"]
    assert other not in document


def test_the_json_of_ncf(run):
    document = run("ncf", "torpedo:3", "--visibility", 0.9, "--json").json
    assert document["ncf"]["lower"]["value"] == pytest.approx(0.4, abs=1e-7)
    assert document["theorem"]["holds"] is True
    expected = {"failure": 1 / 30, "hardness": 1 / 12, "slack": 0}
    assert {key: document["theorem"][key] for key in expected} == pytest.approx(expected, abs=1e-7)


def test_a_task_without_a_built_in_strategy_stands_for_the_see_saw_s(run):
    theorem = run("ncf", "gallego:3", "--json").json["theorem"]
    assert theorem["failure"] == pytest.approx(5 - (1 + 2 * 2**0.5))


def test_a_file_brings_its_own_dimension_or_needs_one(run):
    array = db.tasks.rac(2, 2).coefficients
    Path("task.json").write_text(json.dumps({"coefficients": array.tolist(), "dim": 2}))
    np.save("task.npy", array)
    assert run("bounds", "task.json", "--json").json["classical"]["upper"]["exact"] == "3/4"
    assert "--dim" in run("bounds", "task.npy").err


def test_save_verify_and_report(run):
    printed = run("bounds", "torpedo:2", "--json", "--save", "saved.json").json
    assert (
        json.loads(Path("saved.json").read_text())["quantum"]["upper"]
        == printed["quantum"]["upper"]
    )
    assert run("verify", "saved.json", "--json").json["valid"] is True
    assert run("report", "saved.json", "--out", "saved.md").status == 0
    assert "0.788675135" in Path("saved.md").read_text(encoding="utf-8")


def test_the_catalogue(run):
    assert "torpedo-hard:D" in run("tasks").out
    assert len(run("tasks", "--json").json["tasks"]) == 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("bounds torpeedo:2", "torpedo:D"),
        ("bounds missing.json", "missing.json"),
        ("bounds torpedo:2 --dim 0", "at least 1"),
        ("bounds torpedo:2 --level RX", '"1 R M RM"'),
        ("bounds torpedo:3 --hierarchy sampled", "--projective"),
        ("bounds torpedo-hard:7 --level RMRM", "Try --level"),
        ("bounds torpedo:2 --time-limit -1", "time limit"),
        ("bounds torpedo:2 --workers 0", "workers"),
        ("bounds torpedo:2 --save nowhere/saved.json", "does not exist"),
        ("ncf torpedo:2 --visibility 1.5", "between 0 and 1"),
        ("ncf torpeedo:2", "torpedo:D"),
        ("ncf torpedo:2 --task rac:2,2", "2 questions"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, arguments, cause):
    outcome = run(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_a_failed_solver_exits_1(run, monkeypatch):
    def broken(*_):
        raise np.linalg.LinAlgError("singular")

    monkeypatch.setitem(solvers.SOLVERS, "arrow", replace(solvers.ARROW, run=broken))
    outcome = run("bounds", "torpedo:2")
    assert (outcome.status, outcome.out) == (1, "")
    assert "arrow broke down" in outcome.err


def test_ctrl_c_prints_and_saves_the_bracket_so_far(run, monkeypatch):
    def press(budget, message):
        if message == "tracial hierarchy at 1 R M RM":
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Budget, "report", press)
    outcome = run("bounds", "rac:2,3", "--save", "saved.json", "--json")
    assert outcome.status == 130
    assert 0.79 < outcome.json["quantum"]["upper"]["value"] < 1
    assert db.verify("saved.json").complete


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(run, command):
    assert f"dimbound {command}" in run(command, "--help").out.partition("Examples:")[2]


@pytest.mark.parametrize("command", [(), ("verify",)])
def test_help_shows_no_value_for_a_flag(run, command):
    assert "bool" not in run(*command, "--help").out.lower()


def imported_by(*arguments):
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    command = [sys.executable, "-c", program + "import dimbound.__main__", *arguments]
    return set(subprocess.check_output(command, text=True).splitlines()[-1].split())


def test_help_imports_no_solver():
    loaded = imported_by("--help")
    assert "typer" in loaded
    assert not loaded & {"cvxpy", "qics", "scs", "clarabel", "highspy", "numba", "matplotlib"}


def test_a_command_imports_only_what_it_uses():
    loaded = imported_by("tasks")
    assert "dimbound.cli.commands.tasks" in loaded
    assert not loaded & {"scipy", "rich", "dimbound.reports", "dimbound.sdp"}


@pytest.mark.parametrize(
    ("encoding", "text", "shown"),
    [
        ("cp1252", "ε ≥ NCF·ν ≤ 1", "epsilon >= NCF·nu <= 1"),
        ("cp1252", "(3+√3)/6, 1+2√2", "(3+sqrt(3))/6, 1+2*sqrt(2)"),
        ("cp1252", "10⁻¹⁰ − (4,1)₃ → ∞", "10^-10 - (4,1)_3 -> inf"),
        ("ascii", "cos²(π/8)·Γ 中", "cos^2(pi/8)*Gamma \\u4e2d"),
        ("utf-8", "ε ≥ \ud800", "ε ≥ \\ud800"),
    ],
)
def test_a_legacy_code_page_keeps_the_meaning(monkeypatch, encoding, text, shown):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    ascii_fallback.use_on_standard_streams()
    print(text, end="", flush=True)  # noqa: T201
    assert stream.buffer.getvalue().decode(encoding) == shown
