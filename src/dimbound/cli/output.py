"""Results on standard output, and everything else on standard error."""

import json
import re
import shutil
import sys
from functools import partial

import typer

from dimbound.results.summary import Result, Summary

_SAVED_ONLY = ("proof", "task", "behaviour", "counts", "message_rows")
_OPTIONAL = ("classical", "quantum", "theorem")
_WHOLE_NUMBERS = re.compile(r"\[\n([-0-9,\s]+)\]")  # Such a list reads better on one line.


def show(result: Result, as_json: bool) -> None:
    if as_json:
        from dimbound.certificates.saved_format import encode

        show_json(_brief(encode(result)))
    else:
        show_summary(result.summary())


def show_json(document: object) -> None:
    text = json.dumps(document, indent=2)
    _print(_WHOLE_NUMBERS.sub(lambda found: f"[{' '.join(found[1].split())}]", text))


def show_summary(summary: Summary) -> None:
    width = min(shutil.get_terminal_size((100, 24)).columns, 100) if sys.stdout.isatty() else None
    _print(summary.text(width, partial(typer.style, bold=True)))


def tell(message: str) -> None:
    typer.echo(message, file=sys.stderr)


def _print(text: str) -> None:
    # A live progress line replaces both streams, and keeps itself below what is written to them.
    typer.echo(text, file=sys.stdout)


def _brief(value: object) -> object:
    """A document without its bulk, which only a saved file needs."""
    if isinstance(value, dict):
        absent = [key for key in _OPTIONAL if value.get(key) is None]
        return {key: _brief(value[key]) for key in value if key not in (*_SAVED_ONLY, *absent)}
    return [_brief(item) for item in value] if isinstance(value, list | tuple) else value
