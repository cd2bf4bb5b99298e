"""Lean LLVM code for what plain loops are made of: indexing, `range`, arithmetic and variables.

numba's general code for these is several times as long, and every instruction is built, printed,
parsed and optimised away again. Whatever has no short form here is left to numba.
"""

import functools
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.lowering import Lower

from . import shortcuts
from .inference import resolved
from .shortcuts import array_of, packed

_SCALARS = (types.Number, types.Boolean)


def _index_kinds(index: Any) -> list[Any]:
    return list(index) if isinstance(index, types.BaseTuple) else [index]


def _is_unit_slice(kind: Any) -> bool:
    return isinstance(kind, types.SliceType) and not kind.has_step


class LeanLower(Lower):
    """Translates one function from numba's typed form to LLVM's."""

    context: Any

    def init(self) -> None:
        super().init()
        self._counting = self.context
        self._not_counting = self.context.subtarget(enable_nrt=False)
        self._owners = self._find_owners() if self.context.enable_nrt else set()
        self._operator = functools.cache(self._find_operator)

    # Variables

    def _find_owners(self) -> set[str]:
        """The variables whose references must be counted.

        The caller keeps the arguments alive, so they and their views need no counting.
        """
        models = self.context.data_model_manager
        assignments = [
            assignment
            for block in self.blocks.values()
            for assignment in block.find_insts(ir.Assign)
            if models[self.typeof(assignment.target.name)].contains_nrt_meminfo()
        ]
        owners: set[str] = set()
        while True:
            found = {each.target.name for each in assignments if self._owns(each.value, owners)}
            if found == owners:
                return owners
            owners = found

    def _owns(self, value: Any, owners: set[str]) -> bool:
        if isinstance(value, ir.Arg):
            return False
        if isinstance(value, ir.Var):
            return value.name in owners
        return not self._is_part(value) or value.value.name in owners

    def _is_part(self, value: Any) -> bool:
        """Whether an expression is a member of a tuple or a view of an array."""
        operation = getattr(value, "op", None)
        if operation not in ("getitem", "static_getitem", "getattr", "exhaust_iter"):
            return False
        whole = self.typeof(value.value.name)
        if operation == "getitem" and isinstance(whole, types.Array):
            kinds = _index_kinds(self.typeof(value.index.name))
            return all(isinstance(kind, types.Integer | types.SliceType) for kind in kinds)
        return isinstance(whole, types.BaseTuple)

    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Del):
            if inst.value in self._owners:
                self.delvar(inst.value)
        elif isinstance(inst, ir.Assign):
            self._assign(inst)
        else:
            super().lower_inst(inst)

    def _assign(self, inst: Any) -> None:
        name = inst.target.name
        kind = self.typeof(name)
        if name in self._owners:
            self.storevar(self.lower_assign(kind, inst), name)
            return
        if self.context.data_model_manager[kind].contains_nrt_meminfo():
            self.context = self._not_counting
        value = self.lower_assign(kind, inst)
        self.context = self._counting
        if name in self._singly_assigned_vars:
            self._blk_local_varmap[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    # Expressions

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        if expr.op in ("getiter", "iternext", "pair_first", "pair_second", "getattr"):
            kind = self.typeof(expr.value.name)
            if expr.op == "getiter" and kind == types.range_state64_type:
                return self._start_loop(self.loadvar(expr.value.name))
            if expr.op == "iternext" and kind == types.range_iter64_type:
                return self._advance_loop(self.loadvar(expr.value.name), resty)
            if expr.op.startswith("pair") and kind.first_type == types.int64:
                return self._field(expr.value, expr.op.removeprefix("pair_"))
            if expr.op == "getattr" and expr.attr == "shape" and isinstance(kind, types.Array):
                return self._field(expr.value, "shape")
        return super().lower_expr(resty, expr)

    def _field(self, variable: Any, name: str) -> Any:
        model = self.context.data_model_manager[self.typeof(variable.name)]
        return model.get(self.builder, self.loadvar(variable.name), name)

    def _load_as(self, variable: Any, kind: Any) -> Any:
        value = self.loadvar(variable.name)
        return self.context.cast(self.builder, value, self.typeof(variable.name), kind)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        function = self.typeof(expr.func.name)
        shortcut = shortcuts.find(function, self.fndesc.calltypes[expr].args)
        if shortcut is None or expr.kws:
            return super().lower_call(resty, expr)
        signature, emit = shortcut
        values = self.fold_call_args(function, signature, expr.args, expr.vararg, ())
        result = emit(self.context, self.builder, signature, values)
        return self.context.cast(self.builder, result, signature.return_type, resty)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        signature = self.fndesc.calltypes[expr]
        values = list(map(self._load_as, (expr.lhs, expr.rhs), signature.args))
        result = self._operator(op, signature.args)(self.builder, values)
        return self.context.cast(self.builder, result, signature.return_type, resty)

    def _find_operator(self, operator: Any, kinds: Any) -> Any:
        typing = self.context.typing_context
        function = typing.resolve_value_type(operator)
        return self._counting.get_function(function, resolved(typing, function, kinds))

    # Loops

    def _start_loop(self, span: Any) -> Any:
        builder = self.builder
        start, stop, step = cgutils.unpack_tuple(builder, span, 3)
        zero = step.type(0)
        one = step.type(1)
        with cgutils.if_unlikely(builder, builder.icmp_signed("==", step, zero)):
            self.return_exception(ValueError, ("range() arg 3 must not be zero",))
        sign = builder.select(builder.icmp_signed(">", step, zero), one, step.type(-1))
        reach = builder.add(builder.sub(stop, start), builder.sub(step, sign))
        left = cgutils.alloca_once_value(builder, builder.sdiv(reach, step))
        following = cgutils.alloca_once_value(builder, start)
        struct = self.context.get_value_type(types.range_iter64_type)
        return packed(builder, struct, [following, stop, step, left])

    def _advance_loop(self, loop: Any, pair: Any) -> Any:
        builder = self.builder
        following, _, step, left = cgutils.unpack_tuple(builder, loop, 4)
        count = builder.load(left)
        value = builder.load(following)
        goes_on = builder.icmp_signed(">", count, count.type(0))
        builder.store(builder.sub(count, count.type(1), flags=["nsw"]), left)
        builder.store(builder.add(value, step), following)
        return packed(builder, self.context.get_value_type(pair), [value, goes_on])

    # Indexing

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        whole = self.typeof(value.name)
        place = self.typeof(index.name)
        is_constant = isinstance(place, types.IntegerLiteral)
        if (
            isinstance(whole, types.UniTuple)
            and is_constant
            and place.literal_value in range(len(whole))
        ):
            item = self.builder.extract_value(self.loadvar(value.name), place.literal_value)
            self.incref(whole.dtype, item)
        elif not self._is_plain_access(value, index):
            return super().lower_getitem(resty, expr, value, index, signature)
        elif isinstance(signature.return_type, types.Array):
            item = self._view(value, index, signature.return_type)
        else:
            pointer = self._pointer(value, self._indices(index))
            item = self.context.unpack_value(self.builder, whole.dtype, pointer)
        return self.context.cast(self.builder, item, signature.return_type, resty)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        array, place, item = signature.args
        is_scalar = isinstance(item, _SCALARS) and self._is_plain_access(target, index)
        integers = [kind for kind in _index_kinds(place) if isinstance(kind, types.Integer)]
        if not is_scalar or len(integers) != array.ndim:
            return super().lower_setitem(target, index, value, signature)
        stored = self.context.cast(self.builder, self._load_as(value, item), item, array.dtype)
        pointer = self._pointer(target, self._indices(index))
        return self.context.pack_value(self.builder, array.dtype, stored, pointer)

    def _is_plain_access(self, array: Any, index: Any) -> bool:
        """Whether a contiguous array is indexed by integers, of which the last may be a slice."""
        kind = self.typeof(array.name)
        if not isinstance(kind, types.Array) or self.context.enable_boundscheck:
            return False
        if kind.layout != "C" or not kind.aligned or not isinstance(kind.dtype, _SCALARS):
            return False
        kinds = _index_kinds(self.typeof(index.name))
        integers = kinds[:-1] if kinds and _is_unit_slice(kinds[-1]) else kinds
        return bool(kinds) and all(isinstance(each, types.Integer) for each in integers)

    def _indices(self, index: Any) -> list[Any]:
        kind = self.typeof(index.name)
        value = self.loadvar(index.name)
        is_tuple = isinstance(kind, types.BaseTuple)
        values = cgutils.unpack_tuple(self.builder, value, len(kind)) if is_tuple else [value]
        return [
            each
            if _is_unit_slice(kind)
            else self.context.cast(self.builder, each, kind, types.intp)
            for each, kind in zip(values, _index_kinds(kind), strict=True)
        ]

    def _pointer(self, array: Any, indices: list[Any]) -> Any:
        """The address of the first element that has these leading indices."""
        builder = self.builder
        offset = indices[0]
        for axis in range(1, self.typeof(array.name).ndim):
            offset = builder.mul(offset, builder.extract_value(self._field(array, "shape"), axis))
            if axis < len(indices):
                offset = builder.add(offset, indices[axis])
        return builder.gep(self._field(array, "data"), [offset])

    def _view(self, array: Any, index: Any, kind: Any) -> Any:
        builder = self.builder
        indices = self._indices(index)
        shape = cgutils.unpack_tuple(builder, self._field(array, "shape"))[-kind.ndim :]
        strides = cgutils.unpack_tuple(builder, self._field(array, "strides"))[-kind.ndim :]
        if _is_unit_slice(_index_kinds(self.typeof(index.name))[-1]):
            bounds = cgutils.unpack_tuple(builder, indices[-1], 2)
            start, stop = (self._clipped(bound, shape[0]) for bound in bounds)
            is_empty = builder.icmp_signed("<", stop, start)
            shape[0] = builder.select(is_empty, stop.type(0), builder.sub(stop, start))
            indices[-1] = start
        fields = {name: self._field(array, name) for name in ("meminfo", "parent", "itemsize")}
        fields["data"] = self._pointer(array, indices)
        view = array_of(self.context, builder, kind, shape=shape, strides=strides, **fields)
        self.incref(kind, view)
        return view

    def _clipped(self, bound: Any, length: Any) -> Any:
        """The bound of a slice as Python reads it: from the end if negative, and within the axis."""
        builder = self.builder
        zero = bound.type(0)
        from_the_end = builder.add(bound, length)
        bound = builder.select(builder.icmp_signed("<", bound, zero), from_the_end, bound)
        bound = builder.select(builder.icmp_signed("<", bound, zero), zero, bound)
        return builder.select(builder.icmp_signed(">", bound, length), length, bound)
