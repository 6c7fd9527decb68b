from fractions import Fraction

import pytest
from files.samples import CONTEXTS, NO_STRAY_NOTICES, holds_the_counts
from openpyxl import Workbook

import dimbound as db

pytestmark = NO_STRAY_NOTICES

ROWS = [["x", "y", 0, 1], *([x, y, *n] for x, y, n in CONTEXTS)]


@pytest.fixture
def workbook(tmp_path):
    def write(*sheets):
        book = Workbook()
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(path := tmp_path / "data.xlsx")
        return path

    return write


def test_a_table_below_a_title_and_beside_a_margin(workbook):
    assert holds_the_counts(workbook([["Run 7"], [], *([None, *row] for row in ROWS)]))


def test_cells_hold_exact_numbers(workbook):
    task = db.read_task(workbook([[1 / 3, 1.234], [-2, 0.1]]))
    assert task.ceiling == Fraction(1, 3) + Fraction("3.334")


def test_the_one_sheet_with_a_table_is_read(workbook):
    with pytest.warns(db.Notice, match="only the sheet"):
        assert holds_the_counts(workbook([["temperature", 4]], ROWS))
    with pytest.raises(db.InputError, match="all hold numbers"):
        db.read_counts(workbook(ROWS, ROWS))


def test_data_above_the_header_are_not_dropped(workbook):
    with pytest.raises(db.InputError, match="row 1: this looks like data"):
        db.read_counts(workbook([ROWS[2], *ROWS]))


def test_a_formula_with_no_saved_value_is_not_zero(workbook):
    with pytest.raises(db.InputError, match=r"row 14: .* is missing"):
        db.read_counts(workbook([*ROWS, ["00", 0, "=1+1", 2]]))


def test_a_workbook_that_was_cut_short(workbook, saved_as):
    with pytest.raises(db.InputError, match="damaged"):
        db.read_counts(saved_as(workbook(ROWS).read_bytes()[:1000]))


def test_merged_cells_label_all_their_rows(tmp_path):
    book = Workbook()
    for row in ROWS:
        book.active.append(row)
    for top in range(2, len(ROWS), 3):
        book.active.merge_cells(f"A{top}:A{top + 2}")
    book.save(path := tmp_path / "merged.xlsx")
    assert holds_the_counts(path)


def test_a_column_of_unsaved_formulas_does_not_vanish(workbook):
    with pytest.raises(db.InputError, match="formula is missing"):
        db.read_task(workbook([[3, -1, "=A1*2"], [5, 2, "=A2*2"]]))
