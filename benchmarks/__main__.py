"""Run the cases, and print one Markdown table."""

import argparse
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import CASES, Case, Side

HEADER = ("Job", "Tool", "Answer", "Seconds", "Ratio", "Start-up, s", "Peak MB")
AGREEMENT = 1e-4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, help="the Python of the peers' environment")
    parser.add_argument("--only", default="", help="run the jobs whose names hold this text")
    options = parser.parse_args()
    print(f"| {' | '.join(HEADER)} |\n{'|---' * len(HEADER)}|")
    for case in CASES:
        if options.only.lower() in case.name.lower():
            for row in _rows(case, options.peers):
                print(f"| {' | '.join(row)} |", flush=True)


def _rows(case: Case, peers: str) -> Iterator[tuple[str, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem").write_bytes(pickle.dumps(case.problem()))
        found = [
            _measure(side, peers if side.peer else sys.executable, folder) for side in case.sides
        ]
    if found[0] is None:
        sys.exit(f"{case.name}: {case.sides[0].name} gave no answer.")
    for side, each in zip(case.sides, found, strict=True):
        if each is None:
            yield ("", side.name, "fails", "", "", "", "")
            continue
        first = side is case.sides[0]
        ratio = each["seconds"] / found[0]["seconds"]
        answer, expected = each["answer"], found[0]["answer"]
        differs = expected is not None and abs(answer / expected - 1) > AGREEMENT
        yield (
            case.name if first else "",
            side.name,
            "" if answer is None else f"{answer:.7g}{' (differs)' if differs else ''}",
            f"{each['seconds']:.3g}",
            "" if first else f"{ratio:.{1 if ratio < 20 else 0}f}",
            "" if case.whole_processes else f"{each['start_up']:.1f}",
            "" if case.whole_processes else f"{each['megabytes']:.0f}",
        )


def _measure(side: Side, python: str, folder: str) -> dict[str, float] | None:
    """None if the side fails. Its Numba cache starts empty, so start-up includes compilation."""
    job = {"module": side.module, "function": side.function, "arguments": side.arguments}
    run = subprocess.run(
        [python, "-m", "benchmarks.measure"],
        input=json.dumps(job | {"problem": str(Path(folder, "problem"))}),
        env=os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)},
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    return None if run.returncode else json.loads(run.stdout.splitlines()[-1])


if __name__ == "__main__":
    main()
