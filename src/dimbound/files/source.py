"""The one place where a file's bytes are read, and turned into text."""

import codecs
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, Protocol

from dimbound.runtime.errors import InputError, LimitError, Notice
from dimbound.runtime.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]


class DataFrame(Protocol):
    def to_csv(self) -> Any: ...


Source = PathLike | IO[str] | IO[bytes] | DataFrame

# The mark of little-endian UTF-32 starts with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_source(source: Source) -> tuple[bytes, str]:
    """The bytes of a path, an open file or a DataFrame, and a name for it."""
    contents: str | bytes
    if hasattr(source, "to_csv"):
        name, contents = "the DataFrame", _as_csv(source)
    elif hasattr(source, "read"):
        called: object = getattr(source, "name", None)
        name = called if isinstance(called, str) else "the open file"
        with refusing_damage(name, "open for reading"):
            contents = source.read(MAX_FILE_BYTES + 1)
    else:
        return read_bytes(source), os.fsdecode(source)
    data = contents.encode(errors="replace") if isinstance(contents, str) else bytes(contents)
    return _checked(data, name), name


def _as_csv(frame: Any) -> str:
    """A pandas table, without the labels that pandas makes up for its rows and columns."""
    with refusing_damage("the DataFrame", "a table"):
        if frame.ndim == 1:
            frame = frame.to_frame(frame.name or "value")
        rows, columns = (
            any(axis.names) or list(axis) != list(range(len(axis))) for axis in frame.axes
        )
        return str(frame.to_csv(index=rows, header=rows or columns))


def read_bytes(path: PathLike) -> bytes:
    """The contents of a file or a pipe that is neither empty nor too large."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file is needed here, not a value of the type {type(path).__name__}.")
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read {path}: {cause.lower()}.") from None
    return _checked(data, str(path))


def _checked(data: bytes, name: str) -> bytes:
    check_size(name, len(data))
    if not data:
        raise InputError(f"{name} is empty.")
    return data


def check_size(what: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{what} is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB.")


@contextmanager
def refusing_damage(name: str, expected: str) -> Iterator[None]:
    """Blame the file for whatever a library raises on it: they have no one type of error."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error)[:100].rstrip(".") or type(error).__name__
        raise InputError(f"{name} is damaged, or is not {expected} ({cause}).") from error


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


def decode(data: bytes, name: str, notify: Callable[[str], None] = notify) -> str:
    """Text in whatever encoding it was saved, with plain line ends and no byte-order marks."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{name} is not text, or is cut short: {error.reason}.") from None
        text = data.decode("cp1252", errors="backslashreplace")
        if "\0" not in text:
            notify(f"{name} is not UTF-8, so its labels were read as Windows-1252.")
    if "\0" in text:
        raise InputError(
            f"{name} is neither text nor an xlsx, NumPy or MATLAB file. Save it as one."
        )
    # Files that were joined end to end have marks in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: digits and separators leave every other byte zero.
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
