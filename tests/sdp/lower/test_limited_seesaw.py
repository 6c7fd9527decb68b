"""Whatever the see-saw finds under a limit obeys that limit exactly once it is rounded."""

import numpy as np
import pytest

import dimbound as db
from dimbound.certificates.limits.mixed_strategy import mixed_score
from dimbound.runtime.budget import Budget
from dimbound.sdp.lower.limited_seesaw import LimitedSeesaw


@pytest.mark.parametrize("limit", [db.messages.almost(2, 1), db.messages.energy(1)], ids=str)
def test_an_unsettled_message_with_nothing_in_the_subspace_is_rounded_to_a_valid_one(limit):
    task = db.tasks.rac(2, 2)
    statement = limit.statement(task.scenario)
    classical = db.bounds(task, message=limit, only="classical").classical
    climber = LimitedSeesaw(task, statement, classical, 0)._climber(2)
    rough = climber.climb(climber.start(np.random.default_rng(0)), 10, Budget())
    assert 0.5 < mixed_score(task, statement, climber.exact(rough)) <= 1
