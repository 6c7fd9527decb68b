"""Which columns of a table hold its data. Every other column must be harmless, or it is refused."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.files.contents import Kind, listed
from dimbound.files.formats.numerals import approximately, looks_numeric
from dimbound.files.headers import heading, is_lost, is_short, summary_of
from dimbound.files.layouts.columns import Column, Table
from dimbound.files.layouts.labels import canonical
from dimbound.files.layouts.table_rows import lost_choice
from dimbound.runtime.errors import InputError

_PREFERENCE: tuple[Kind | None, ...] = ("counts", "probabilities", None, "coefficients")
_MEASURED = re.compile(r"meas(ured)?|obs(erved)?|exp(t|eriment(al)?)?|data|raw|corrected")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[.,'\s]\d{3})+")
_NO_RIVAL = re.compile(
    r"th|theo\w*|ideal|expected|model|pred\w*|fit\w*|target|sim\w*|rate|dark|bg|background"
)


@dataclass(frozen=True)
class Roles:
    """A table of rounds has no `values`. `shots` holds the total of each context.

    `doubt` is a reason to refuse the table, unless a task's labels confirm its outcomes.
    """

    layout: Literal["long", "wide", "rounds"]
    values: list[Column]
    shots: Column | None = None
    doubt: str = ""


def roles_of(table: Table, wanted: Kind) -> Roles:
    roles = _long(table, wanted) if "b" in table.axes else _wide(table, wanted)
    asked = table.origin.hints.layout
    if asked not in (None, roles.layout):
        raise _refusal(table, f"the columns make a {roles.layout} table, not a {asked} one")
    return roles


def check_unused(table: Table, roles: Roles, wanted: Kind) -> None:
    """Name the columns that are left out, and refuse one that could change the answer."""
    unused = [each for each in table.others if each not in (*roles.values, roles.shots)]
    for column in unused:
        if column.role == "ignore" or not any(column.distinct):
            continue
        if roles.layout != "rounds" and column.holds_numbers and is_lost(column.name):
            raise _refusal(table, f"{column} has no role. {lost_choice('', column.name)}")
        if roles.layout == "wide" and _completes(column, roles.values):
            raise _refusal(
                table,
                f"{column} brings every context to the same total, so it may be an outcome. "
                f"{lost_choice('', column.name)}",
            )
        if rival := next((each for each in roles.values if _rivals(table, column, each)), None):
            kind = rival.heading.kind or (wanted if wanted == "coefficients" else "counts")
            role = {"counts": "count", "coefficients": "weight"}.get(kind, "p")
            role += f"_{rival.heading.label}" * (roles.layout == "wide")
            raise _refusal(
                table,
                f"{rival} and {column} could each be the data. Choose with --columns "
                f"{role}={column.name} or {role}={rival.name}",
            )
        if table.repeats_labels and _tells_rows_apart(table, column, roles):
            other = f"count={column.name} if it holds counts" if not roles.values else "x=A+B"
            raise _refusal(
                table,
                f"{column} has no known role, and rows with the same labels would be added up. "
                f"Give it one with --columns, as in {other}, or leave it out with --columns "
                f"ignore={column.name}",
            )
    if names := [str(column) for column in unused if any(column.distinct)]:
        fair = any(
            is_lost(each.name) or (each.role == "ignore" and heading(each.name).role == "shots")
            for each in unused
        )
        table.origin.notify(
            f"these columns were not used: {', '.join(names[:20])}"
            + ". Leaving out lost rounds assumes fair sampling" * fair,
            table.header_at,
        )


def _rivals(table: Table, column: Column, used: Column) -> bool:
    """Whether a column may be another version of the data, as p_measured is beside p."""
    if used.heading.given or column.role not in ("outcome", "hits") or not column.holds_numbers:
        return False
    words, own = (
        {word.replace("counts", "count") for word in re.findall(r"[^\W_]+", each.name.casefold())}
        for each in (column, used)
    )
    if any(map(_NO_RIVAL.fullmatch, words)):
        return False
    kind = used.heading.kind
    same_kind = used.role == "value" and kind is not None and column.heading.kind == kind
    is_measured = kind == "probabilities" and any(map(_MEASURED.fullmatch, words))
    is_named_so = same_kind or is_measured or (kind is not None and own < words)
    return is_named_so or _could_be_counts(table, column, used)


def _could_be_counts(table: Table, column: Column, used: Column) -> bool:
    """Whether a column could replace the counts, as `coincidences` or `cc_0` beside count_0 can."""
    if used.heading.kind not in ("counts", None) or not (_is_whole(used) and _is_whole(column)):
        return False
    if column.counts_up or column.distinct <= {"", "0", "1"}:
        return False
    if "b" not in table.axes:
        label = re.escape(used.heading.label)
        return bool(label and re.search(rf"\D{label}[)\]]?$", column.name))
    # What the context or the outcome alone decides is a setting, a total or a detector's number.
    return not any(
        len(set(zip(labels, column.cells, strict=True))) == len(set(labels))
        for labels in ([key[:2] for key in table.keys], [key[2:] for key in table.keys])
    )


def _is_whole(column: Column) -> bool:
    """Whether it holds whole numbers that are not negative, as 1,234 and 1.234.567 may be."""
    cells = filter(looks_numeric, column.distinct)
    return all(canonical(cell).isdecimal() or _THOUSANDS.fullmatch(cell) for cell in cells)


def _completes(column: Column, values: list[Column]) -> bool:
    is_candidate = column.role == "outcome" and len(values) > 1
    return is_candidate and _same_totals([*values, column]) and not _same_totals(values)


def _tells_rows_apart(table: Table, column: Column, roles: Roles) -> bool:
    """Whether a column might be a label, a verdict on the round, or its count."""
    if column.role in ("note", "error") or column.counts_up:
        return False
    if roles.values and column.role in ("value", "shots"):
        return False
    numbers = [approximately(cell) for cell in column.distinct if cell]
    if len(numbers) > 20 and any(each is not None and each % 1 for each in numbers):
        return False  # A reading of some instrument.
    if len(numbers) == len(column.cells) > 20 and (np.diff(_floats([column])) > 0).all():
        return False  # A time tag.
    is_verdict = column.role in ("hits", "wins") and set(numbers) <= {0, 1}
    if not roles.values and column.holds_numbers and not is_verdict:
        return len(numbers) > 1 or column.role in ("value", "shots", "hits", "wins")
    return len(set(zip(table.keys, column.cells, strict=True))) > len(set(table.keys))


def _long(table: Table, wanted: Kind) -> Roles:
    values = table.having("value")
    if table.origin.hints.layout == "rounds":
        values = []
    elif given := [column for column in values if column.heading.given]:
        values = given
    elif not table.origin.hints.layout or len(values) > 1:
        rivals = [each for each in values if not _numbers_rows(table, each, len(values) > 1)]
        values = [each for each in rivals if not _numbers_rows(table, each, len(rivals) > 1)]
    totals = [column for column in values if len(values) > 1 and _is_total(table, column, values)]
    values = _of_best_kind([column for column in values if column not in totals], wanted)
    if not values:
        return _rounds(table, wanted)
    if len(values) > 1:
        raise _same_meaning(table, values)
    return Roles("long", values, _shots(table, totals, values, wanted))


def _numbers_rows(table: Table, column: Column, has_rival: bool) -> bool:
    """Whether a column such as n is a round's number, rather than a count."""
    if column.heading.kind not in ("counts", None):
        return False
    is_vague = column.heading.name.casefold() == "n"
    if column.counts_up and is_vague and (has_rival or table.repeats_labels):
        return True
    times = Counter(table.keys).values()
    # Runs that were joined repeat all labels about equally often. Rounds do not.
    uneven = max(times) > 2 * min(times) or len(column.distinct) in (1, len(table.keys))
    like_rounds = max(times) > 3 and uneven and column.distinct != {"1"}
    in_doubt = (column.counts_up and (is_vague or table.repeats_labels)) or (
        is_vague and like_rounds
    )
    if in_doubt and not has_rival:
        raise _refusal(
            table,
            f"{column} may hold counts (--columns count={column.name}), or each row may be one "
            f"round (--layout rounds --columns ignore={column.name})",
        )
    return False


def _is_total(table: Table, column: Column, values: list[Column]) -> bool:
    """A number of shots is the same for all outcomes of a context, where the data are not."""

    def is_constant(each: Column) -> bool:
        contexts = [key[:2] for key in table.keys]
        return len(set(zip(contexts, each.cells, strict=True))) == len(set(contexts))

    if column.heading.kind != "counts" or not is_constant(column):
        return False
    is_vague = column.heading.name.casefold() == "n"
    return is_vague or not all(map(is_constant, values))


def _rounds(table: Table, wanted: Kind) -> Roles:
    if wanted == "coefficients" or not (table.repeats_labels or table.origin.hints.layout):
        raise _refusal(
            table,
            f"the columns are {_names(table)}, but none is a weight, a probability or a count. "
            "Name it with --columns, as in count=NAME"
            + ", or give --layout rounds if each row is one round"
            * (wanted != "coefficients"),
        )
    return Roles("rounds", [])


def _wide(table: Table, wanted: Kind) -> Roles:
    values = _outcome_columns(table, wanted)
    if len(values) < (2 if wanted == "coefficients" else 1):
        raise _refusal(
            table,
            f"the columns are {_names(table)}, but a table needs x, y, b and one of weight, "
            "probability or count, or else x, y and one column for each outcome. Give them such "
            "roles with --columns, as in b=NAME, p_0=NAME or hits=NAME,shots=NAME. If each "
            "row has one number, say what it is with --layout correlators, p0, p1 or wins",
        )
    label, repeats = Counter(column.heading.label for column in values).most_common(1)[0]
    if repeats > 1:
        raise _same_meaning(table, [each for each in values if each.heading.label == label])
    totals = [each for each in table.having("value") if each.heading.kind == "counts"]
    shots = _shots(table, [each for each in totals if not each.counts_up], values, wanted)
    checked = shots or table.origin.hints.layout or _sum_to_one(values)
    return Roles("wide", values, shots, "" if checked else _doubt(values, wanted))


def _outcome_columns(table: Table, wanted: Kind) -> list[Column]:
    """Columns named like count_0 if there are such, and else all that hold numbers."""
    columns = table.having("outcome", "hits", "wins")
    if lone := [each for each in columns if each.heading.given and each.role != "outcome"]:
        return lone
    numbered = [column for column in columns if column.heading.numbered]
    sure = [each for each in numbered if each.heading.kind and not is_lost(each.heading.label)]
    if len(numbered) < 2 and not sure:
        return [each for each in columns if each.heading.numbered or each.holds_numbers]
    best = _of_best_kind([each for each in numbered if each.heading.given] or numbered, wanted)
    kind, labels = best[0].heading.kind, {column.heading.label for column in best}
    others = (each for each in numbered if each.heading.kind in (kind, None))
    return [each for each in others if each in best or each.heading.label not in labels]


def _doubt(values: list[Column], wanted: Kind) -> str:
    """Why these might not all be outcomes. A task's labels would settle it."""
    if len(values) > 1 and (wins := [each for each in values if each.role == "wins"]):
        return (
            f"{wins[0]} may be an outcome (--layout wide), or count whichever answer wins. That "
            f"needs --task and the number of trials: --columns wins={wins[0].name},shots=NAME"
        )
    words = [
        column
        for column in values
        if not (
            column.heading.given or is_short(column.heading.label) or is_lost(column.heading.label)
        )
    ]
    vouched = _same_totals(values) or (
        wanted == "coefficients" and all(each.heading.kind for each in words)
    )
    odd = [*words] if len(values) - len(words) > 1 and not vouched else []
    for column in values if wanted != "coefficients" and len(values) > 1 else ():
        if not (column.heading.numbered or is_lost(column.name)) and len(column.cells) > 2:
            is_constant = len(column.distinct) == 1 < max(len(each.distinct) for each in values)
            # Among a few contexts, the outcome H may well be the likeliest in all.
            may_be_trials = (column in words or len(column.cells) > 5) and _dominates(
                column, values
            )
            if is_constant or column.counts_up or may_be_trials:
                odd.append(column)
    if wanted != "coefficients":
        odd += _surplus(values)
    if not odd:
        return ""
    return (
        f"{odd[0]} may be an outcome (--layout wide), the number of trials (--columns "
        f"hits=NAME,shots={odd[0].name}) or something else (--columns ignore={odd[0].name})"
    )


def _surplus(values: list[Column]) -> list[Column]:
    """A column without which every context has the same total, or with another's number."""
    unpadded = [each.heading.label.lstrip("0") for each in values]
    numbers, can_tell = _floats(values), len(values) > 2 and not _same_totals(values)
    totals = numbers.sum(axis=0)
    return [
        column
        for at, column in enumerate(values)
        if not (column.heading.given or is_lost(column.heading.label))
        and (unpadded[at] in unpadded[:at] or (can_tell and _all_equal(totals - numbers[at])))
    ]


def _same_totals(values: list[Column]) -> bool:
    return _all_equal(_floats(values).sum(axis=0))


def _all_equal(totals: Floats) -> bool:
    """Fewer than three could agree by chance."""
    return len(totals) > 2 and bool(np.allclose(totals, totals[0], rtol=1e-9))


def _floats(columns: list[Column]) -> Floats:
    return np.array([[approximately(cell) or 0 for cell in each.cells] for each in columns])


def _dominates(column: Column, values: list[Column]) -> bool:
    return bool((_floats([column]) >= _floats(values)).all())


def _sum_to_one(values: list[Column]) -> bool:
    return bool(np.allclose(_floats(values).sum(axis=0), 1, atol=0.02))


def _shots(table: Table, totals: list[Column], values: list[Column], wanted: Kind) -> Column | None:
    """The column with the number of shots. A sum of probabilities is not one."""
    found = [each for each in totals + table.having("shots") if each.holds_numbers]
    found = [column for column in found if column.heading.given] or [
        column for column in found if not column.counts_up and not _is_unit(column, values)
    ]
    if wanted == "coefficients" or not found:
        return None
    if len({_floats([column]).tobytes() for column in found}) > 1:
        raise _refusal(
            table,
            f"the columns {listed([each.name for each in found])} could each be the number of "
            f"shots. Choose with --columns shots={found[0].name}",
        )
    return found[0]


def _is_unit(column: Column, values: list[Column]) -> bool:
    """Whether a total is the 1 or the 100% to which probabilities sum, or has no saved value."""
    totals = _floats([column])[0]
    are_counts = any(each.heading.kind == "counts" for each in values)
    if not totals.any() or (totals.max() < 1.1 and not are_counts):
        return True
    is_sum = summary_of(column.name) is not None
    return (
        is_sum
        and bool(np.allclose(totals, 100, atol=2))
        and not are_counts
        and _floats(values).max() > 1
    )


def _of_best_kind(columns: list[Column], wanted: Kind) -> list[Column]:
    """Of counts and probabilities side by side, counts are taken."""
    kinds = {column.heading.kind for column in columns}
    order = _PREFERENCE[::-1] if wanted == "coefficients" else _PREFERENCE
    best = next((kind for kind in order if kind in kinds), None)
    return [column for column in columns if column.heading.kind == best]


def _names(table: Table) -> str:
    columns = sorted([*table.axes.values(), *table.others], key=lambda column: column.position)
    return listed([column.name for column in columns])


def _same_meaning(table: Table, columns: list[Column]) -> InputError:
    return _refusal(
        table,
        f"the columns {listed([column.name for column in columns])} mean the same. Keep one, or "
        f"give --columns ignore={columns[-1].name}",
    )


def _refusal(table: Table, message: str) -> InputError:
    return table.origin.error(message, table.header_at)
