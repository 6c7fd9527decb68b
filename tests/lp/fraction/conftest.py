from itertools import count
from types import SimpleNamespace

import pytest

from dimbound.runtime import budget as budgets


@pytest.fixture
def polls(monkeypatch):
    """Makes budgets that end after so many polls: the clock ticks each time that it is read."""
    monkeypatch.setattr(budgets, "time", SimpleNamespace(monotonic=count().__next__))
    return budgets.Budget.start
