"""How a result describes itself, to a terminal, a notebook or a report."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from html import escape
from textwrap import fill
from typing import Any, Self


def one_line(value: object) -> str:
    """Text with a space for each line break, control character or other unprintable one."""
    return "".join(char if char.isprintable() else " " for char in str(value))


@dataclass(frozen=True)
class Table:
    """Plain text in rows and columns, with no markup."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def __str__(self) -> str:
        lines = [tuple(map(one_line, line)) for line in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


@dataclass(frozen=True)
class Summary:
    """A title, the table that answers the question, and sentences that qualify it."""

    title: str
    table: Table
    notes: tuple[str, ...] = ()

    def text(self, width: int | None = None, emphasis: Callable[[str], str] = str) -> str:
        """For a terminal. A name from a file can add no line, and no escape sequence."""
        title = self.title and emphasis(one_line(self.title))
        notes = (fill(one_line(note), width) if width else one_line(note) for note in self.notes)
        return "\n\n".join(filter(None, [title, str(self.table), "\n".join(notes)]))


class Result(ABC):
    """Anything that a command returns. Subclasses are frozen dataclasses with `repr=False`.

    If a field holds a task, a behaviour or counts from a file, then `read_as` and `notices` are
    theirs. They end every summary, and are saved, with no work for the subclass.
    """

    def __init_subclass__(cls) -> None:
        if "summary" in vars(cls):
            cls.summary = _with_reading(cls.summary)  # type: ignore[method-assign, assignment]

    @abstractmethod
    def summary(self) -> Summary: ...

    @property
    def read_as(self) -> str | None:
        """One sentence on how the files behind this result were read, if there were any."""
        return self._reading[0]

    @property
    def notices(self) -> tuple[str, ...]:
        """What was changed, left out or doubtful in those files."""
        return self._reading[1]

    @cached_property
    def _reading(self) -> tuple[str | None, tuple[str, ...]]:
        return _joined(vars(self).values())

    def _read_from(self, sources: Iterable[object]) -> Self:
        """This new result, told of the sources that it does not hold in its fields."""
        vars(self)["_reading"] = _joined(sources)
        return self

    def __repr__(self) -> str:
        return self.summary().text()

    def _repr_html_(self) -> str:
        summary = self.summary()

        def row(tag: str, cells: tuple[str, ...]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(row("td", cells) for cells in summary.table.rows)
        return (
            f"<p><b>{escape(summary.title)}</b></p>"
            f"<table>{row('th', summary.table.header)}{body}</table>"
            + "".join(f"<p>{escape(note)}</p>" for note in summary.notes)
        )


def _joined(sources: Iterable[Any]) -> tuple[str | None, tuple[str, ...]]:
    read = [source for source in sources if getattr(source, "read_as", None)]
    clauses = dict.fromkeys(source.read_as.removesuffix(".") for source in read)
    notices = dict.fromkeys(notice for source in read for notice in source.notices)
    return f"{'; '.join(clauses)}." if read else None, tuple(notices)


def _with_reading(summary: Callable[[Result], Summary]) -> Callable[[Result], Summary]:
    @wraps(summary)
    def whole(result: Result) -> Summary:
        own = summary(result)
        if result.read_as is None or result.read_as in own.notes:
            return own
        notices = (f"Notice: {notice}" for notice in result.notices)
        return replace(own, notes=(*own.notes, result.read_as, *notices))

    return whole
