"""The roles that were given to rows and columns, checked against the assembled numbers."""

from collections import Counter
from dataclasses import replace

import numpy as np

from dimbound.files.contents import Block, Entry, Lone, Number, quoted
from dimbound.files.headers import is_short
from dimbound.models.task import Task
from dimbound.runtime.limits import MAX_SHOTS


def check_no_total(block: Block) -> None:
    """A word in any language is no label if its numbers are the sum or the mean of the others'."""
    scenario = block.scenario
    axes = [scenario.inputs, scenario.questions, *{*scenario.outcomes}]
    for axis, labels in enumerate(axes[: 3 if len(axes) == 3 else 2]):
        words = [at for at, label in enumerate(labels) if not is_short(label)]
        if not words or len(labels) < 3 or block.origin.hints.layout:
            continue
        values = np.moveaxis(block.values.astype(np.float64), axis, 0).reshape(len(labels), -1)
        if len(np.unique(abs(values))) < 3:  # Signs and wins add up by chance.
            return
        whole = values.sum(axis=0)
        for at in words:
            own, rest = values[at], whole - values[at]
            is_mean = len(words) == 1 and np.allclose(own, rest / (len(labels) - 1), rtol=1e-3)
            if len(set(own)) > 1 and (np.allclose(own, rest, rtol=1e-9) or is_mean):
                raise block.origin.error(
                    f"the numbers of {quoted(labels[at])} are the {'mean' if is_mean else 'sum'} "
                    "of the others. Remove them, or name the --layout if they are data"
                )


def checked_shots(block: Block, rows: dict[tuple[int, int], list[Entry]], column: str) -> Block:
    """Counts must sum to the stated shots. Frequencies get them, if a context has one number."""
    shots = np.zeros(block.values.shape[:2], dtype=object)
    for (x, y), entries in rows.items():
        stated = {entry.shots or 0 for entry in entries}
        total = block.values[x, y].sum()
        if block.kind == "counts" and total not in _possible_totals(entries):
            raise block.error(
                x,
                y,
                f"the counts sum to {total:,}, but {quoted(column)} says "
                f"{float(max(stated)):,.15g}. If the rest are no-click events, give them an "
                f"outcome of their own, or discard them with --columns ignore={column}, which "
                "assumes fair sampling",
            )
        size = shots[x, y] = max(stated)
        if block.kind != "counts" and (len(stated) > 1 or size % 1 or not 0 < size <= MAX_SHOTS):
            raise block.error(
                x,
                y,
                f"{quoted(column)} is not one whole number of shots. Give --columns count={column} "
                f"if it holds counts, or else ignore={column}",
            )
    return replace(block, shots=shots) if rows and block.kind != "counts" else block


def _possible_totals(entries: list[Entry]) -> set[Number]:
    """A context may have been run several times, each with its own number of shots."""
    by_outcome: Counter[str] = Counter()
    for entry in entries:
        by_outcome[entry.b] += int(entry.shots or 0)
    by_row = {entry.place: entry.shots or 0 for entry in entries}
    return {max(by_outcome.values()), sum(by_row.values()), max(by_row.values())}


def with_wins_placed(block: Block, lone: Lone, task: Task | None) -> Block:
    """Check that one column can stand for the data, and give wins to each context's best answer."""
    name = lone.name
    if task is not None and set(task.scenario.outcome_counts) != {2}:
        raise block.origin.error(f"{quoted(name)} alone will do only for questions of two outcomes")
    if task is None:
        if lone.role == "wins":
            raise block.origin.error(
                f"{quoted(name)} needs --task to tell which answer wins. If it counts outcome 0, "
                f"give --columns hits={name}"
            )
        return block
    if not lone.given and any(name in labels for labels in task.scenario.outcomes):
        raise block.origin.error(
            f"{quoted(name)} may be the outcome of that name (--layout wide), or the winning "
            f"answer (--columns wins={name})"
        )
    second_wins = task.numerators[:, :, 1] > task.numerators[:, :, 0]
    if lone.role == "wins":
        return replace(
            block, values=np.where(second_wins[:, :, None], block.values[:, :, ::-1], block.values)
        )
    mostly_hits = block.values[:, :, 0] > block.values[:, :, 1]
    if (
        lone.role == "hits"
        and not lone.given
        and 2 * mostly_hits[second_wins].sum() > second_wins.sum()
    ):
        raise block.origin.error(
            f"{quoted(name)} may count outcome 0 (--columns hits={name}), or the winning answer "
            f"(--columns wins={name})"
        )
    return block
