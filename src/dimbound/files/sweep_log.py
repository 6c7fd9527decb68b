"""A sweep's output: one JSON line for each finished point."""

import json
import os
from pathlib import Path

from dimbound.certificates.saved_format import VERSION, check_header, decode, encode, header
from dimbound.files.formats.json_text import finite_float, parse_json
from dimbound.files.source import PathLike, read_bytes
from dimbound.results.sweep import SweepPoint
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import MAX_ENTRIES

_KIND = "sweep point"
_OPENING = b'{"format": "dimbound", "version": '


def is_sweep_log(data: bytes) -> bool:
    return data.startswith(_OPENING) and f'"kind": "{_KIND}"'.encode() in data[:80]


def _is_torn_header(data: bytes) -> bool:
    headers = (header(_KIND) | {"version": version + 1} for version in range(VERSION))
    return any(json.dumps(each).encode().startswith(data) for each in headers)


def parse_points(data: bytes, name: str) -> list[SweepPoint]:
    """The finished points. A last line without its line break was cut off while being written."""
    *lines, _ = data.split(b"\n")
    if not (is_sweep_log(data) or _is_torn_header(data)):
        raise InputError(f"{name} exists and is not a sweep's output. Choose another --out.")
    points = []
    for number, line in enumerate(lines, start=1):
        if line.strip():
            where = f"{name}, line {number}"
            document = parse_json(line.decode(errors="replace"), where, finite_float, MAX_ENTRIES)
            points.append(decode(check_header(document, where), SweepPoint, where))
    return points


def resume(path: PathLike) -> list[SweepPoint]:
    """The points that `path` holds already. Afterwards it is ready for the next line."""
    if not Path(path).exists() or Path(path).stat().st_size == 0:
        return []
    data = read_bytes(path)
    points = parse_points(data, str(path))
    os.truncate(path, data.rfind(b"\n") + 1)
    return points


def append(path: PathLike, point: SweepPoint) -> None:
    with Path(path).open("ab") as file:
        file.write(json.dumps(header(_KIND) | encode(point)).encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())
