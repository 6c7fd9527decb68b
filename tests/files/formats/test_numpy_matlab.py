import struct
from fractions import Fraction

import numpy as np
import pytest
from files.samples import COUNTS, NO_STRAY_NOTICES, TASK, holds_the_counts
from scipy.io import savemat

import dimbound as db
from dimbound.files import source
from dimbound.files.formats import numpy_matlab as binary_arrays

pytestmark = NO_STRAY_NOTICES


@pytest.mark.parametrize("dtype", ["<u2", ">i8", "f4", "c16"])
def test_any_type_and_memory_order(tmp_path, dtype):
    np.save(path := tmp_path / "a.npy", np.asfortranarray(COUNTS.astype(dtype)))
    assert holds_the_counts(path)


@pytest.mark.parametrize(
    ("array", "floor"),
    [
        (np.array([[0.1]], dtype=np.float32), Fraction(-1, 10)),
        (np.array([[1 / 3]]), Fraction(-1, 3)),
        (np.array([[200]], dtype=np.uint8), -200),
        (np.array([[True]]), -1),
    ],
)
def test_numbers_mean_what_they_print(tmp_path, array, floor):
    np.save(path := tmp_path / "a.npy", array)
    assert db.read_task(path).floor == floor


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([[[1, np.nan]]]), r"entry \[0, 0, 1\] is NaN"),
        (np.array([[[1, 1j]]]), "not a finite real number"),
        (np.array([{}], dtype=object), "Pickled objects are never loaded"),
        (np.ones(3), r"shape \(3,\)"),
        (COUNTS.transpose(2, 0, 1), "transposed"),
    ],
)
def test_bad_arrays(tmp_path, array, cause):
    np.save(path := tmp_path / "a.npy", array)
    with pytest.raises(db.InputError, match=cause):
        db.read_counts(path, TASK)


def test_a_huge_shape_is_refused_from_its_header(tmp_path):
    with (path := tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5, 2)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(db.LimitError, match="cells"):
        db.read_counts(path)


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_matlab_task_with_its_dimension(tmp_path, version):
    savemat(
        path := tmp_path / "a.mat", {"M": [[1.0, 1], [1, -1], [-1, 0]], "dim": 2.0}, format=version
    )
    task = db.read_task(path)
    assert task.dim == 2
    assert np.array_equal(task.numerators, db.tasks.gallego(3).numerators)


def test_one_of_several_variables_must_be_named(tmp_path):
    savemat(path := tmp_path / "a.mat", {"first": COUNTS, "second": 2 * COUNTS})
    with pytest.raises(db.InputError, match='Name one "counts"'):
        db.read_counts(path)
    savemat(path, {"first": 2 * COUNTS, "counts": COUNTS})
    with pytest.warns(db.Notice, match="only the variable"):
        assert holds_the_counts(path)


def test_the_limit_holds_for_unpacked_contents(tmp_path, monkeypatch):
    savemat(path := tmp_path / "a.mat", {"M": np.zeros((100, 100))}, do_compression=True)
    for module in (source, binary_arrays):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(db.LimitError, match="once unpacked"):
        db.read_task(path)


def test_an_npz_archive_with_its_axes_in_any_order(tmp_path):
    np.savez_compressed(path := tmp_path / "run.npz", COUNTS.transpose(2, 0, 1))
    assert np.array_equal(db.read_counts(path, columns="b=1,x=2,y=3").counts, COUNTS)


def test_a_scalar_is_no_array(tmp_path):
    np.save(path := tmp_path / "scalar.npy", 3.0)
    with pytest.raises(db.InputError, match=r"the shape \(\)"):
        db.read_task(path)


def test_a_solver_s_noise_is_taken_as_zero(tmp_path):
    np.save(path := tmp_path / "solved.npy", [[[1 + 3e-9, -3e-9]]])
    with pytest.warns(db.Notice, match="taken as 0"):
        assert db.read_behaviour(path).probabilities.tolist() == [[[1, 0]]]


def test_a_string_object_beside_the_array(tmp_path):
    savemat(path := tmp_path / "data.mat", {"counts": COUNTS})

    def element(kind, body):
        return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)

    # The class 17 is opaque: it has three names and one array, where others have dimensions.
    names = b"".join(element(1, name) for name in (b"note", b"MCOS", b"string"))
    array = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<ii", 1, 1))
    array += element(1, b"") + element(6, struct.pack("<I", 1))
    opaque = element(6, struct.pack("<II", 17, 0)) + names + element(14, array)
    path.write_bytes(path.read_bytes() + element(14, opaque))
    assert holds_the_counts(path)
