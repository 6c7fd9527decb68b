"""The README, the docs and the examples do what they say."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import dimbound as db

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```$", text_of(page), re.MULTILINE | re.DOTALL)
    return [body for kind, body in found if kind == language]


def loosely(output):
    """The last digits of a bound depend on the machine's rounding."""
    return " ".join(re.sub(r"(\.\d{6})\d+", r"\1", output).split())


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_in_a_page_runs_and_prints_what_it_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})
    printed = loosely(capsys.readouterr().out)
    for shown in blocks(page, "text"):
        assert loosely(shown) in printed


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_a_command_prints_what_a_page_shows(page, run):
    for step in "".join(blocks(page, "console")).split("$ dimbound ")[1:]:
        command, _, shown = step.partition("\n")
        outcome = run(*shlex.split(command))
        assert outcome.status == 0
        assert loosely(shown) in loosely(outcome.out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("add_constraint", "first bit 0.80: second bit at most 0.9000"),
        ("certify_randomness", "certifies 0.17"),
        ("compute_bounds", "d = 3: classical 19/24, quantum 0.8322726"),
        ("verify_theorem", "v = 0.9: ε = 0.0333, NCF = 2/5, ν = 0.0833, slack = 0.0000"),
        ("write_report", "every claim is proved"),
    ],
)
def test_an_example_runs(name, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert expected in capsys.readouterr().out


def test_every_public_name_is_documented():
    documented = set(re.findall(r"`(\w+)", text_of(ROOT / "docs" / "api.md")))
    assert set(db.__all__) <= documented


def test_the_citation_is_for_this_version():
    assert f"\nversion: {db.__version__}\n" in text_of(ROOT / "CITATION.cff")
