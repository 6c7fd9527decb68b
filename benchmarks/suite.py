"""How many ordinary tasks close with a proof, and how the time grows with the inputs.

python -m benchmarks.suite [FIRST_SEED]
"""

import statistics
import sys
import time

import numpy as np

import dimbound as db

SHAPES = {
    2: [(12, 5, 2), (100, 3, 2), (5, 4, 3), (6, 3, 3), (4, 8, 4)],
    3: [(16, 4, 2), (40, 3, 2), (5, 3, 3), (5, 8, 3)],
    4: [(20, 3, 2)],
}
WIDTH, SECONDS = 2e-7, 20


def ordinary_task(shape: tuple[int, int, int], seed: int) -> np.ndarray:
    """Random coefficients, shifted so that a constant answer gains nothing."""
    c = np.random.default_rng(seed).integers(-5, 6, shape)
    return shape[0] * c - c.sum(0, keepdims=True)


def attempt(shape: tuple[int, int, int], dim: int, seed: int) -> tuple[bool, float]:
    """Whether the bracket is narrow and wholly proved, and the seconds that `bounds` took."""
    started = time.perf_counter()
    result = db.bounds(ordinary_task(shape, seed), dim, only="quantum", time_limit=SECONDS)
    seconds, quantum = time.perf_counter() - started, result.quantum
    narrow = quantum.proven_upper.value - quantum.lower.value <= WIDTH * quantum.lower.value
    return narrow and db.verify(result).complete, seconds


def main(first_seed: int = 0) -> None:
    attempt((12, 5, 2), 2, 0)  # Imports are not timed.
    print("| Shape | d | Closed with a proof | Median, s | Slowest, s |\n|---|---|---|---|---|")
    every = []

    def row(shape: object, dim: object, runs: list[tuple[bool, float]]) -> None:
        closed, seconds = zip(*runs, strict=True)
        times = f"{statistics.median(seconds):.1f} | {max(seconds):.1f}"
        print(f"| {shape} | {dim} | {sum(closed)} of {len(runs)} | {times} |", flush=True)

    for dim, shapes in SHAPES.items():
        for shape in shapes:
            runs = [attempt(shape, dim, first_seed + k) for k in range(3)]
            row(shape, dim, runs)
            every += runs
    row("All", "", every)
    row((1000, 3, 2), 2, [attempt((1000, 3, 2), 2, first_seed + k) for k in range(3)])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
