"""A call leaves the process as it found it, even when calls overlap."""

import warnings

import openpyxl
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import dimbound as db
from dimbound.runtime.global_state import ignoring_warnings
from dimbound.runtime.jobs import blas_threads


def threads():
    return max(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas")


def overlap(first, second):
    """As two threads may: the first to enter is the first to leave."""
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)


def test_overlapping_limits_restore_the_blas_threads():
    with blas_threads(1):
        pass  # Both copies of BLAS are loaded now.
    with threadpool_limits(2, "blas"):
        overlap(blas_threads(1), blas_threads(1))
        assert threads() == 2


def test_an_inner_limit_gives_way_to_the_outer_one():
    with blas_threads(2):
        with blas_threads(3):
            pass
        assert threads() == 2


def test_overlapping_filters_leave_none_behind():
    before = list(warnings.filters)
    overlap(ignoring_warnings("Glyph"), ignoring_warnings("Glyph"))
    assert warnings.filters == before


def test_reading_a_workbook_silences_nobody_else(tmp_path, monkeypatch):
    book, load = openpyxl.Workbook(), openpyxl.load_workbook
    book.active.append([1, -1])
    book.save(tmp_path / "task.xlsx")

    def load_while_others_warn(*arguments, **options):
        warnings.warn_explicit("a style", UserWarning, "reader.py", 1, "openpyxl.reader")
        warnings.warn("another thread's", db.Notice, stacklevel=1)
        return load(*arguments, **options)

    monkeypatch.setattr(openpyxl, "load_workbook", load_while_others_warn)
    with pytest.warns(db.Notice) as caught:
        db.read_task(tmp_path / "task.xlsx")
    assert "another thread's" in (said := {str(each.message) for each in caught})
    assert "a style" not in said


def test_a_filter_silences_only_what_it_names():
    with pytest.warns(db.Notice) as caught, ignoring_warnings("Glyph"):
        [warnings.warn(text, db.Notice, stacklevel=1) for text in ("Glyph 7", "rows were added")]
    assert [str(each.message) for each in caught] == ["rows were added"]
