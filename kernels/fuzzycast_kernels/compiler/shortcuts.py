"""Calls that kernels make all the time, typed and emitted directly.

numba writes `min`, `max`, `int`, `np.empty` and `np.zeros` in Python, and compiles them to machine
code for each signature. A shortcut covers the usual arguments, and leaves any others to numba.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing import signature

from .lowering import VECTOR_BYTES, Emitter

_NUMBERS = (types.int64, types.float64)
_TOO_MANY_BYTES = 2**62  # for any allocator, yet its header can be added without overflow


class Shortcut(NamedTuple):
    result: Callable[..., Any]  # from argument types to the result type, or to None
    emit: Emitter


def find(function: Any, kinds: Any) -> tuple[Any, Emitter] | None:
    """The signature and the emitter of a call to a value of the type `function`, if it has one."""
    if not isinstance(function, types.Function) or function.typing_key not in _SHORTCUTS:
        return None
    shortcut = _SHORTCUTS[function.typing_key]
    kinds = [types.unliteral(kind) for kind in kinds]
    result = shortcut.result(*kinds)
    return None if result is None else (signature(result, *kinds), shortcut.emit)


def packed(builder: Any, struct: Any, members: Any) -> Any:
    """A value of the LLVM type `struct`, made without a slot on the stack."""
    value = struct(None)
    for place, member in enumerate(members):
        value = builder.insert_value(value, member, place)
    return value


def array_of(context: Any, builder: Any, kind: Any, **fields: Any) -> Any:
    """An array value from its fields, with lists for its shape and strides."""
    model = context.data_model_manager[kind]
    fields["nitems"] = functools.reduce(builder.mul, fields["shape"])
    fields["shape"] = cgutils.pack_array(builder, fields["shape"])
    fields["strides"] = cgutils.pack_array(builder, fields["strides"])
    value = model.get_value_type()(None)
    for name, field in fields.items():
        value = model.set(builder, value, field, name)
    return value


def _widest(*kinds: Any) -> Any:
    if len(kinds) < 2 or any(kind not in _NUMBERS for kind in kinds):
        return None
    return types.float64 if types.float64 in kinds else types.int64


def _extreme(comparison: str) -> Emitter:
    """As in Python, a later value must beat the best so far, which a NaN never does."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        compare = builder.fcmp_ordered if sig.return_type == types.float64 else builder.icmp_signed
        best, *others = [
            context.cast(builder, value, kind, sig.return_type)
            for value, kind in zip(values, sig.args, strict=True)
        ]
        for other in others:
            best = builder.select(compare(comparison, other, best), other, best)
        return best

    return emit


def _integer(*kinds: Any) -> Any:
    return types.int64 if len(kinds) == 1 and kinds[0] in _NUMBERS else None


def _emit_cast(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    return context.cast(builder, *values, *sig.args, sig.return_type)


def _range(*kinds: Any) -> Any:
    return types.range_state64_type if set(kinds) == {types.int64} and len(kinds) <= 3 else None


def _emit_range(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    word = values[0].type
    if len(values) == 1:
        values = [word(0), *values]
    if len(values) == 2:
        values = [*values, word(1)]
    return packed(builder, context.get_value_type(sig.return_type), values)


def _length(*kinds: Any) -> Any:
    is_array = len(kinds) == 1 and isinstance(kinds[0], types.Array) and kinds[0].ndim > 0
    return types.intp if is_array else None


def _emit_length(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    shape = context.data_model_manager[sig.args[0]].get(builder, values[0], "shape")
    return builder.extract_value(shape, 0)


def _new_array(shape: Any = None, *options: Any) -> Any:
    sizes = list(shape) if isinstance(shape, types.BaseTuple) else [shape]
    if set(sizes) != {types.intp}:
        return None
    if not options:
        return types.Array(types.float64, len(sizes), "C")
    if len(options) == 1 and isinstance(options[0], types.NumberClass):
        return types.Array(options[0].instance_type, len(sizes), "C")
    return None


def _emit_empty(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    """A size that is negative or overflows raises a MemoryError, as one that is too large does."""
    kind = sig.return_type
    is_tuple = isinstance(sig.args[0], types.BaseTuple)
    shape = cgutils.unpack_tuple(builder, values[0]) if is_tuple else [values[0]]
    element = context.get_data_type(kind.dtype)
    itemsize = cgutils.intp_t(context.get_abi_sizeof(element))

    size = itemsize
    strides: list[Any] = []
    impossible = cgutils.false_bit
    for length in reversed(shape):
        strides.insert(0, size)
        size, overflows = cgutils.unpack_tuple(builder, builder.smul_with_overflow(size, length), 2)
        negative = builder.icmp_signed("<", length, length.type(0))
        impossible = builder.or_(impossible, builder.or_(overflows, negative))
    size = builder.select(impossible, size.type(_TOO_MANY_BYTES), size)

    # numba aligns to half a vector, which leaves it to chance whether each load spans cache lines.
    meminfo = context.nrt.meminfo_alloc_aligned(builder, size, VECTOR_BYTES)
    data = builder.bitcast(context.nrt.meminfo_data(builder, meminfo), element.as_pointer())
    fields = {"meminfo": meminfo, "data": data, "itemsize": itemsize}
    return array_of(context, builder, kind, shape=shape, strides=strides, **fields)


def _emit_zeros(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    array = _emit_empty(context, builder, sig, values)
    field = functools.partial(context.data_model_manager[sig.return_type].get, builder, array)
    cgutils.memset(builder, field("data"), builder.mul(field("nitems"), field("itemsize")), 0)
    return array


_SHORTCUTS = {
    min: Shortcut(_widest, _extreme("<")),
    max: Shortcut(_widest, _extreme(">")),
    int: Shortcut(_integer, _emit_cast),
    range: Shortcut(_range, _emit_range),
    len: Shortcut(_length, _emit_length),
    np.empty: Shortcut(_new_array, _emit_empty),
    np.zeros: Shortcut(_new_array, _emit_zeros),
}
