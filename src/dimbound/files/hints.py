"""What a user may say about a file: its layout, and the roles of its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from dimbound.runtime.errors import InputError

Columns = str | Mapping[str, object]

TABLES = ("long", "wide", "rounds")
MATRICES = ("matrix", "one-question", "blocks")
_MODIFIERS = ("header", "index", "transposed")
_MEANINGS = ("p0", "p1", "correlators", "wins", "losses")
_ROLE = re.compile(
    r"x|y|b|shots|hits|wins|ignore|discard|(count|probability|p|weight)(_.+)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Hints:
    """The pairs (role, name) come from --columns, and the rest from --layout.

    `holds` says what the numbers are, where each context has only one. If a list of numbers
    `may_be_row`, it is a matrix with one row.
    """

    layout: str | None = None
    modifiers: frozenset[str] = frozenset()
    columns: tuple[tuple[str, str], ...] = ()
    holds: str | None = None
    may_be_row: bool = False

    @classmethod
    def of(cls, layout: str | None, columns: Columns | None) -> Self:
        name, modifiers, holds = _layout(layout)
        hints = cls(name, modifiers, _columns(columns), holds)
        if hints.columns and name in MATRICES:
            raise InputError(f"--columns is for tables with the layout {', '.join(TABLES)}.")
        return hints

    @property
    def is_table(self) -> bool:
        return self.layout in TABLES or bool(self.columns)

    def named(self, role: str) -> list[str]:
        return [name for each, name in self.columns if each == role]


def _layout(layout: object) -> tuple[str | None, frozenset[str], str | None]:
    if layout is None:
        return None, frozenset(), None
    words = re.split(r"\s*[+,]\s*", layout.strip().casefold()) if isinstance(layout, str) else [""]
    if holds := next((word for word in words if word in _MEANINGS), None):
        words.remove(holds)
    if not words:
        return None, frozenset(), holds
    names = [word for word in words if word not in _MODIFIERS] or ["matrix"]
    modifiers = frozenset(words) - set(names)
    if len(names) > 1 or names[0] not in (MATRICES if modifiers else TABLES + MATRICES):
        raise InputError(
            f"the layout must be one of {', '.join(TABLES + MATRICES)}, not {layout!r:.40}. The "
            f"last three may take {', '.join(f'+{each}' for each in _MODIFIERS)}. One number "
            f"for each context may be called {', '.join(_MEANINGS)}."
        )
    return names[0], modifiers, holds


def _columns(columns: object) -> tuple[tuple[str, str], ...]:
    if columns is None:
        return ()
    if isinstance(columns, Mapping):
        lists = {k: v if isinstance(v, list | tuple) else [v] for k, v in columns.items()}
        parts = [f"{role}={name}" for role, names in lists.items() for name in names]
    else:  # A comma that no role follows is part of a name, as in p=p(b|x,y).
        parts = re.split(r",(?=[^,]*=)", columns) if isinstance(columns, str) else [repr(columns)]
    pairs = []
    for part in parts:
        role, equals, name = map(str.strip, part.partition("="))
        if not (equals and _ROLE.fullmatch(role)):
            raise InputError(
                f"--columns takes pairs such as x=prep,y=basis,b=result, not {part!r:.40}. The "
                "roles are x, y, b, count, probability, weight, count_0 and the like, shots, hits, "
                "wins, ignore and discard."
            )
        pairs.append((role if "_" in role else role.casefold(), name))
    return tuple(pairs)
