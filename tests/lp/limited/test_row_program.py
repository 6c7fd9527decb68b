"""The classical LP of a limit, when its time runs out."""

from fractions import Fraction

import dimbound as db
from dimbound.certificates.limits.classical import check_classical_under
from dimbound.lp.limited import row_program
from dimbound.runtime.budget import Budget


def test_with_no_time_for_an_exact_dual_the_rounded_one_is_the_proof(monkeypatch):
    task, limit = db.tasks.rac(2, 2), db.messages.oblivious()
    budget, generate = Budget(), row_program._generate

    def using_up_the_time(*arguments):
        found = generate(*arguments)
        budget.stop()
        return found

    monkeypatch.setattr(row_program, "_generate", using_up_the_time)
    value = row_program.value_by_rows(task, limit.statement(task.scenario), budget, 0)
    assert value.lower.number == Fraction(3, 4)
    assert 0 < value.upper.number - value.lower.number < 1e-7
    assert all(finding.proved for finding in check_classical_under(task, limit, value))
