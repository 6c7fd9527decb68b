"""Saving a result with its proofs, loading it, and checking it."""

import json

from dimbound.certificates.saved_format import from_document, to_document
from dimbound.certificates.verify import Verification, rejection, verify_result
from dimbound.files.atomic import write_atomically
from dimbound.files.formats.json_text import finite_float, parse_json
from dimbound.files.source import PathLike, decode, read_bytes
from dimbound.files.sweep_log import is_sweep_log, parse_points
from dimbound.results.summary import Result
from dimbound.results.sweep import SweepResult
from dimbound.runtime.errors import ProofError
from dimbound.runtime.limits import MAX_ENTRIES


def save(result: Result, path: PathLike) -> None:
    """Write a result, its problem and its proofs as one JSON file, whole or not at all."""
    members = [
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'), allow_nan=False)}"
        for key, value in to_document(result).items()
    ]
    write_atomically(path, "{\n" + ",\n".join(members) + "\n}\n")


def load(path: PathLike) -> Result:
    """A saved result, or a sweep's output. Its proofs are not checked: `verify` does that."""
    data, name = read_bytes(path), str(path)
    if is_sweep_log(data):
        return SweepResult(tuple(parse_points(data, name)))
    return from_document(parse_json(decode(data, name), name, finite_float, MAX_ENTRIES), name)


def verify(source: Result | PathLike) -> Verification:
    """Check a result, or a saved one, in exact arithmetic and with no solver."""
    try:
        result = source if isinstance(source, Result) else load(source)
    except ProofError as error:
        return rejection(error)
    return verify_result(result)
