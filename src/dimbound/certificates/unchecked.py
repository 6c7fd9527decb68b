"""What a result holds that no check covers. docs/certificates.md lists the same fields."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass

from dimbound.results.summary import Result

UNCHECKED = {
    "claims": "the wording, the numbers and the verdicts of the paper's claims",
    "figures": "the numbers that the figures draw",
    "behaviour": "where the behaviour came from",
    "counts": "where the counts came from",
    "assumptions": "whether they hold in the laboratory",
    "steps": "the log of the levels tried, except that no bound in it beats the result",
    "read_as": "how the input file was read",
    "notices": "what was said of the input file",
}
"""By the name of a field, in any kind of result and at any depth."""


def unchecked_fields(result: Result) -> tuple[str, ...]:
    # These two are saved beside the fields of a result, and are not among them.
    reading = (name for name in ("read_as", "notices") if getattr(result, name))
    present = {*_filled_fields(result), *reading}
    return tuple(f"{name}: {what}" for name, what in UNCHECKED.items() if name in present)


def _filled_fields(value: object) -> Iterator[str]:
    if isinstance(value, tuple) and value and is_dataclass(value[0]):
        for item in value:
            yield from _filled_fields(item)
    elif is_dataclass(value):
        for field in fields(value):
            part = getattr(value, field.name)
            if part is not None and not (isinstance(part, tuple | str) and not part):
                yield field.name
                yield from _filled_fields(part)
