"""What the name of a column, or of a key in JSON, says about its contents."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from dimbound.files.contents import Kind
from dimbound.files.formats.numerals import tidy
from dimbound.files.hints import TABLES, Hints

Role = Literal[
    "x", "y", "b", "value", "outcome", "shots", "hits", "wins", "error", "note", "ignore"
]

_AXES: dict[Role, str] = {
    "x": "x|inputs?|preparations?|prep|states?",
    "y": "y|questions?|measurements?|meas|settings?|basis|bases",
    "b": "b|outcomes?|answers?|outputs?|results?",
}
_KINDS: dict[Kind | None, str] = {
    "coefficients": "coefficients?|coeffs?|coef|weights?|w",
    "probabilities": "probability|probabilities|probs?|frequency|frequencies|freq|percent|"
    "proportion|p|f",
    "counts": "counts?|cnt|n|groupcount|occurrences",
    None: "values?",
}
_NUMBER_OF = r"(?:(?:n|num|number of|counts?|cnt|p|total|row|grand) ?)?"
_OTHERS: dict[Role, str] = {
    "error": r"(.* )?(err|errors?|std|stdev|stddev|stderr|sd|se|sem|sigma|σ|unc|uncertainty|ci|"
    r"variance|var(?!\d)|lower|upper)( ?\d*| .*|\(.*)|"
    r"(d|δ|err|sigma|σ) ?\(?[pnf]\(?\d*\)?\)?|.*±.*",
    "shots": rf"{_NUMBER_OF}(shots|trials|tries|attempts|rounds|repetitions|reps|samples|sum|tot|"
    r"totals?|all)|total.*|sum .*",
    "hits": rf"{_NUMBER_OF}(hits|success|successes|clicks)",
    "wins": rf"{_NUMBER_OF}(wins?|won|correct)",
    "note": r"|unnamed.*|(.* )?(index|idx|id)|(row|run|job|round|trial|shot|event|rep|repeat|"
    r"repetition|batch|block|session|day)( ?(no|nr|number|#))?|i|#|no|nr|seed|time.*|date.*|"
    r"duration|notes?|comments?|remarks?",
}
_LOST = re.compile(
    rf"{_NUMBER_OF}(no[ -]?(clicks?|det.*)|lost|loss(es)?|none|null|nan?|n/a|miss(ed|ing)|"
    r"undetected|inconclusive|discarded|vacuum|∅|⊥)|"
)
_MISSING = re.compile(r"-?nan|#?n/a|n\.a\.|na|<na>|null", re.IGNORECASE)
_SYMBOLS: dict[Role, str] = {"x": "rho|psi|phi|ket|ρ|ϱ|ψ|φ|ϕ", "y": "m|measure|povm|obs|observable"}
_SUMMARY = re.compile(r"(?:grand |(?P<of>.+) )?totals?:?|(?:sums?|all|σ|mean|average|avg):?")
_UNIT = re.compile(r"(?<=\w) ?[(\[] ?(%|percent|(b ?\| ?)?x ?,? ?y(,? ?b)?) ?[)\]]$| ?%$")
_OUTCOME = re.compile(
    r"(?:(?P<word>[a-z]+?)[ (\[.]*)??(?:(?:b|outcome|answer|output) ?[=:]? ?)?"
    r"(?P<label>[+-]?\d+)(?:\.0)?(?: ?\|[xy, ]*)?[)\]]?"
)
_LONGEST = 200

NAMING = (
    "Name one column x, with the whole input in it, and one y, with the question, or say which "
    "they are with --columns x=NAME,y=NAME, where x=A+B joins two columns"
)


@dataclass(frozen=True)
class Heading:
    """A column's role. One of a wide table has the role "outcome", and `label` names the outcome.

    `numbered` tells a name such as count_b0 from one such as H, which could be anything. A role is
    `given` if the user stated it.
    """

    name: str
    role: Role
    kind: Kind | None = None
    label: str = ""
    numbered: bool = False
    given: bool = False

    @property
    def percent(self) -> bool:
        return "%" in self.name or "percent" in self.name.casefold()


@lru_cache(maxsize=1024)
def heading(name: str) -> Heading:
    written = _words(name)
    text = _UNIT.sub("", written.casefold()).rstrip(":*.")
    for role, names in _AXES.items():
        if re.fullmatch(rf"(?:{names})(?: \(?{role}\)?)?|{role} \((?:{names})\)", text):
            return Heading(name, role)
    if kinds := _kinds(text):
        return Heading(name, "value", kinds[0])
    for role, names in _OTHERS.items():
        if re.fullmatch(names, text.replace(".", " ")):
            return Heading(name, role, label=tidy(name))
    if (match := _OUTCOME.fullmatch(text)) and (kinds := _kinds(match["word"] or "value")):
        return Heading(name, "outcome", kinds[0], match["label"], numbered=True)
    word, _, label = written.partition(" ")
    if label and (kinds := _kinds(word.casefold())):
        return Heading(name, "outcome", kinds[0], label, numbered=True)
    return Heading(name, "outcome", label=tidy(name))


def stated(role: str, name: str) -> Heading:
    """The heading of a column to which --columns gives this role."""
    word, _, label = role.partition("_")
    if kinds := _kinds(word.casefold()):
        return Heading(name, "outcome" if label else "value", kinds[0], label, bool(label), True)
    return Heading(name, "ignore" if role == "ignore" else heading(role).role, given=True)


def is_header(cells: list[str], hints: Hints) -> bool:
    """Whether a row names the columns x and y, in our words or in the user's."""
    roles = {heading(cell).role for cell in cells if cell and not cell[0].isdigit()}
    names = {cell.casefold() for cell in cells}
    told = {role for role, name in hints.columns if name.split("+")[0].casefold() in names}
    by_position = {role for role, name in hints.columns if name.isdigit()}
    return hints.layout in (None, *TABLES) and {"x", "y"} <= roles | (told - by_position)


def axis_of(labels: list[str]) -> Role | None:
    """The role that labels such as x1, x2 or "question 0" give themselves, if they all agree."""
    stems = (re.fullmatch(r"([^\W\d_]+)[ _=.]*(?:\d+|∞|(?<=[ _=])inf)", label) for label in labels)
    roles = {heading(stem[1]).role if stem else None for stem in stems}
    return roles.pop() if len(roles) == 1 else None


def side_suggested(labels: list[str]) -> Role | None:
    """Whether most labels look like states (rho1, |H>, prep A) or measurements (M1, basis Z)."""
    for role, symbols in _SYMBOLS.items():
        named = re.compile(rf"\W*(?i:{symbols}|{_AXES[role]})(?:[\W\d_].*|[A-Z])")
        kets = sum(bool(re.fullmatch(r"\|.+[>⟩]", label)) for label in labels) * (role == "x")
        if 2 * max(kets, sum(bool(named.fullmatch(label)) for label in labels)) > len(labels):
            return role
    return None


def looks_transposed(rows: list[str], columns: list[str]) -> bool:
    """Whether the rows look like measurements or the columns like states, and not both alike."""
    down, across = side_suggested(rows), side_suggested(columns)
    return down != across and (down == "y" or across == "x")


def is_series(names: list[str]) -> bool:
    """Whether names run like y0, y1, y2, and so only number the columns in order."""
    stem = names[0].rstrip("01")
    return any(names == [f"{stem}{i + first}" for i in range(len(names))] for first in (0, 1))


def is_short(label: str) -> bool:
    """Whether a label is a symbol or a number, such as H, +1 or D0, rather than a word."""
    return bool(re.fullmatch(r".{1,2}|[^\W\d]*[ =]?[+-]?\d+(\.0)?|\|.{1,3}[>⟩]|inf", label))


def is_lost(label: str) -> bool:
    """Whether an outcome's label says that nothing was detected."""
    return bool(_LOST.fullmatch(_words(label).casefold()))


def is_missing(label: str) -> bool:
    """Whether a label is what some program writes in place of a blank."""
    return bool(_MISSING.fullmatch(label))


def summary_of(label: str) -> str | None:
    """For a label such as "Total", the empty text; for "01 Total", "01"; and otherwise None."""
    match = _SUMMARY.fullmatch(label[:_LONGEST].casefold())
    return label[: len(match["of"] or "")] if match else None


def _words(name: str) -> str:
    return " ".join(tidy(name[:_LONGEST]).replace("_", " ").split())


def _kinds(word: str) -> list[Kind | None]:
    return [kind for kind, names in _KINDS.items() if re.fullmatch(names, word)]
