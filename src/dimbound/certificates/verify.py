"""The checker's front door: which claims of a result are proved, and which are not."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dimbound.certificates.bounds import check_bounds
from dimbound.certificates.experiment.check import check_experiment
from dimbound.certificates.findings import Finding, require
from dimbound.certificates.fraction import check_fraction
from dimbound.certificates.randomness import check_randomness
from dimbound.certificates.threshold import check_threshold
from dimbound.certificates.unchecked import unchecked_fields
from dimbound.models.catalogue import named
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task
from dimbound.results.bounds import BoundsResult
from dimbound.results.experiment import ExperimentResult
from dimbound.results.fraction import FractionResult
from dimbound.results.limited import stated_limit
from dimbound.results.randomness import RandomnessResult
from dimbound.results.reproduction import Reproduction
from dimbound.results.summary import Result, Summary, Table
from dimbound.results.threshold import ThresholdResult
from dimbound.runtime.errors import InputError, ProofError


@dataclass(frozen=True, repr=False)
class Verification(Result):
    """`valid` says that no check failed, and `complete` that every claim was proved as well.

    `scope` says what a reader must still confirm, or need not: above all, which task this is.
    `unchecked` names each field of the result that no check covers.
    """

    valid: bool
    complete: bool
    subject: str
    findings: tuple[Finding, ...]
    failure: str | None
    scope: str = ""
    unchecked: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid

    @property
    def verdict(self) -> str:
        """The outcome in one sentence."""
        if not self.valid:
            return f"NOT VALID: {self.failure}."
        if self.complete:
            return "Valid: every claim is proved."
        unproved, total = sum(not each.proved for each in self.findings), len(self.findings)
        return f"Valid, but {unproved} of {total} claims rest on the file's word alone."

    def summary(self) -> Summary:
        if not self.valid:
            return Summary(self.verdict, Table((), ()))
        rows = tuple(
            (each.claim, "proved" if each.proved else "NOT PROVED", each.reason)
            for each in self.findings
        )
        notes = (self.scope, self.verdict, *(f"Not checked, {each}." for each in self.unchecked))
        return Summary(self.subject, Table(("claim", "", "why"), rows), notes)


def rejection(error: ProofError) -> Verification:
    return Verification(False, False, "", (), str(error))


def verify_result(result: Result) -> Verification:
    if type(result) not in CHECKS:
        raise InputError(
            "this holds no proofs. A sweep keeps only numbers: run `dimbound bounds` or "
            "`dimbound ncf` on a point with --save."
        )
    try:
        scope, findings = _scope(result), tuple(CHECKS[type(result)](result))
        if limit := _other_limit(result):
            scope += (
                f" The limit is that {limit.meaning}: compare that, and the inputs' labels, too."
            )
    except ProofError as error:
        return rejection(error)
    complete, subject = all(finding.proved for finding in findings), result.summary().title
    return Verification(True, complete, subject, findings, None, scope, unchecked_fields(result))


def _reproduction_findings(result: Reproduction) -> list[Finding]:
    parts = result.certificates
    require(parts, "the reproduction holds no results")
    require(len(parts) == len(result.proof.parts), "two results have one name")
    require(
        all(name in parts for claim in result.claims for name in claim.certificates),
        "a claim cites a result that is missing",
    )
    findings = []
    for name, part in parts.items():
        if part.task is None or not _is_from_catalogue(part.task):
            raise ProofError(f"{name} is not about a task of the catalogue")
        about = f"{part.task.name}, d = {part.dim} ({name})"
        checked = CHECKS[type(part)](part)
        require(not _other_limit(part), f"{name} is not about a qudit")
        findings += [replace(each, claim=f"{about}: {each.claim}") for each in checked]
    claim = f"the {len(result.claims)} verdicts on the paper, and every number that they quote"
    return [*findings, Finding(claim, False, "only `dimbound reproduce` derives them")]


def _other_limit(result: Any) -> Limit | None:
    """The result's limit on the message, unless it is a dimension."""
    message = getattr(result, "message", None)
    return None if message is None or (limit := stated_limit(result)).qudit else limit


def _scope(result: Result) -> str:
    if isinstance(result, Reproduction):
        return "Every task is the catalogue's."
    task: Task | None = getattr(result, "task", None)
    if task is None:
        return "The behaviour is the file's own: compare it with the one that you mean."
    if _is_from_catalogue(task):
        return f"The task is the catalogue's {task.name}."
    return (
        "The task is NOT from the catalogue, so its name, labels and default dimension are not "
        "checked: compare its coefficients with those that you mean."
    )


def _is_from_catalogue(task: Task) -> bool:
    """A reader takes a catalogue name at its word, so a false one fails the check."""
    try:
        original = named(task.name)
    except InputError:
        return False
    require(
        task == original and task.dim in (None, original.dim),
        f"the task is named {task.name}, but it is another task, or has other labels",
    )
    return True


CHECKS: dict[type[Result], Callable[[Any], list[Finding]]] = {
    BoundsResult: check_bounds,
    FractionResult: check_fraction,
    ThresholdResult: check_threshold,
    RandomnessResult: check_randomness,
    ExperimentResult: check_experiment,
    Reproduction: _reproduction_findings,
}
"""The check of each kind of result that holds proofs."""
