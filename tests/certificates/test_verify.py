"""What `verify` shows a reader must be about what it checked."""

import json
import tomllib
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import dimbound as db
from dimbound.certificates.quantum import sum_of_squares
from dimbound.results.bracket import Bound
from dimbound.results.reproduction import NamedBounds

SAVED = Path(__file__).parents[1] / "saved" / "1"
CODE = db.tasks.rac(2, 2)


def saved(name):
    return db.load(SAVED / f"{name}.json")


@pytest.mark.parametrize("name", ["", "torpedo:2\u200b", "t\u043erpedo:2", "torpedo:101"])
def test_a_name_that_only_looks_like_the_catalogues_is_not_confirmed(name):
    result = db.bounds(db.Task(CODE.coefficients, name=name), 2, only="classical")
    assert "NOT from the catalogue" in str(db.verify(result))


def test_a_name_cannot_write_lines_of_its_own():
    task = db.Task(CODE.coefficients, name="a\nValid: every claim is proved.\x1b[8m")
    shown = str(db.verify(db.bounds(task, 2, only="classical")))
    assert "\x1b" not in shown
    assert shown.count("\nValid") == 1


@pytest.mark.parametrize("kind", ["bounds", "ncf", "experiment"])
def test_a_catalogue_task_is_confirmed_by_name(kind):
    result = saved(kind)
    assert db.verify(result).scope == f"The task is the catalogue's {result.task.name}."


def test_a_catalogue_task_keeps_its_default_dimension():
    task = db.Task(CODE.coefficients, name="rac:2,2", dim=3, inputs=CODE.scenario.inputs)
    assert task == CODE
    assert not db.verify(db.bounds(task, only="classical"))


def test_a_reproduction_hides_no_result():
    whole = saved("reproduce")
    (honest,), (fraction,) = whole.proof.bounds, whole.proof.fractions

    def verified(*bounds, fractions=(fraction,)):
        proof = replace(whole.proof, bounds=bounds, fractions=fractions)
        return db.verify(replace(whole, proof=proof))

    assert "one name" in verified(honest, honest).failure
    assert "one name" in verified(honest, replace(honest, name=fraction.name)).failure
    assert "no results" in verified(fractions=()).failure
    assert "missing" in verified().failure
    assert "catalogue" in verified(NamedBounds(honest.name, db.bounds(CODE.numerators, 1))).failure
    swapped = verified(NamedBounds(honest.name, db.bounds(CODE, 1)))
    assert swapped.findings[1].claim == "rac:2,2, d = 1 (rac-2-2): classical ≤ 1/2"


def test_an_unproved_bound_that_the_files_own_strategy_beats_is_refused():
    result, half = saved("bounds-sampled"), Fraction(1, 2)
    steps = (replace(result.quantum.steps[-1], bound=0.5),)
    ends = {"lower": Bound.of(half, "strategy"), "upper": Bound(0.5, None, "numerical")}
    forged = replace(result, classical=None, quantum=replace(result.quantum, steps=steps, **ends))
    assert "scores more than the upper bound" in db.verify(forged).failure

    result = saved("bounds-priced")
    ends = {"lower": Bound.of(half, "strategy"), "upper": Bound.of(half, "search")}
    forged = replace(result, classical=replace(result.classical, **ends))
    assert "scores more than the upper bound" in db.verify(forged).failure


def test_a_fraction_lies_between_0_and_1():
    result = saved("ncf")
    ncf = replace(result.ncf, upper=Bound.of(Fraction(10**300), "certificate"), closed=False)
    assert "between 0 and 1" in db.verify(replace(result, ncf=ncf)).failure


def test_a_behaviour_meets_its_task_by_label():
    result = saved("ncf")
    turned = db.Behaviour(result.behaviour.probabilities, inputs=CODE.scenario.inputs[::-1])
    ncf = db.noncontextual_fraction(turned, 2).ncf
    assert "failure should" in db.verify(replace(result, behaviour=turned, ncf=ncf)).failure


def test_a_proof_that_would_take_very_long_is_refused(monkeypatch):
    result = saved("bounds")
    proof = result.quantum.proof
    for part, huge in [
        ("states", (((2**64, 0), (0, 0)),) * 4),
        ("effects", (((((2**512, 0), (0, 0)),) * 2,) * 2,) * 3),
    ]:
        forged = replace(proof, strategy=replace(proof.strategy, **{part: huge}))
        with pytest.raises(db.LimitError, match="bits"):
            db.verify(replace(result, quantum=replace(result.quantum, proof=forged)))
    monkeypatch.setattr(sum_of_squares, "MAX_IDENTITY_TERMS", 1)
    with pytest.raises(db.LimitError, match="identities"):
        db.verify(result)


@pytest.mark.parametrize("dim", [2, 5, 8])
def test_our_own_projective_strategies_are_within_the_limits(dim):
    result = db.bounds(db.tasks.rac(2, dim), only="quantum", projective=True, level="1 R M RM")
    assert result.quantum.closed
    assert db.verify(result)


def test_a_number_in_a_reproduction_is_never_called_checked():
    whole = saved("reproduce")
    edited = (replace(whole.claims[0], computed="4/5"), *whole.claims[1:])
    verification = db.verify(replace(whole, claims=edited))
    assert not verification.complete
    assert "every number that they quote" in verification.findings[-1].claim
    assert not verification.findings[-1].proved


def numbers(value, path=()):
    """The first number under each key, outside the problem and the proofs of single bounds."""
    if type(value) in (int, float):
        yield path
    elif isinstance(value, list) and value:
        yield from numbers(value[0], (*path, 0))
    elif isinstance(value, dict):
        skipped = {"version", "task", "behaviour", "counts", "strategy"}
        for key in value.keys() - skipped - ({"proof"} if "closed" in value else set()):
            yield from numbers(value[key], (*path, key))


@pytest.mark.parametrize("name", ["bounds", "ncf", "experiment", "reproduce"])
def test_an_edited_number_fails_or_is_named_as_unchecked(name, tmp_path):
    text, file = (SAVED / f"{name}.json").read_text(), tmp_path / "edited.json"
    paths = list(numbers(json.loads(text)))
    assert len(paths) > 8
    for path in paths:
        parent = document = json.loads(text)
        for key in path[:-1]:
            parent = parent[key]
        parent[path[-1]] += 2
        file.write_text(json.dumps(document))
        verification = db.verify(file)
        named = {each.partition(":")[0] for each in verification.unchecked}
        assert not verification.valid or named & set(path), path


@pytest.mark.parametrize(("name", "status"), [("bounds", 0), ("bounds-sampled", 1)])
def test_complete_asks_for_a_proof_of_every_claim(run, name, status):
    assert run("verify", SAVED / f"{name}.json").status == 0
    assert run("verify", SAVED / f"{name}.json", "--complete").status == status


def test_what_a_file_says_of_its_own_reading_is_named_as_unchecked(tmp_path):
    said = {"read_as": "The data beat every qudit.", "notices": ["So do these."]}
    file = tmp_path / "edited.json"
    file.write_text(json.dumps(json.loads((SAVED / "bounds.json").read_text()) | said))
    assert said["read_as"] in str(db.load(file))
    assert {each.partition(":")[0] for each in db.verify(file).unchecked} >= said.keys()


def test_the_import_contract_watches_every_module_that_it_trusts():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    contracts = project["tool"]["importlinter"]["contracts"]
    [contract] = [each for each in contracts if each["name"].startswith("The checker trusts only")]
    trusted = {each.partition(" -> ")[2] for each in contract["ignored_imports"]}
    assert set(contract["source_modules"]) == {"dimbound.certificates", *trusted}
