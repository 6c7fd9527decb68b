"""What `reproduce` returns: the paper's claims with their verdicts, and the results behind them."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from dimbound.models.strategies import ClassicalStrategy
from dimbound.results.bounds import BoundsResult
from dimbound.results.fraction import FractionResult
from dimbound.results.summary import Result, Summary, Table
from dimbound.results.threshold import ThresholdResult

PAPER = "Quantum Advantage in Information Retrieval"
AUTHORS = "Emeriau, Howard and Mansfield"
CITATION = "PRX Quantum 3, 020307 (2022). The corrections refer to its text in arXiv:2007.15643."

Verdict = Literal["confirmed", "corrected", "extended", "open", "failed"]

MEANINGS: dict[Verdict, str] = {
    "confirmed": "holds as printed",
    "extended": "holds, and goes further",
    "corrected": "the text is off",
    "open": "not decided here",
    "failed": "contradicted by the numbers",
}

Grid = tuple[tuple[float, ...], ...]

Certificate = BoundsResult | FractionResult | ThresholdResult


@dataclass(frozen=True)
class Claim:
    """What the `paper` says, what was `computed`, and the `evidence` for it.

    MEANINGS explains each `verdict`. `certificates` names the results in the proof that it uses.
    A `central` claim is one of the paper's main results.
    """

    id: str
    topic: str
    title: str
    paper: str
    computed: str
    evidence: str
    verdict: Verdict
    certificates: tuple[str, ...] = ()
    central: bool = False


@dataclass(frozen=True)
class NamedBounds:
    name: str
    result: BoundsResult


@dataclass(frozen=True)
class NamedFraction:
    name: str
    result: FractionResult


@dataclass(frozen=True)
class NamedThreshold:
    name: str
    result: ThresholdResult


@dataclass(frozen=True)
class FigureData:
    """What the report draws. The last four fields name results in the proof."""

    wigner: Grid
    qubit_vectors: Grid
    post_quantum_vectors: Grid
    colourings: tuple[ClassicalStrategy, ...]
    level_to_beat: float
    values: tuple[str, ...]
    levels: tuple[str, ...]
    noise: tuple[str, ...]
    random: tuple[str, ...]


@dataclass(frozen=True)
class ReproductionProof:
    bounds: tuple[NamedBounds, ...]
    fractions: tuple[NamedFraction, ...]
    figures: FigureData
    thresholds: tuple[NamedThreshold, ...] = ()

    @property
    def parts(self) -> tuple[NamedBounds | NamedFraction | NamedThreshold, ...]:
        return (*self.bounds, *self.fractions, *self.thresholds)


@dataclass(frozen=True, repr=False)
class Reproduction(Result):
    """The paper, claim by claim."""

    claims: tuple[Claim, ...]
    proof: ReproductionProof

    @property
    def holds(self) -> bool:
        """Whether no claim failed."""
        return "failed" not in self.tally

    @property
    def tally(self) -> dict[Verdict, int]:
        """How many claims have each verdict that occurs."""
        verdicts = [claim.verdict for claim in self.claims]
        return {each: verdicts.count(each) for each in MEANINGS if each in verdicts}

    @property
    def certificates(self) -> dict[str, Certificate]:
        """The results behind the claims, by name. Each can be saved and verified alone."""
        return {each.name: each.result for each in self.proof.parts}

    @property
    def conclusion(self) -> str:
        """The outcome in one sentence."""
        total, tally = len(self.claims), Counter(self.tally)
        if not self.holds:
            return f"The numbers contradict {tally['failed']} of the {total} claims."
        return (
            f"Of {total} claims, {tally['confirmed'] + tally['extended']} hold, "
            f"{tally['corrected']} need a correction, and {tally['open']} could not be decided."
        )

    def summary(self) -> Summary:
        rows = tuple((claim.id, claim.verdict, claim.computed) for claim in self.claims)
        return Summary(
            f"{PAPER} ({AUTHORS}), recomputed",
            Table(("claim", "verdict", "computed"), rows),
            (self.conclusion,),
        )
