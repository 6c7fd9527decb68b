import pickle
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

import dimbound as db
from dimbound.runtime.budget import Budget, interruptible
from dimbound.runtime.jobs import run_jobs


def square(job, budget):
    return job * job


@pytest.mark.parametrize("workers", [1, 3])
def test_every_job_is_answered_once(workers):
    answers = sorted(run_jobs(square, range(20), Budget(workers=workers)))
    assert answers == [(job, job * job) for job in range(20)]


def test_any_executor_will_do():
    with ThreadPoolExecutor(2) as pool:
        assert dict(run_jobs(square, [3, 4], Budget(workers=2, executor=pool))) == {3: 9, 4: 16}


@pytest.mark.parametrize("workers", [1, 3])
def test_no_job_starts_after_the_deadline(workers):
    assert not list(run_jobs(square, range(5), Budget(deadline=0, workers=workers)))


def test_a_job_s_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(run_jobs(lambda job, _: 1 / job, [1, 0], Budget(workers=2)))


def test_parallel_jobs_do_not_oversubscribe_blas():
    def threads(job, budget):
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    assert [found for _, found in run_jobs(threads, [0], Budget(workers=2))] == [{1}]


def test_only_the_time_left_travels_to_a_worker():
    budget = pickle.loads(pickle.dumps(Budget.start(1000, 4, progress=lambda _: None)))
    assert 0 < budget.remaining <= 1000
    assert (budget.workers, budget.progress) == (1, None)


def test_the_first_ctrl_c_ends_every_budget_and_the_second_raises():
    with interruptible():
        signal.raise_signal(signal.SIGINT)
        assert Budget().expired
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert not Budget().expired


@pytest.mark.parametrize("limit", [-1, float("nan")])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(db.InputError, match="time limit"):
        Budget.start(limit)


def test_ctrl_c_in_the_caller_stops_budgets_that_the_jobs_started():
    stopped, both = [], threading.Barrier(2)

    def job(number, _):
        own = Budget.start(20)
        both.wait()
        if number == 0:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        while not own.expired:
            time.sleep(0.01)
        stopped.append(time.monotonic() < own.deadline)

    with pytest.raises(KeyboardInterrupt):
        list(run_jobs(job, [0, 1], Budget(workers=2)))
    assert stopped == [True, True]
    assert not Budget().expired


class Failing(Executor):
    def __init__(self, how):
        self.how = how

    def submit(self, *_):
        if self.how == "closed":
            raise RuntimeError("closed")
        future = Future()
        future.cancel() if self.how == "cancelled" else future.set_exception(BrokenExecutor("dead"))
        return future


@pytest.mark.parametrize("how", ["closed", "cancelled", "broken"])
def test_an_executor_that_breaks_leaves_the_bracket_so_far(how):
    with pytest.warns(db.Notice, match="result so far"):
        result = db.bounds(db.tasks.rac(3, 2), 3, executor=Failing(how), workers=2)
    assert not result.quantum.closed
    assert db.verify(result)
