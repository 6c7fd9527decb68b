"""The file in which a long search keeps its state: one line of JSON, and then its SHA-256."""

import hashlib
import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from dimbound.certificates.saved_format import decode, encode
from dimbound.files.atomic import check_writable, write_atomically
from dimbound.files.source import PathLike, read_bytes
from dimbound.runtime.errors import InputError, Notice

_OPENING = "dimbound checkpoint\n"

State = TypeVar("State")


@dataclass(frozen=True)
class CheckpointFile:
    path: PathLike

    @property
    def name(self) -> str:
        return str(self.path)

    def load(self, kind: type[State]) -> State | None:
        """None if nothing is saved yet. A file that is refused is left as it is."""
        check_writable(self.path)
        if not Path(self.path).exists() or Path(self.path).stat().st_size == 0:
            return None
        text = read_bytes(self.path).decode(errors="replace").replace("\r\n", "\n")
        if not text.startswith(_OPENING):
            raise InputError(f"{self.name} exists and is not a checkpoint. Name another file.")
        body = text.removeprefix(_OPENING).partition("\n")[0]
        if text != _sealed(body):
            raise InputError(
                f"the checkpoint {self.name} is damaged: it does not match its checksum. "
                "Delete it to start the search again."
            )
        return decode(json.loads(body), kind, f"the checkpoint {self.name}")

    def save(self, state: object) -> None:
        """A full disk must not end the search, so it only warns. The last state stays whole."""
        try:
            write_atomically(self.path, _sealed(json.dumps(encode(state), separators=(",", ":"))))
        except InputError as error:
            warnings.warn(f"the checkpoint is not up to date: {error}", Notice, stacklevel=2)


def _sealed(body: str) -> str:
    return f"{_OPENING}{body}\n{hashlib.sha256(body.encode()).hexdigest()}\n"
