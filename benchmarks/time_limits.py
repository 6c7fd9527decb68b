"""How well `bounds` keeps its time limit on odd shapes: `python -m benchmarks.time_limits`.

Each task runs as a command of its own, and is timed by the wall clock from start to exit. The
margin is the one in docs/performance.md. The exit status is 1 if any run misses it or fails.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

HEADER = ("#", "Kind", "Shape", "d", "Options", "Seconds", "Kept")

# The least and the most inputs, questions, outcomes and levels.
KINDS = {
    "many inputs": ((200, 5000), (2, 6), (2, 3), (2, 4)),
    "many questions": ((3, 12), (100, 2000), (2, 3), (2, 3)),
    "many outcomes": ((4, 30), (2, 4), (20, 500), (2, 5)),
    "twin inputs": ((100, 3000), (2, 8), (2, 4), (2, 4)),
    "twin questions": ((4, 20), (50, 1000), (2, 3), (2, 3)),
    "large d": ((40, 130), (2, 7), (2, 4), (12, 36)),
    "diagonal": ((20, 400), (2, 3), (20, 400), (2, 6)),
    "wide and tall": ((40, 300), (40, 300), (2, 3), (2, 4)),
}


@dataclass(frozen=True)
class Case:
    kind: str
    coefficients: np.ndarray
    dim: int
    options: tuple[str, ...]


def draw(seed: int, index: int) -> Case:
    """The kinds take turns, and every other round is for projective measurements."""
    rng = np.random.default_rng([seed, index])
    turn, kind = index // len(KINDS), list(KINDS)[index % len(KINDS)]
    *shape, dim = (round(np.exp(rng.uniform(*np.log(ends)))) for ends in KINDS[kind])
    values = rng.integers(rng.choice([2, 100]), size=shape)
    if kind.startswith("twin"):
        axis = int(kind == "twin questions")
        values = values.take(rng.integers(6, size=shape[axis]), axis)
    if kind == "diagonal":
        x, y, b = np.indices(shape)
        values = ((x + y) % shape[2] == b).astype(int)
    return Case(kind, values, dim, ("--projective",) * (turn % 2))


def run(case: Case, limit: float, patience: float) -> tuple[float, str]:
    """The seconds that the command took, and what went wrong if anything did."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder, "task.npy"), case.coefficients)
        command = [sys.executable, "-m", "dimbound", "bounds", str(file), "--dim", str(case.dim)]
        command += ["--time-limit", str(limit), *case.options]
        started = time.monotonic()
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=patience)
        except subprocess.TimeoutExpired:
            return patience, "killed"
        last_words = done.stderr.strip().rpartition("\n")[2]
        fault = f"exit {done.returncode}: {last_words}" if done.returncode else ""
        return time.monotonic() - started, fault


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", default=range(40), help="rows to run")
    options = parser.parse_args()
    limit, missed = options.time_limit, 0
    allowed = limit + max(2, limit / 10)
    print(f"| {' | '.join(HEADER)} |\n{'|---' * len(HEADER)}|")
    for index in options.only:
        case = draw(options.seed, index)
        seconds, fault = run(case, limit, 10 * allowed)
        if seconds > allowed and not fault:  # The margin leaves out the compiling of a kernel.
            first, (seconds, fault) = seconds, run(case, limit, 10 * allowed)
            note = f" ({first:.1f} at first)"
        else:
            note = ""
        fault = fault or ("late" if seconds > allowed else "")
        missed += bool(fault)
        shape = "×".join(map(str, case.coefficients.shape))
        row = (index, case.kind, shape, case.dim, " ".join(case.options), f"{seconds:.1f}{note}")
        print(f"| {' | '.join(map(str, row))} | {fault or 'yes'} |", flush=True)
    print(f"\n{len(options.only) - missed} of {len(options.only)} ended within {allowed:g} s.")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
