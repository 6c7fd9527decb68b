import fcntl
import json
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from browser import CHROMIUM, open_page

import dimbound as db
from dimbound.models.strategies import QuantumStrategy
from dimbound.results.bracket import Bound, Bracket
from dimbound.runtime.budget import Budget, interruptible
from dimbound.studies import reproduce as study
from dimbound.studies.paper import computations, quantum_game
from dimbound.studies.paper.statements import above, below, equals, verdict

STATEMENTS = {each.id: each for topic in study.TOPICS.values() for each in topic}

CORRECTED = {
    "qubit-ratio",
    "qutrit-code-ratio",
    "harder-states",
    "rac-answers",
    "proposition-2-converse",
    "failure-rate",
    "clifford-gates",
}
UNSOLVED = {"greater-advantage", "harder-7-value"}

# The two computations behind those take minutes, so they are cut short here. `make demo` runs them.
HURRIED = """
from dataclasses import replace
from dimbound.cli.app import main
from dimbound.studies.paper import computations as run

whole = run.Bounds.run
short = {
    run.QUTRIT_CODE: replace(run.QUTRIT_CODE, level="RM", tolerance=1e-10),
    run.HARDER_7: replace(run.HARDER_7, seconds=20),
}
run.Bounds.run = lambda job, seed: whole(short.get(job, job), seed)
main(["reproduce", "--json", "--out", "report"])
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory, request):
    """The command's output. It takes a minute, so parallel test workers share one run."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if hasattr(request.config, "workerinput") else base
    with (shared / "reproduce.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "printed.json").exists():
            command = [sys.executable, "-c", HURRIED]
            run = subprocess.run(command, cwd=shared, capture_output=True, text=True)
            assert run.returncode == 0, run.stdout + run.stderr
            (shared / "printed.json").write_text(run.stdout)
    return shared / "report"


@pytest.fixture(scope="module")
def result(folder):
    return db.load(folder / "index.json")


def test_the_verdicts(folder):
    claims = json.loads((folder.parent / "printed.json").read_text())["claims"]
    verdicts = {claim["id"]: claim["verdict"] for claim in claims}
    assert list(verdicts) == list(STATEMENTS)
    assert all(claim["paper"] and claim["computed"] for claim in claims)
    assert {name for name in verdicts if verdicts[name] == "corrected"} == CORRECTED
    assert {name for name in verdicts if verdicts[name] == "open"} <= UNSOLVED
    assert "failed" not in verdicts.values()


@pytest.mark.parametrize(
    ("name", "figure"),
    [
        ("rac-quantum", "0.8535533"),
        ("rac-answers", "0.146"),
        ("qutrit-code-classical", "16/27"),
        ("qutrit-code-ratio", "0.637341"),
        ("qutrit-code-ratio", "0.640222"),
        ("greater-advantage", "0.646565"),
        ("greater-advantage", "64/99"),
        ("wigner-values", "−1/3 and 1/6"),
        ("qubit-sampled", "0.78867513"),
        ("qubit-ratio", "1.0516"),
        ("theorem-optimal", "0.585786"),
        ("theorem-optimal", "0.845299"),
        ("failure-rate", "p = 2/5"),
        ("noise-thresholds", "the visibility 3/4, or the efficiency 3/4"),
        ("harder-states", "0.666667"),
        ("harder-5", "29/30"),
        ("harder-7", "55/56"),
    ],
)
def test_reference_values_are_reported(result, name, figure):
    claim = next(claim for claim in result.claims if claim.id == name)
    assert figure in claim.computed + claim.evidence


def test_every_certificate_verifies(folder, result):
    files = {path.stem: db.verify(path) for path in folder.glob("*.json")}
    assert files.keys() == {"index", *result.certificates}
    assert all(files.values())
    assert {name for name in files if not files[name].complete} == {"index"}


def test_the_page_draws_both_thresholds(folder):
    page = (folder / "index.html").read_text("utf-8")
    assert "The critical visibility on torpedo:3" in page
    assert "The critical efficiency on torpedo:3" in page


def test_every_link_leads_somewhere(folder, result):
    page = (folder / "index.html").read_text("utf-8")
    links = set(re.findall(r'<a href="([^"]*)"', page))
    anchors = {f"#{name}" for name in re.findall(r' id="([^"]*)"', page)}
    assert {f"{name}.json" for claim in result.claims for name in claim.certificates} <= links
    assert [link for link in links - anchors if not (folder / link).is_file()] == []


def test_markdown_and_latex_have_a_row_for_each_claim(folder, result):
    verdicts = [claim.verdict for claim in result.claims]
    assert re.findall(r"\. \| (\w+) \|\n", (folder / "index.md").read_text("utf-8")) == verdicts
    assert re.findall(r"\. & (\w+) \\\\\n", (folder / "index.tex").read_text("ascii")) == verdicts


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(folder, tmp_path):
    assert "[U+" not in (folder / "index.tex").read_text()
    command = ["pdflatex", "-interaction=batchmode", folder / "index.tex"]
    assert subprocess.run(command, cwd=tmp_path).returncode == 0


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed, so no page can be opened")
def test_the_page_is_whole_and_offline_in_a_browser(folder, tmp_path):
    page = (folder / "index.html").read_text("utf-8")
    for width in (1280, 500):
        seen = open_page(page, tmp_path, width)
        assert seen == {"requests": [], "figures": 10, "broken": [], "scrolls_sideways": False}
    spoiled = page.replace("<main>", '<main><img src="absent.png" alt="absent">')
    seen = open_page(spoiled, tmp_path, 1280)
    assert (len(seen["requests"]), seen["broken"]) == (1, ["absent"])


def closed_at(bracket, number):
    end = Bound.of(number, "search")
    return bracket and replace(bracket, lower=end, upper=end, closed=True)


def falsified(result, number):
    if isinstance(result, db.BoundsResult):
        classical, quantum = (
            closed_at(each, number) for each in (result.classical, result.quantum)
        )
        return replace(result, classical=classical, quantum=quantum)
    if isinstance(result, db.ThresholdResult):
        return replace(result, critical=closed_at(result.critical, number))
    theorem = replace(result.theorem, holds=False)
    return replace(result, ncf=closed_at(result.ncf, number), theorem=theorem)


@pytest.mark.parametrize(
    "name", [name for name, each in STATEMENTS.items() if each.needs and name != "harder-7-value"]
)
def test_wrong_numbers_fail_a_claim(result, name):
    def judge(number):
        wrong = {key: falsified(each, number) for key, each in result.certificates.items()}
        return STATEMENTS[name].judge("", wrong).verdict

    assert "failed" in (judge(Fraction(1, 2)), judge(Fraction(1)))


def test_a_wrong_strategy_fails_its_claim(monkeypatch):
    right = db.strategies.torpedo_qubit()
    turned = QuantumStrategy(np.roll(right.states, 1, axis=0), right.effects)
    monkeypatch.setattr(quantum_game, "torpedo_qubit", lambda: turned)
    results = {computations.QUBIT_SAMPLED.name: computations.QUBIT_SAMPLED.run(0)}
    assert quantum_game.qubit_sampled.judge("", results).verdict == "failed"


def test_a_failed_claim_is_reported_and_exits_1(result, monkeypatch, tmp_path, run):
    wrong = {"rac-2-2": falsified(result.certificates["rac-2-2"], Fraction(4, 5))}
    monkeypatch.setattr(study, "_compute", lambda *_: wrong)
    outcome = run("reproduce", "--out", tmp_path)
    assert outcome.status == 1
    assert re.search(r"rac-classical +failed +4/5", outcome.out)
    assert "The numbers contradict 2 of" in (tmp_path / "index.html").read_text("utf-8")


def test_thorough_only_lifts_the_clocks(monkeypatch):
    started = []
    monkeypatch.setattr(study, "run_jobs", lambda _, jobs, __: started.append(dict(jobs)) or ())
    for thorough in (False, True):
        study._compute(0, thorough, Budget())
    changed = [(quick, deep) for quick, deep in zip(*started, strict=True) if quick != deep]
    assert computations.QUTRIT_CODE in dict(changed)
    assert all(deep == replace(quick, seconds=0) for quick, deep in changed)


def test_a_result_under_another_limit_is_no_claim_about_a_qudit(result):
    leaky = db.bounds(db.tasks.rac(2, 2), message="almost:2,1/2", only="classical")
    proof = replace(result.proof, bounds=(replace(result.proof.bounds[0], result=leaky),))
    forged = replace(result, claims=(), proof=replace(proof, fractions=(), thresholds=()))
    assert "not about a qudit" in db.verify(forged).failure


def test_ctrl_c_leaves_claims_open_and_still_gives_a_report(tmp_path):
    def stop_at_once(message):
        if message.startswith("0 of"):
            signal.raise_signal(signal.SIGINT)

    with interruptible():
        stopped = db.reproduce(progress=stop_at_once)
        assert study._run((computations.QUBIT, 0), Budget()) is None
    for claim in stopped.claims:
        assert (claim.verdict == "open") == bool(STATEMENTS[claim.id].needs)
    page = db.write_reproduction(stopped, tmp_path / "new" / "folder")
    assert stopped.conclusion in page.read_text("utf-8")


def test_a_certificate_cannot_be_written_outside_the_folder(result, tmp_path):
    astray = replace(result.proof.bounds[0], name="../astray")
    with pytest.raises(db.InputError, match="cannot be the name"):
        db.write_reproduction(
            replace(result, proof=replace(result.proof, bounds=(astray,))), tmp_path
        )
    assert not list(tmp_path.iterdir())


def test_a_wide_bracket_decides_nothing():
    wide = Bracket(Bound.of(Fraction(1), "strategy"), Bound.of(Fraction(3), "search"), False)
    assert [equals(wide, value) for value in (0, 2, 4)] == [False, None, False]
    assert [below(wide, value) for value in (1, 3, 4)] == [False, None, True]
    assert [above(wide, value) for value in (0, 1, 3)] == [True, None, False]
    outcomes = ([True], [True, None], [None, False], [np.False_])
    verdicts = [verdict(checks, "corrected") for checks in outcomes]
    assert verdicts == ["corrected", "open", "failed", "failed"]
