"""Whole processes, from start to exit. Each begins with no compiled kernel, as in a new install."""

import json
import os
import subprocess
import sys
import tempfile


def imports(_: object) -> None:
    _python("-c", "import numpy, scipy.linalg, scipy.sparse")


def bounds(task: str, value: str, *options: str) -> float:
    result = json.loads(_python("-m", "dimbound", "bounds", task, "--json", *options))
    if not result[value]["closed"]:
        raise RuntimeError(f"the {value} bracket is still open")
    return result["classical"]["upper"]["value"]


def _python(*arguments: str) -> bytes:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        # pip leaves bytecode for what it installs, NumPy and SciPy included. A clone needs its own.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        return subprocess.check_output([sys.executable, *arguments], env=environment)
