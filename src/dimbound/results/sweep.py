"""What `sweep` returns."""

from dataclasses import dataclass

from dimbound.models.messages.limit import Weights
from dimbound.models.scenario import counted
from dimbound.results.bracket import Bound, Bracket
from dimbound.results.limited import limit_title
from dimbound.results.summary import Result, Summary, Table

_HEADER = (
    "task",
    "d",
    "message",
    "visibility",
    "classical",
    "quantum",
    "score",
    "NCF",
    "ε ≥ NCF·ν",
)


@dataclass(frozen=True)
class PointTheorem:
    """The numbers of ε ≥ NCF·ν at one point."""

    failure: float
    hardness: float
    slack: float
    holds: bool


@dataclass(frozen=True)
class SweepPoint:
    """One task under one limit: its quantum value or, at a visibility, its strategy's fraction.

    `name` is the task's, and `fingerprint` a hash of the task and the limit. If the limit has
    rows, `message_name` tells it from others.
    """

    name: str
    dim: int | None
    visibility: float | None
    fingerprint: str
    classical: Bracket
    quantum: Bracket | None = None
    proven_upper: Bound | None = None
    score: float | None = None
    ncf: Bracket | None = None
    theorem: PointTheorem | None = None
    read_as: str | None = None
    notices: tuple[str, ...] = ()
    message: str | None = None
    message_rows: Weights | None = None
    message_name: str | None = None

    @property
    def other_limit(self) -> str:
        """The limit's name, or nothing if it is a dimension."""
        named = limit_title(self) == self.message
        return (self.message_name or self.message or "") if named else ""


@dataclass(frozen=True, repr=False)
class SweepResult(Result):
    points: tuple[SweepPoint, ...]

    def __post_init__(self) -> None:
        self._read_from(self.points)

    def summary(self) -> Summary:
        rows = [_row(point) for point in self.points]
        used = [k for k in range(len(_HEADER)) if any(row[k] for row in rows)]
        header, *rows = (tuple(row[k] for k in used) for row in (_HEADER, *rows))
        return Summary(f"Sweep of {counted(len(rows), 'point')}", Table(header, tuple(rows)))


def _row(point: SweepPoint) -> tuple[str, ...]:
    numerical = point.quantum is not None and point.quantum.upper.evidence == "numerical"
    return (
        point.name,
        "" if point.other_limit else str(point.dim),
        point.other_limit,
        "" if point.visibility is None else f"{point.visibility:g}",
        str(point.classical),
        f"{point.quantum or ''}{' (numerical)' if numerical else ''}",
        "" if point.score is None else f"{point.score:.9g}",
        str(point.ncf or ""),
        "" if point.theorem is None else "holds" if point.theorem.holds else "FAILS",
    )
