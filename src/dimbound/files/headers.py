"""What the name of a column, or of a key in JSON, says about its contents."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from dimbound.files.contents import Kind
from dimbound.files.formats.numerals import tidy

Role = Literal["x", "y", "b", "value", "outcome", "other"]

_AXES: dict[Role, str] = {
    "x": "x|inputs?|preparations?|prep|states?",
    "y": "y|questions?|measurements?|meas|settings?|basis|bases",
    "b": "b|outcomes?|answers?|outputs?",
}
_KINDS: dict[Kind | None, str] = {
    "coefficients": "coefficients?|coeffs?|coef|weights?|w",
    "probabilities": "probability|probabilities|probs?|frequency|frequencies|freq|percent|p|f",
    "counts": "counts?|cnt|n",
    None: "values?",
}
_BOOKKEEPING = re.compile(
    r"|unnamed.*|index|id|row|run|job|seed|(n |num |total )?shots|total.*|sum|time.*|date.*"
    r"|duration|notes?|comments?|remarks?|(.* )?(err|error|std|stderr|sigma|uncertainty)( .*)?"
)
_UNIT = re.compile(r"(?<=\w) ?[(\[] ?(%|percent|(b ?\| ?)?x ?,? ?y(,? ?b)?) ?[)\]]$| ?%$")
_OUTCOME = re.compile(
    r"(?:(?P<word>[a-z]+?)[ (\[]*)??(?:(?:b|outcome|answer|output) ?[=:]? ?)?"
    r"(?P<label>[+-]?\d+)(?:\.0)?(?: ?\|[xy, ]*)?[)\]]?"
)
_LONGEST = 200

NAMING = "Name one column x, with the whole input in it, and one y, with the question"


@dataclass(frozen=True)
class Heading:
    """A column's role. One of a wide table has the role "outcome", and `label` names the outcome.

    `numbered` tells a name such as count_b0 from one such as H, which could be anything.
    """

    name: str
    role: Role
    kind: Kind | None = None
    label: str = ""
    numbered: bool = False

    @property
    def percent(self) -> bool:
        return "%" in self.name or "percent" in self.name.casefold()


@lru_cache(maxsize=1024)
def heading(name: str) -> Heading:
    written = " ".join(tidy(name[:_LONGEST]).replace("_", " ").split())
    text = _UNIT.sub("", written.casefold()).rstrip(":*")
    for role, names in _AXES.items():
        if re.fullmatch(rf"(?:{names})(?: \(?{role}\)?)?|{role} \((?:{names})\)", text):
            return Heading(name, role)
    if kinds := _kinds(text):
        return Heading(name, "value", kinds[0])
    if _BOOKKEEPING.fullmatch(text):
        return Heading(name, "other")
    if (match := _OUTCOME.fullmatch(text)) and (kinds := _kinds(match["word"] or "value")):
        return Heading(name, "outcome", kinds[0], match["label"], numbered=True)
    word, _, label = written.partition(" ")
    if label and (kinds := _kinds(word.casefold())):
        return Heading(name, "outcome", kinds[0], label, numbered=True)
    return Heading(name, "outcome", label=tidy(name))


def is_header(cells: list[str]) -> bool:
    """Whether a row names the columns x and y."""
    return {"x", "y"} <= {heading(cell).role for cell in cells if cell and not cell[0].isdigit()}


def _kinds(word: str) -> list[Kind | None]:
    return [kind for kind, names in _KINDS.items() if re.fullmatch(names, word)]
