"""What titles, comments, names and spare keys say about numbers that have no labels of their own.

Such text is free, so it is never obeyed. If it contradicts the reading, the user must choose.
"""

import re
from collections.abc import Iterator
from itertools import groupby, product

from dimbound.files.contents import NOUNS, Origin, listed, quoted
from dimbound.files.headers import heading
from dimbound.files.layouts.labels import canonical
from dimbound.models.scenario import Scenario

_P = r"(?<![a-z])(?:p|pr|prob|probability|f|freq) ?[(\[] ?(?:b ?=+ ?)?"
_NAMED = r"(?<![a-z\d])(?:(?:p|pr|prob|f|freq) ?b?|b ?=+ ?|(?:outcome|answer|result) ?=? ?)"
_ZERO, _ONE, _END = r"(?:0|\+1?)", r"(?:1|-1?)", r"(?![\d.]\d|\d)"
_DIFFERENCE = rf"correlators?|expectations?|2 ?\*? ?{_P}0|{_P}{_ZERO}[^)\]]*+[)\]] ?- ?{_P}"
_OF_A_TASK = {
    "correlators": _DIFFERENCE,
    "p0": rf"{_P}{_ZERO} ?[|)\]]",
    "p1": rf"{_P}{_ONE} ?[|)\]]",
}
_OF_DATA = {
    "correlators": rf"{_DIFFERENCE}|^e(?: ?xy| ?\(x, ?y\))? ?=?$",
    "p0": rf"{_P}{_ZERO} ?[|)\]]|{_NAMED}{_ZERO}{_END}",
    # Beside P2, P1 is the first of a series.
    "p1": rf"{_P}{_ONE} ?[|)\]]|{_NAMED}(?:1|-1){_END}(?!.*\bp ?2\b)",
    "wins": r"(?<![a-z])p?(?:succ(?:ess(?:es)?)?|wins?|winning|correct|guess(?:ing)?)(?![a-z])",
    "losses": r"(?<![a-z])p?(?:fail(?:ures?)?|qber|error (?:rate|prob\w*))(?![a-z])",
}
MEANINGS = {
    "correlators": "correlators",
    "p0": "p(0|x,y)",
    "p1": "p(1|x,y)",
    "wins": "chances of winning",
    "losses": "chances of losing",
}


def stated_meaning(origin: Origin, *, is_task: bool) -> str:
    """What the one number of each context is: as the user says, or else the usual thing."""
    patterns, usual = (_OF_A_TASK, "correlators") if is_task else (_OF_DATA, "p0")
    if (holds := origin.hints.holds) is not None:
        if holds not in patterns:
            raise origin.error(f"--layout {holds} is for data, not for a task")
        return holds
    for caption in origin.captions:
        text = caption.casefold().replace("_", " ").replace("−", "-").strip("#%/ \t")
        found = {
            name: at.start() for name, each in patterns.items() if (at := re.search(each, text))
        }
        if (meaning := min(found, key=found.__getitem__, default=usual)) != usual:
            raise origin.error(
                f"{quoted(caption)} suggests that the numbers are {'coefficients of ' * is_task}"
                f"{MEANINGS[meaning]}. If so, give --layout {meaning}, and if they are "
                f"{MEANINGS[usual]}, --layout {usual}. Join it to any other layout with +"
            )
    return usual


def check_no_meaning(origin: Origin) -> None:
    if origin.hints.holds:
        raise origin.error(
            f"--layout {origin.hints.holds} is for a matrix, or a table with x, y and one column "
            "of numbers. In other tables, give roles with --columns, as in wins=NAME"
        )


def check_order(origin: Origin, order: str) -> None:
    """Refuse to take the axes in this order, such as "xy" or "xyb", if a caption has another."""
    if len(order) == 3:
        check_no_meaning(origin)
    if origin.hints.layout or origin.hints.columns:
        return
    for caption in origin.captions:
        for other in _orders(caption, len(order)):
            if other != order:
                raise origin.error(
                    f"{quoted(caption)} suggests the order {indexed(other)}. If so, give "
                    f"{option_for(other)}, and otherwise {option_for(order)}"
                )


def check_positions(origin: Origin, scenario: Scenario, axes: str) -> None:
    """Refuse to match these axes to a task by position, if a caption orders its labels anew."""
    lists = {"x": [scenario.inputs], "y": [scenario.questions], "b": sorted({*scenario.outcomes})}
    for axis in axes:
        for caption, labels in product(origin.captions, lists[axis]):
            if not lists_reordered(caption, labels):
                continue
            fact = f"{quoted(caption)} lists the {NOUNS[axis]}s in another order than the task's"
            if not (origin.hints.layout or origin.hints.columns):
                raise origin.error(
                    f"{fact}, which is {listed(labels)}. Label the numbers, or put them in that "
                    f"order. If they are in it, give {option_for('xy')} for a matrix, or "
                    f"{option_for('xyb')} for an array"
                )
            origin.notify(f"{fact}, but the numbers were taken in the task's order")


def lists_reordered(text: str, labels: tuple[str, ...]) -> bool:
    """Whether a text names each label once, but in another order.

    Two labels, such as 1 and 0, turn up by chance, so they must be bare and side by side.
    """
    known, many = set(labels), len(labels) > 2

    def label(word: str) -> str:
        bare = word.strip("#%.'\"()[]{}|>⟩")
        bare = re.sub(r"^[^\W\d]+(?=\d)", "", bare) if many and bare not in known else bare
        return word if word in known else canonical(bare)

    words = [label(word) for word in re.split(r"[\s,;:=]+", text)]
    runs = [tuple(run) for is_known, run in groupby(words, known.__contains__) if is_known]
    runs += [tuple(word for word in words if word in known)] * many
    return any(run != labels and len(run) == len(labels) and set(run) == known for run in runs)


def indexed(order: str) -> str:
    return "".join(f"[{NOUNS[axis]}]" for axis in order)


def option_for(order: str) -> str:
    if len(order) == 2:
        return "--layout matrix" if order == "xy" else "--layout transposed"
    return "--columns " + ",".join(f"{axis}={order.index(axis) + 1}" for axis in "xyb")


def _orders(caption: str, axes: int) -> Iterator[str]:
    """The orders in a text such as `N[x][b][y]`, `dims: y, x` or `rows are questions`."""
    # The letters in p(b|x,y) are not in the order of any axes.
    words = re.findall(r"[^\W\d_]+", re.sub(r"\|[^)\]]*+", " given ", caption.casefold()))
    roles = "".join(role if (role := heading(each).role) in NOUNS else " " for each in words)
    if axes == 3:
        runs = [*words, *roles.split()]
        yield from (run for run in runs if sorted(run) == sorted("xyb"))
        return
    if re.search(r"\[y(?:\]\[|, ?)x\]|\(y, ?x\)|(?:dims|axes|order)\W++y\W*+x\b", caption.lower()):
        yield "yx"
    # "Rows are x, columns y" and "x in rows, y in columns" both pair the first with the first.
    sides = [word for word in words if re.fullmatch(r"(row|col|column)s?", word)]
    named = [role for role in roles if role in "xy"]
    if sides and named and len({side[0] for side in sides}) == len(set(named)):
        yield "xy" if (sides[0][0] == "r") == (named[0] == "x") else "yx"
