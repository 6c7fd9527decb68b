"""How a result describes itself, to a terminal, a notebook or a report."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from textwrap import fill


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
    """Anything that a command returns. Subclasses are frozen dataclasses with `repr=False`."""

    @abstractmethod
    def summary(self) -> Summary: ...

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
