"""`dimbound tasks`."""

from dimbound.cli import options
from dimbound.cli.output import show_json, show_summary
from dimbound.models.catalogue import FAMILIES
from dimbound.results.summary import Summary, Table

EXAMPLES = ("tasks",)


def tasks(as_json: options.Json = False) -> None:
    """List the built-in tasks."""
    rows = tuple((family.usage, family.default_dim, family.meaning) for family in FAMILIES)
    if as_json:
        show_json(
            {"tasks": [dict(zip(("name", "dim", "meaning"), row, strict=True)) for row in rows]}
        )
    else:
        note = "A file of coefficients works wherever a name does."
        show_summary(Summary("Built-in tasks", Table(("name", "--dim", "meaning"), rows), (note,)))
