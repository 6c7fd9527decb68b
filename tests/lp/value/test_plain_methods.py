import numpy as np
import pytest
from classical_cases import KINDS, brute_force, random_cells

from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value import plain_methods
from dimbound.lp.value.incumbent import row_losses
from dimbound.models.task import Task


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("barred", ["_work_by_rows", "_work_by_partitions"])
def test_each_enumeration_finds_a_best_strategy(kind, barred, monkeypatch):
    monkeypatch.setattr(plain_methods, barred, lambda *_: np.inf)
    monkeypatch.setattr(plain_methods, "_ENTRIES_AT_ONCE", 500)
    for seed in range(15):
        cells, dim = random_cells(seed, kind)
        task = Task(cells)
        (losses, step), counts = loss_table(task), task.scenario.outcome_counts
        if dim < np.prod(counts) <= 24:
            rows = plain_methods.best_rows_if_small(losses, counts, dim)
            assert (rows < counts).all()
            loss = int(row_losses(losses, rows).min(axis=0).sum())
            assert task.ceiling - step * loss == brute_force(cells, dim)
