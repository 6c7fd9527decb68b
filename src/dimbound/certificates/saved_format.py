"""Results as JSON documents, and back. docs/certificates.md specifies the format.

The keys of a document are the fields of the result's dataclasses, so those names are a promise.
"""

import hashlib
import json
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import msgspec
import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.certificates.findings import require
from dimbound.certificates.migrations import from_version_1
from dimbound.models.behaviour import Behaviour
from dimbound.models.counts import Counts
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.results.bounds import BoundsResult
from dimbound.results.experiment import ExperimentResult
from dimbound.results.fraction import FractionResult
from dimbound.results.randomness import RandomnessResult
from dimbound.results.reproduction import Reproduction
from dimbound.results.summary import Result
from dimbound.results.sweep import SweepResult
from dimbound.results.threshold import ThresholdResult
from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_SHOTS, check_entries

FORMAT, VERSION = "dimbound", 2

KINDS: dict[str, type[Result]] = {
    "bounds": BoundsResult,
    "ncf": FractionResult,
    "threshold": ThresholdResult,
    "randomness": RandomnessResult,
    "experiment": ExperimentResult,
    "reproduce": Reproduction,
    "sweep": SweepResult,
}

_PROBLEM = ("behaviour", "counts", "dim", "message", "message_rows", "noise", "task")
# An experiment has a score too, but there it is an answer.
_WITH_A_CONTEXT = ("confidence", "context", "score")
_LARGEST = 10**300
_FRACTION = re.compile(r"-?[0-9]{1,4000}(/[1-9][0-9]{0,3999})?")

Document = dict[str, Any]
Decoded = TypeVar("Decoded")


def to_document(result: Result) -> Document:
    kind = next((kind for kind, cls in KINDS.items() if isinstance(result, cls)), None)
    if kind is None:
        raise InputError(f"only a result can be saved, and this is a {type(result).__name__}.")
    body = encode(result)
    return header(kind) | {"fingerprint": fingerprint(body)} | body


def from_document(document: object, name: str) -> Result:
    """The result in a document. Raises InputError if malformed, and ProofError if edited."""
    checked = check_header(document, name)
    if not isinstance(kind := checked.get("kind"), str) or kind not in KINDS:
        raise InputError(f"{name} holds a result of the unknown kind {kind!r:.40}.")
    result = decode(checked, KINDS[kind], name)
    if checked["version"] == 1:
        result = decode(from_version_1(checked, partial(decode, name=name)), KINDS[kind], name)
    require(
        checked.get("fingerprint") == fingerprint(checked),
        "the task, the data or the dimension changed after this result was computed",
    )
    return result._read_from([decode(checked, _Reading, name)])


def header(kind: str) -> Document:
    return {"format": FORMAT, "version": VERSION, "kind": kind}


def check_header(document: object, name: str) -> Document:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a result saved by dimbound. Make one with --save FILE.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} has no valid format version.")
    if version > VERSION:
        raise InputError(
            f"{name} has format version {version}, and this dimbound reads up to {VERSION}. "
            "Upgrade dimbound to open it."
        )
    return document


def fingerprint(body: Document) -> str:
    """A hash of the problem. It catches an edit that the proofs happen to survive."""
    keys = _PROBLEM + _WITH_A_CONTEXT * ("context" in body)
    problem = {key: body[key] for key in keys if body.get(key) is not None}
    text = json.dumps(problem, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def encode(value: object) -> Document:
    document: Document = msgspec.to_builtins(value, enc_hook=_encode_part)
    if isinstance(value, Result) and value.read_as:
        document |= encode(_Reading(value.read_as, value.notices))
    return document


def decode(document: object, cls: type[Decoded], name: str) -> Decoded:
    try:
        return msgspec.convert(document, cls, dec_hook=_decode_part)
    except msgspec.ValidationError as error:
        kind = LimitError if isinstance(error.__cause__, LimitError) else InputError
        raise kind(f"{name} is malformed: {error}.") from None


@dataclass(frozen=True)
class _Reading:
    """The keys that a result from a file has beside its fields. They are no part of the problem."""

    read_as: str | None = None
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Array:
    """How a task, a behaviour or counts are written: labels, and whole numbers [x][y][b]."""

    inputs: list[str]
    questions: list[str]
    outcomes: list[list[str]]
    values: list[list[list[int]]]
    denominator: int = 1
    name: str = ""
    dim: int | None = None
    rounding: int = 0


def _encode_part(value: object) -> object:
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, Task):
        extras = {"name": value.name, "dim": value.dim, "denominator": value.denominator}
        return extras | _encode_array(value.scenario, value.numerators)
    if isinstance(value, Behaviour):
        return _encode_array(value.scenario, value.weights)
    if isinstance(value, Counts):
        extras = {"rounding": value.rounding} if value.rounding else {}
        return extras | _encode_array(value.scenario, value.counts)
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a {type(value).__name__} cannot be saved")


def _encode_array(scenario: Scenario, values: Integers) -> Document:
    labels = {axis: getattr(scenario, axis) for axis in ("inputs", "questions", "outcomes")}
    return encode(labels) | {"values": scenario.ragged(values)}


def _decode_part(cls: type, value: Any) -> object:
    if cls is Fraction:
        if not isinstance(value, str) or not _FRACTION.fullmatch(value):
            raise InputError(f'{value!r:.40} is not a fraction such as "11/12"')
        if abs(fraction := Fraction(value)) > _LARGEST:
            raise LimitError("a number is larger than 10^300, which is the limit")
        return fraction
    array = msgspec.convert(value, _Array)
    scenario, values = _decode_array(array)
    if cls is Task:
        if not 1 <= array.denominator <= _LARGEST:
            raise InputError("the denominator must lie between 1 and 10^300")
        return Task._from_integers(
            scenario, values, array.denominator, dim=array.dim, name=array.name
        )
    if cls is Counts:
        if not 0 <= array.rounding <= MAX_SHOTS:
            raise InputError(f"the rounding of counts must lie between 0 and {MAX_SHOTS:.0e}")
        return Counts._from_table(scenario, values, array.rounding)
    if values.min() < 0 or not values.any(axis=2).all():
        raise InputError("every context needs weights that are at least 0, and not all 0")
    return Behaviour._from_weights(scenario, values)


def _decode_array(array: _Array) -> tuple[Scenario, Integers]:
    counts = [len(labels) for labels in array.outcomes]
    if not array.values or not counts or min(counts) == 0:
        raise InputError("an array has no inputs, no questions or no outcomes")
    check_entries("an array", len(array.values), len(counts), max(counts))
    if any([len(cell) for cell in row] != counts for row in array.values):
        raise InputError("an array does not have the shape of its labels")
    labels = array.inputs, array.questions, array.outcomes
    scenario = Scenario.labelled(len(array.values), counts, *labels)
    values = np.zeros(scenario.shape, dtype=object)
    flat = [[value for cell in row for value in cell] for row in array.values]
    values[:, scenario.valid] = np.array(flat, dtype=object)
    if abs(values).max() > _LARGEST:
        raise LimitError("a number is larger than 10^300, which is the limit")
    return scenario, values
