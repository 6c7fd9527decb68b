"""Arrays in NumPy's and MATLAB's files. Sizes are checked first, and nothing is unpickled."""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import as_fraction
from dimbound.files.contents import Contents, Kind, Origin, listed, quoted
from dimbound.files.formats.delimited_text import check_cells
from dimbound.files.formats.numerals import simplest
from dimbound.files.headers import heading
from dimbound.files.layouts.unlabelled_arrays import array_block
from dimbound.files.source import check_size, refusing_damage
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import MAX_FILE_BYTES

_MATLAB_HEADER = 128
_MATLAB_COMPRESSED = 15
_MATLAB_NOT_NUMBERS = {"cell", "char", "struct", "object", "function", "opaque", "unknown"}


def numpy_contents(data: bytes, origin: Origin, wanted: Kind) -> Contents:
    with refusing_damage(origin.name, "a .npy file"):
        stream, formats = io.BytesIO(data), np.lib.format
        first = formats.read_magic(stream) == (1, 0)
        read_header = formats.read_array_header_1_0 if first else formats.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        check_cells(origin, math.prod(shape))
        _check_numeric(dtype, origin)
        array = np.load(io.BytesIO(data), allow_pickle=False)
    return Contents(array_block(_exact(array, origin), origin, None, wanted))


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
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise origin.error("MATLAB's version 7.3 is not read. Save with save(…, '-v7')")
    with refusing_damage(origin.name, "a MATLAB file"):
        if data.startswith(b"MATLAB"):
            _check_unpacked_size(data, origin)
        shapes = {
            name: shape
            for name, shape, holds in whosmat(io.BytesIO(data))
            if holds not in _MATLAB_NOT_NUMBERS
        }
        name = _variable(shapes, origin, wanted)
        check_cells(origin, math.prod(shapes[name]))
        names = [name, "dim"] if shapes.get("dim") == (1, 1) else [name]
        found = loadmat(io.BytesIO(data), variable_names=names)
        array = found[name].toarray() if hasattr(found[name], "toarray") else found[name]
        dim = found["dim"].item() if "dim" in found else None
    # A one-letter name, such as W or P, says too little about what a variable holds.
    kind = heading(name).kind if len(name) > 1 and heading(name).role == "value" else None
    return Contents(array_block(_exact(array, origin), origin, kind, wanted), dim)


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
    arrays = [name for name, shape in shapes.items() if math.prod(shape) > 1]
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
    if array.dtype.kind in "biu":
        return array.astype(np.uint8 if array.dtype.kind == "b" else array.dtype).astype(object)
    for index in np.argwhere(~np.isfinite(array) | (array.imag != 0))[:1]:
        value = str(array[tuple(index)]).replace("nan", "NaN")
        raise origin.error(f"entry {index.tolist()} is {value}, which is not a finite real number")
    distinct, positions = np.unique(array.real, return_inverse=True)
    # A narrow float means its shortest decimal: 0.1, and not 0.100000001.
    values = distinct.astype(str) if distinct.itemsize < 8 else distinct.astype(np.float64)
    try:
        exact = np.array([simplest(as_fraction(each)) for each in values.tolist()], dtype=object)
    except InputError as error:
        raise origin.placed(error) from None
    return exact[positions].reshape(array.shape)
