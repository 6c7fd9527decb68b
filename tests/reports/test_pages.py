import base64
import math
import re
import shutil
import subprocess
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import matplotlib
import pytest
from markdown_it import MarkdownIt

import dimbound as db

LABEL = r"<i>a</i> | *b* $\c{ 5% & 中"
FIGURES = {"bounds": 3, "ncf": 2, "experiment": 1, "sweep": 3}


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
    proof = replace(
        bounds.quantum.proof, strategy=replace(bounds.quantum.proof.strategy, states=())
    )
    for result, name, cause in [
        (bounds, "page.pdf", r"must end in \.html, \.md or \.tex"),
        (bounds, "absent/page.md", "does not exist"),
        (bounds.task, "page.md", "only a result"),
        (replace(bounds, quantum=replace(bounds.quantum, proof=proof)), "page.html", "malformed"),
    ]:
        with pytest.raises(db.InputError, match=cause):
            db.report(result, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_small_task_is_listed_and_a_large_one_is_not(tmp_path):
    for name, listed in [("rac:2,2", True), ("rac:7,2", False)]:
        db.report(db.bounds(db.tasks.named(name), only="classical"), path := tmp_path / "r.md")
        assert ("| 01 | 1/8, 0 | 0, 1/8 |" in path.read_text("utf-8")) == listed
        assert ("Coefficients" in path.read_text("utf-8")) == listed
