"""Tables of wins or hits that imply their number of shots, and so get a column for it."""

import re
from dataclasses import replace

from dimbound.files.headers import Heading
from dimbound.files.layouts.columns import Column, Table
from dimbound.files.layouts.labels import canonical

_LOSSES = re.compile(
    r"(?:(?:n|num|counts?)[ _]?)?(?:loss(?:es)?|lose|errors|wrong|incorrect|miss(?:es)?|"
    r"fail(?:s|ed|ures?)?)",
    re.IGNORECASE,
)
_VERDICTS = {"0": "0", "1": "1", "false": "0", "true": "1"}


def with_implied_shots(table: Table) -> Table:
    """Wins beside losses are out of their sum, and the verdict on a round is out of 1."""
    scores = table.having("wins", "hits")
    if "b" in table.axes or len(scores) != 1 or table.origin.hints.layout == "wide":
        return table
    score = scores[0]
    losses = [
        each for each in table.others if _LOSSES.fullmatch(each.name) and not each.heading.given
    ]
    rest = [each for each in table.others if each is not score and each not in losses]
    if any(each.role in ("outcome", "shots") and each.holds_numbers for each in rest):
        return table
    # Unless the user says otherwise, "success" and "failure" are the names of two outcomes.
    if len(losses) == 1 and (score.role == "wins" or score.heading.given):
        cells = [list(map(canonical, each.cells)) for each in (score, losses[0])]
        if all(cell.isdecimal() and len(cell) < 20 for each in cells for cell in each):
            sums = [str(int(won) + int(lost)) for won, lost in zip(*cells, strict=True)]
            name = f"{score.name} + {losses[0].name}"
            return replace(table, others=[score, *rest, _shots(name, sums)])
    verdicts = {cell: _VERDICTS.get(canonical(cell).casefold(), "") for cell in score.distinct}
    if not losses and table.repeats_labels and all(verdicts.values()):
        score = replace(score, cells=[verdicts[cell] for cell in score.cells])
        ones = _shots("1 for each row", ["1"] * len(score.cells))
        return replace(table, others=[score, *rest, ones])
    return table


def _shots(name: str, cells: list[str]) -> Column:
    return Column(0, Heading(name, "shots", given=True), cells)
