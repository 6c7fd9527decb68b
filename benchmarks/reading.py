"""How reading a list of rounds grows with its length: `python -m benchmarks.reading`.

Each file is read in a process of its own, which reports the CPU time and the peak memory that
reading added. The exit status is 1 if the counts are wrong, or if a round of the longest file costs
over 1.5 times as much as one of the shortest.
"""

import argparse
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import dimbound as db

HEADER = ("Rounds", "CPU seconds", "MB", "Time per round, ratio", "Memory per round, ratio")
SIZES = (125_000, 250_000, 500_000, 1_000_000)
SHAPE = (8, 3, 2)


def write_rounds(path: Path, rounds: int, seed: int) -> list[int]:
    """Write numbered random rounds, and give their counts."""
    drawn = np.random.default_rng(seed).integers(np.prod(SHAPE), size=rounds)
    table = np.column_stack([np.arange(rounds), *np.unravel_index(drawn, SHAPE)])
    np.savetxt(path, table, fmt="%d", delimiter=",", header="n,x,y,b", comments="")
    return [int(count) for count in np.bincount(drawn)]


def peak_megabytes() -> float:
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def measure(path: Path) -> tuple[list[int], float, float]:
    warnings.simplefilter("ignore", db.Notice)
    read = db.read_counts
    memory, started = peak_megabytes(), time.process_time()
    counts = read(path).counts.ravel().tolist()
    return counts, time.process_time() - started, peak_megabytes() - memory


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    print("|", " | ".join(HEADER), "|\n" + "|---" * len(HEADER) + "|")
    costs, right = [], True
    # A child starts with its parent's peak memory, so the files are written by children too.
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        path = Path(folder, "rounds.csv")
        for rounds in SIZES:
            written = fresh.submit(write_rounds, path, rounds, seed).result()
            counts, seconds, megabytes = fresh.submit(measure, path).result()
            right &= counts == written
            costs.append(np.array([seconds, megabytes]) / rounds)
            ratios = " | ".join(f"{ratio:.2f}" for ratio in costs[-1] / costs[0])
            print(f"| {rounds:,} | {seconds:.1f} | {megabytes:.0f} | {ratios} |", flush=True)
    return int(not right or (costs[-1] / costs[0]).max() > 1.5)


if __name__ == "__main__":
    sys.exit(main())
