"""The checker's front door: which claims of a result are proved, and which are not."""

from dataclasses import dataclass, replace

from dimbound.certificates.bounds import check_bounds
from dimbound.certificates.experiment.check import check_experiment
from dimbound.certificates.findings import Finding, require
from dimbound.certificates.fraction import check_fraction
from dimbound.models.catalogue import named
from dimbound.models.task import Task
from dimbound.results.bounds import BoundsResult
from dimbound.results.experiment import ExperimentResult
from dimbound.results.fraction import FractionResult
from dimbound.results.reproduction import Reproduction
from dimbound.results.summary import Result, Summary, Table
from dimbound.runtime.errors import InputError, ProofError

_Proved = BoundsResult | FractionResult | ExperimentResult

_VERDICTS_UNCHECKED = "Every task is the catalogue's. The verdicts on the paper were not checked."


@dataclass(frozen=True, repr=False)
class Verification(Result):
    """`valid` says that no check failed, and `complete` that every claim was proved as well.

    `scope` says what a reader must still confirm, or need not: above all, which task this is.
    """

    valid: bool
    complete: bool
    subject: str
    findings: tuple[Finding, ...]
    failure: str | None
    scope: str = ""

    def __bool__(self) -> bool:
        return self.valid

    def summary(self) -> Summary:
        if not self.valid:
            return Summary(f"NOT VALID: {self.failure}.", Table((), ()))
        rows = tuple(
            (each.claim, "proved" if each.proved else "NOT PROVED", each.reason)
            for each in self.findings
        )
        unproved = sum(not each.proved for each in self.findings)
        verdict = "Valid: every claim is proved."
        if unproved:
            verdict = f"Valid, but {unproved} of {len(rows)} claims rest on the file's word alone."
        return Summary(self.subject, Table(("claim", "", "why"), rows), (self.scope, verdict))


def rejection(error: ProofError) -> Verification:
    return Verification(False, False, "", (), str(error))


def verify_result(result: Result) -> Verification:
    try:
        if isinstance(result, Reproduction):
            subject, scope = "The bounds behind the paper's claims", _VERDICTS_UNCHECKED
            findings = _reproduction_findings(result)
        elif isinstance(result, _Proved):
            scope, findings = _scope(result.task), _findings(result)
            subject = result.summary().title
        else:
            raise InputError(
                "this holds no proofs. A sweep keeps only numbers: run `dimbound bounds` or "
                "`dimbound ncf` on a point with --save."
            )
    except ProofError as error:
        return rejection(error)
    complete = all(finding.proved for finding in findings)
    return Verification(True, complete, subject, tuple(findings), None, scope)


def _findings(result: _Proved) -> list[Finding]:
    if isinstance(result, BoundsResult):
        return check_bounds(result)
    if isinstance(result, FractionResult):
        return check_fraction(result)
    return check_experiment(result)


def _reproduction_findings(result: Reproduction) -> list[Finding]:
    parts = result.certificates
    require(parts, "the reproduction holds no results")
    require(
        len(parts) == len(result.proof.bounds) + len(result.proof.fractions),
        "two results have one name",
    )
    require(
        all(name in parts for claim in result.claims for name in claim.certificates),
        "a claim cites a result that is missing",
    )
    findings = []
    for name, part in parts.items():
        if part.task is None or not _is_from_catalogue(part.task):
            raise ProofError(f"{name} is not about a task of the catalogue")
        about = f"{part.task.name}, d = {part.dim} ({name})"
        findings += [replace(each, claim=f"{about}: {each.claim}") for each in _findings(part)]
    return findings


def _scope(task: Task | None) -> str:
    if task is None:
        return "The behaviour is the file's own: compare it with the one that you mean."
    if _is_from_catalogue(task):
        return f"The task is the catalogue's {task.name}."
    return "The task is NOT from the catalogue: compare its coefficients with those that you mean."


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
