import base64
import json
import math
import os
import re
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from markdown_it import MarkdownIt

import dimbound as db
from dimbound.reports.figure_choice import Picture

SAVED = Path(__file__).parents[1] / "saved" / "1"
LABEL = r"<i>a</i> | *b* $\c{ 5% & 中"
FIGURES = {"bounds": 3, "ncf": 2, "threshold": 1, "experiment": 1, "sweep": 3}


@pytest.fixture(scope="module")
def results():
    """One result of each kind, on the qubit Torpedo Game under awkward labels."""
    game = db.tasks.torpedo(2)
    task = db.Task(game.coefficients, dim=2, name=LABEL, questions=[LABEL, "$", "\ud800"])
    counts = db.simulate_counts(db.strategies.torpedo_qubit().behaviour(), 9000, task=task)
    sweeps = [db.sweep([task], visibilities=each, time_limit=0) for each in ([], [1, 0.9])]
    return {
        "bounds": db.bounds(task, time_limit=0),
        "ncf": db.noncontextual_fraction(task, time_limit=0),
        "threshold": db.threshold(task, noise="loss", time_limit=0),
        "experiment": db.experiment(counts, task, time_limit=0),
        "sweep": db.SweepResult(sweeps[0].points + sweeps[1].points),
    }


def written(result, path):
    db.report(result, path)
    return path.read_text("utf-8")


def assert_shows_as_text(page, result):
    summary = result.summary()
    assert "<i>" not in page
    assert LABEL in unescape(page)
    for text in (summary.title, *summary.notes, *sum(summary.table.rows, ())):
        assert f">{text}<" in unescape(page)


@pytest.mark.parametrize("kind", FIGURES)
def test_html_holds_the_text_and_its_figures(results, kind, tmp_path):
    db.save(results[kind], tmp_path / "saved.json")
    page = written(db.load(tmp_path / "saved.json"), tmp_path / "page.html")
    assert_shows_as_text(page, results[kind])
    icon, *figures = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert (icon, len(figures)) == ("data:,", FIGURES[kind])
    for figure in figures:
        svg = base64.b64decode(figure.removeprefix("data:image/svg+xml;base64,"))
        assert ElementTree.fromstring(svg).tag.endswith("svg")


@pytest.mark.parametrize("kind", FIGURES)
def test_markdown_holds_the_text(results, kind, tmp_path):
    text = written(results[kind], tmp_path / "table.md")
    assert_shows_as_text(MarkdownIt().enable("table").render(text), results[kind])


@pytest.mark.parametrize("kind", FIGURES)
def test_latex_escapes_labels(results, kind, tmp_path):
    text = written(results[kind], tmp_path / "table.tex")
    assert text.isascii()
    assert r"\$\textbackslash{}c\{ 5\% \&" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("kind", FIGURES)
def test_latex_compiles(results, kind, tmp_path):
    db.report(results[kind], tmp_path / "table.tex")
    run = subprocess.run(["pdflatex", "-interaction=batchmode", "table.tex"], cwd=tmp_path)
    assert run.returncode == 0


@pytest.mark.parametrize("suffix", ["md", "tex"])
def test_printed_bounds_are_rounded_outward(results, suffix, tmp_path):
    text = written(results["bounds"], tmp_path / f"table.{suffix}")
    lower, upper = re.search(r"quantum . ([\d.]+) . ([\d.]+)", text).groups()
    assert float(lower) < (3 + math.sqrt(3)) / 6 < float(upper)


def test_a_page_does_not_depend_on_matplotlib_settings(results, tmp_path):
    plain = written(results["experiment"], tmp_path / "plain.html")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert written(results["experiment"], tmp_path / "styled.html") == plain


def test_a_sweep_is_put_in_reading_order(results, tmp_path):
    points = [replace(results["sweep"].points[0], name=f"t:{d}") for d in (10, 9, 11)]
    text = written(db.SweepResult(tuple(points)), tmp_path / "sweep.md")
    assert re.findall(r"t:(\d+)", text) == ["9", "10", "11"]


@pytest.mark.parametrize("suffix", ["html", "md", "tex"])
def test_an_empty_sweep_says_so(suffix, tmp_path):
    assert "0 points" in written(db.SweepResult(()), tmp_path / f"sweep.{suffix}")


def test_bad_requests_write_nothing(results, tmp_path):
    bounds = results["bounds"]
    for result, name, cause in [
        (bounds, "page.pdf", r"must end in \.html, \.md or \.tex"),
        (bounds, "absent/page.md", "does not exist"),
        (bounds.task, "page.md", "only a result"),
    ]:
        with pytest.raises(db.InputError, match=cause):
            db.report(result, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_small_task_is_listed_and_a_large_one_is_not(tmp_path):
    for name, listed in [("rac:2,2", True), ("rac:7,2", False)]:
        db.report(db.bounds(db.tasks.named(name), only="classical"), path := tmp_path / "r.md")
        assert ("| 01 | 1/8, 0 | 0, 1/8 |" in path.read_text("utf-8")) == listed
        assert ("Coefficients" in path.read_text("utf-8")) == listed


@pytest.mark.parametrize("suffix", ["html", "md", "tex"])
@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("bounds", "every claim is proved"),
        ("bounds-sampled", "a numerical bound has no certificate"),
        ("reproduce", "every number that they quote"),
        ("sweep", "no proofs"),
    ],
)
def test_a_page_gives_the_verdict_of_the_check(name, said, suffix, tmp_path, monkeypatch):
    monkeypatch.setattr("dimbound.reports.pages.drawn", lambda pictures: [Picture("", "", "")])
    assert said in written(db.load(SAVED / f"{name}.json"), tmp_path / f"page.{suffix}")


@pytest.mark.parametrize("suffix", ["html", "md", "tex"])
@pytest.mark.parametrize("edited", ["proof", "dim"])
def test_a_false_result_gets_its_verdict_and_no_bound(run, edited, suffix):
    document = json.loads((SAVED / "bounds.json").read_text())
    if edited == "dim":
        document["dim"] = 3
    else:
        document["quantum"]["proof"]["sum_of_squares"] = None
    Path("false.json").write_text(json.dumps(document))
    outcome = run("report", "false.json", "--out", f"page.{suffix}")
    page = Path(f"page.{suffix}").read_text("utf-8")
    assert outcome.status == 1
    assert "NOT VALID" in page
    assert "3/4" not in page


@pytest.mark.parametrize("suffix", ["html", "md", "tex"])
def test_a_reproduction_cites_the_journal_and_the_text_that_it_corrects(suffix, tmp_path):
    page = written(db.load(SAVED / "reproduce.json"), tmp_path / f"page.{suffix}")
    assert "PRX Quantum 3, 020307 (2022)" in page
    assert "corrections refer to its text in arXiv:2007.15643" in page


def test_a_proof_past_a_limit_is_reported_as_not_checked(results, tmp_path, monkeypatch):
    def refuse(_):
        raise db.LimitError("too large.")

    monkeypatch.setattr("dimbound.reports.pages.verify_result", refuse)
    assert "NOT CHECKED: too large" in written(results["bounds"], tmp_path / "page.md")


def test_pages_drawn_at_once_leave_no_setting_changed(results, tmp_path):
    alone = written(results["experiment"], tmp_path / "alone.html")
    with matplotlib.rc_context({"axes.facecolor": "black"}), ThreadPoolExecutor(2) as pool:
        filters = list(warnings.filters)
        pages = pool.map(lambda k: written(results["experiment"], tmp_path / f"{k}.html"), "ab")
        assert list(pages) == [alone, alone]
        assert (matplotlib.rcParams["axes.facecolor"], warnings.filters) == ("black", filters)


@pytest.mark.parametrize("backend", ["inline-of-another-python", "pdf"])
def test_an_inherited_backend_harms_nothing_and_is_kept_if_it_exists(backend, tmp_path):
    program = (
        "import os, sys, dimbound as db; db.report(db.load(sys.argv[1]), sys.argv[2])\n"
        "import matplotlib as m; print(os.environ['MPLBACKEND'], m.get_backend(auto_select=False))"
    )
    command = [sys.executable, "-c", program, SAVED / "experiment.json", tmp_path / "page.html"]
    said = subprocess.check_output(command, env=os.environ | {"MPLBACKEND": backend}, text=True)
    assert said.split() == [backend, "pdf" if backend == "pdf" else "None"]
