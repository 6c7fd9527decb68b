"""The inner loops of the exact searches, written in vector instructions.

They are a few vectors long, so the set-up that a compiler adds to a loop of unknown length would
cost several times more than the loops themselves. LLVM lowers them for whatever processor it finds.
Numba does not notice a change to this file: delete `__pycache__` after making one.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from dimbound.algebra.arrays import Integers
from dimbound.lp.value.jit import instruction

_VECTOR_BYTES = 64
_ONE = ir.IntType(np.iinfo(np.intp).bits)(1)


def in_lanes(blocks: Integers) -> Integers:
    """blocks[n, group, k] as packed[n, chunk, k, lane], padded with groups of zeros."""
    count, groups, depth = blocks.shape
    lanes = _VECTOR_BYTES // blocks.itemsize
    chunks = -(-groups // lanes)
    padded = np.zeros((count, chunks * lanes, depth), dtype=blocks.dtype)
    padded[:, :groups] = blocks
    packed = _aligned((count, chunks, depth, lanes), blocks.dtype)
    packed[:] = padded.reshape(count, chunks, lanes, depth).swapaxes(2, 3)
    return packed


def empty_blocks(count: int, like: Integers) -> Integers:
    return _aligned((count, *like.shape[1:]), like.dtype)


def block_work(packed: Integers) -> int:
    """The work of one pass over a block, with what a search does around it."""
    return 3 + math.prod(packed.shape[1:3])


def _aligned(shape: tuple[int, ...], kind: np.dtype[Any]) -> Integers:
    """An empty array in which no vector straddles two cache lines."""
    size = math.prod(shape) * kind.itemsize
    raw = np.empty(size + _VECTOR_BYTES, dtype=np.uint8)
    start = -raw.ctypes.data % _VECTOR_BYTES
    return raw[start : start + size].view(kind).reshape(shape)


@instruction
def add_and_cost(_: Any, sums: Any, target: Any, source: Any, blocks: Any, block: Any) -> Any:
    """Set sums[target] = sums[source] + blocks[block], and return its Σ_group min_k."""

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        out, left, right = (
            _Block(context, code, signature.args[array], arguments[array], arguments[index])
            for array, index in ((0, 1), (0, 2), (3, 4))
        )

        def add(at: Any) -> Any:
            total = code.add(left.load(at), right.load(at))
            code.store(total, out.address(at), align=1)
            return total

        def least_of_two(at: Any) -> Any:
            return _minimum(code, add(at), add(code.add(at, _ONE)))

        def least(at: Any) -> Any:
            lowest = cgutils.alloca_once_value(code, out.vector(2 ** (out.bits - 1) - 1))
            with _loop(code, at, code.add(at, out.depth), _ONE) as k:
                code.store(_minimum(code, add(k), code.load(lowest)), lowest)
            return code.load(lowest)

        cost = cgutils.alloca_once(code, ir.IntType(64))
        with code.if_else(code.icmp_signed("==", out.depth, _ONE.type(2))) as (binary, general):
            with binary:
                code.store(_total(code, out, least_of_two), cost)
            with general:
                code.store(_total(code, out, least), cost)
        return code.load(cost)

    return types.int64(sums, types.intp, types.intp, blocks, types.intp), generate


@instruction
def sum_of_minima(_: Any, first: Any, i: Any, second: Any, j: Any) -> Any:
    """Σ_group min(first[i], second[j]), for blocks with one k."""

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        left, right = (
            _Block(context, code, signature.args[array], arguments[array], arguments[array + 1])
            for array in (0, 2)
        )
        return _total(code, left, lambda at: _minimum(code, left.load(at), right.load(at)))

    return types.int64(first, types.intp, second, types.intp), generate


@instruction
def lower_to(_: Any, out: Any, target: Any, first: Any, i: Any, second: Any, j: Any) -> Any:
    """Set out[target] = min(first[i], second[j])."""

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        lower, left, right = (
            _Block(context, code, signature.args[array], arguments[array], arguments[array + 1])
            for array in (0, 2, 4)
        )
        with _loop(code, _ONE.type(0), lower.size, _ONE) as at:
            code.store(_minimum(code, left.load(at), right.load(at)), lower.address(at), align=1)
        return context.get_dummy_value()

    return types.none(out, types.intp, first, types.intp, second, types.intp), generate


class _Block:
    """packed[index], as `size` vectors in chunks of `depth`."""

    def __init__(self, context: Any, code: Any, kind: Any, packed: Any, index: Any) -> None:
        array = context.make_array(kind)(context, code, packed)
        _, chunks, self.depth, _ = cgutils.unpack_tuple(code, array.shape)
        self.size, self.bits = code.mul(chunks, self.depth), kind.dtype.bitwidth
        self.vector = ir.VectorType(ir.IntType(self.bits), 8 * _VECTOR_BYTES // self.bits)
        vectors = code.bitcast(array.data, self.vector.as_pointer())
        self._code, self._start = code, code.gep(vectors, [code.mul(index, self.size)])

    def address(self, at: Any) -> Any:
        return self._code.gep(self._start, [at])

    def load(self, at: Any) -> Any:
        return self._code.load(self.address(at), align=1, typ=self.vector)


def _minimum(code: Any, left: Any, right: Any) -> Any:
    return code.select(code.icmp_signed("<", left, right), left, right)


def _total(code: Any, block: _Block, term: Callable[[Any], Any]) -> Any:
    """The sum of `term(start of a chunk)` over chunks and lanes. It must fit the block's type."""
    vector = block.vector
    running = cgutils.alloca_once_value(code, vector(None))
    with _loop(code, _ONE.type(0), block.size, block.depth) as at:
        code.store(code.add(term(at), code.load(running)), running)
    name = f"llvm.vector.reduce.add.v{vector.count}{vector.element}"
    reduce = cgutils.get_or_insert_function(
        code.module, ir.FunctionType(vector.element, [vector]), name
    )
    return code.sext(code.call(reduce, [code.load(running)]), ir.IntType(64))


@contextmanager
def _loop(code: Any, start: Any, stop: Any, step: Any) -> Iterator[Any]:
    """A loop that runs at least once, and that LLVM is told not to unroll."""
    index = cgutils.alloca_once_value(code, start)
    body, after = code.append_basic_block(), code.append_basic_block()
    code.branch(body)
    code.position_at_end(body)
    yield code.load(index)
    code.store(code.add(code.load(index), step), index)
    again = code.cbranch(code.icmp_signed("<", code.load(index), stop), body, after)
    # A loop's metadata must name itself first.
    hints = ir.MDValue(code.module, [], str(len(code.module.metadata)))
    hints.operands = hints, code.module.add_metadata(["llvm.loop.unroll.disable"])
    again.set_metadata("llvm.loop", hints)
    code.position_at_end(after)
