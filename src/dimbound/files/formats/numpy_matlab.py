"""Arrays in NumPy's and MATLAB's files. Sizes are checked first, and nothing is unpickled."""

import io
import math
import struct
import zipfile
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import ROUNDING_ERROR, as_fraction
from dimbound.files.contents import Block, Contents, Kind, Origin, listed, quoted
from dimbound.files.formats.delimited_text import check_cells
from dimbound.files.formats.numerals import simplest
from dimbound.files.headers import heading
from dimbound.files.layouts.json_layouts import LABELS, array_data, labelled
from dimbound.files.layouts.unlabelled_arrays import check_axes
from dimbound.files.source import check_size, refusing_damage
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import MAX_FILE_BYTES

_MATLAB_HEADER = 128
_MATLAB_COMPRESSED = 15


def numpy_contents(data: bytes, origin: Origin, wanted: Kind) -> Contents:
    return Contents(array_data(_exact(_npy(data, origin), origin), origin, None, wanted))


def _npy(data: bytes, origin: Origin) -> NDArray[Any]:
    with refusing_damage(origin.name, "a .npy file"):
        shape, dtype = _npy_header(data)
        check_cells(origin, math.prod(shape))
        if dtype.hasobject:
            _check_numeric(dtype, origin)
        return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))


def _npy_header(data: bytes) -> tuple[tuple[int, ...], np.dtype[Any]]:
    stream, formats = io.BytesIO(data), np.lib.format
    first = formats.read_magic(stream) == (1, 0)
    read_header = formats.read_array_header_1_0 if first else formats.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    return shape, dtype


def is_archive(data: bytes, origin: Origin) -> bool:
    """Whether a zip file is NumPy's .npz."""
    with refusing_damage(origin.name, "an xlsx workbook or a .npz file"):
        return all(name.endswith(".npy") for name in zipfile.ZipFile(io.BytesIO(data)).namelist())


def archive_contents(data: bytes, origin: Origin, wanted: Kind) -> Contents:
    with refusing_damage(origin.name, "a .npz file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(f"{origin.name}, once unpacked,", sum(p.file_size for p in archive.filelist))
        parts = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
        headers = {name: _npy_header(part) for name, part in parts.items()}
    shapes = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind in "biufcO"}
    name = _variable(shapes, origin, wanted)
    texts = {each for each, (_, dtype) in headers.items() if dtype.kind == "U"}
    used = parts.keys() & {name, "dim", *LABELS, *texts}
    return _contents({each: _npy(parts[each], origin) for each in used}, name, origin, wanted)


def is_matlab(data: bytes) -> bool:
    """Version 4 has no signature, but its header is five small numbers and then a name."""
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        return True
    return (
        data[1:4] == data[13:16] == data[17:20] == bytes(3)
        and data[20:21].isalpha()
        and (data[21:24] != bytes(3) or data[16] == 2)
    )


def matlab_contents(data: bytes, origin: Origin, wanted: Kind) -> Contents:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise origin.error("MATLAB's version 7.3 is not read. Save with save(…, '-v7')")
    with refusing_damage(origin.name, "a MATLAB file"):
        if data.startswith(b"MATLAB"):
            _check_unpacked_size(data, origin)
        # SciPy's whosmat would load less, but it fails on MATLAB's strings.
        found = {k: v for k, v in loadmat(io.BytesIO(data)).items() if not k.startswith("__")}
        shapes = {name: each.shape for name, each in found.items() if each.dtype.kind in "biufc"}
        name = _variable(shapes, origin, wanted)
        check_cells(origin, math.prod(shapes[name]))
        if hasattr(found[name], "toarray"):
            found[name] = found[name].toarray()
    return _contents(found, name, origin, wanted)


def _contents(found: dict[str, Any], name: str, origin: Origin, wanted: Kind) -> Contents:
    """One of a file's variables, with the labels and the dimension that others give."""
    # A one-letter name, such as W or P, says too little about what a variable holds.
    kind = heading(name).kind if len(name) > 1 and heading(name).role == "value" else None
    texts = (each for key, each in found.items() if each.dtype.kind == "U" and key not in LABELS)
    origin.skip([name, *(" ".join(np.ravel(each)[:20]) for each in texts)])
    data = array_data(_exact(found[name], origin), origin, kind, wanted)
    labels = {key: list(map(_label, np.ravel(found[key]))) for key in LABELS if key in found}
    if labels and isinstance(data, Block):
        data = labelled(data, labels)
    dim = (
        found["dim"].item() if "dim" in found and found["dim"].shape in ((), (1,), (1, 1)) else None
    )
    return Contents(replace(data, read_as=f"{data.read_as}, from {quoted(name)}"), dim)


def _label(value: Any) -> str:
    return "".join(map(str, np.ravel(value))).strip()


def _check_unpacked_size(data: bytes, origin: Origin) -> None:
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    start, unpacked = _MATLAB_HEADER, 0
    while start + tag.size <= len(data):
        element, size = tag.unpack_from(data, start)
        start += tag.size
        if element == _MATLAB_COMPRESSED:
            packed = data[start : start + size]
            unpacked += len(zlib.decompressobj().decompress(packed, MAX_FILE_BYTES + 1))
            check_size(f"{origin.name}, once unpacked,", unpacked)
        start += size


def _variable(shapes: dict[str, tuple[int, ...]], origin: Origin, wanted: Kind) -> str:
    arrays = [name for name, shape in shapes.items() if math.prod(shape) > 1 and name not in LABELS]
    if not arrays:
        raise origin.error("no variable is an array of numbers. Cells and structs are not read")
    if len(arrays) == 1:
        return arrays[0]
    if wanted not in arrays:
        raise origin.error(f'there are several arrays ({listed(arrays)}). Name one "{wanted}"')
    origin.notify(f"only the variable {quoted(wanted)} was read")
    return wanted


def _check_numeric(dtype: np.dtype[Any], origin: Origin) -> None:
    if dtype.kind not in "biufc":
        raise origin.error(
            f"the array holds {dtype}, not plain numbers. Pickled objects are never loaded; use "
            "JSON for questions that differ in their number of outcomes"
        )


def _exact(array: NDArray[Any], origin: Origin) -> NDArray[Any]:
    _check_numeric(array.dtype, origin)
    array = np.atleast_2d(array) if origin.hints.may_be_row else array
    check_axes(array, origin)
    if array.dtype.kind in "biu":
        return array.astype(np.uint8 if array.dtype.kind == "b" else array.dtype).astype(object)
    is_complex = abs(array.imag) > ROUNDING_ERROR * np.maximum(1, abs(array.real))
    for index in np.argwhere(~np.isfinite(array) | is_complex)[:1]:
        value = str(array[tuple(index)]).replace("nan", "NaN")
        raise origin.error(f"entry {index.tolist()} is {value}, which is not a finite real number")
    # Noise such as 1e-130 would pass the limit on digits.
    real = array.real * (abs(array.real) > 1e-60 * float(abs(array.real).max()))
    distinct, positions = np.unique(real, return_inverse=True)
    # A narrow float means its shortest decimal: 0.1, and not 0.100000001.
    values = distinct.astype(str) if distinct.itemsize < 8 else distinct.astype(np.float64)
    try:
        exact = np.array([simplest(as_fraction(each)) for each in values.tolist()], dtype=object)
    except InputError as error:
        raise origin.placed(error) from None
    return exact[positions].reshape(array.shape)
