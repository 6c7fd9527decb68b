"""The argument BEHAVIOUR: a file of data, or the name of a task that stands for its strategy."""

from pathlib import Path

import dimbound as db
from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import family_of
from dimbound.models.task import Task

HELP = "A file, or a task's name: its built-in quantum strategy, else the see-saw's."


def read(text: str, task: Task | None, layout: str | None, columns: str | None) -> Behaviour | Task:
    if not Path(text).is_file() and (family_of(text) or _looks_like_name(text)):
        return db.read_task(text)
    return db.read_behaviour(text, task, layout=layout, columns=columns)


def _looks_like_name(text: str) -> bool:
    return ":" in text and not set(text) & set("/\\.")
