"""The one `prange` loop, which calls any compiled worker by its address.

Linking a worker into a parallel loop of its own would have numba optimise it three more times, and
a parallel loop is slow to compile in any case. So the loop is compiled once, for integers alone.
Each worker gets only a small serial launcher, which packs its arguments for the loop to pass on.
"""

import functools
import warnings
from typing import Any

import numba
from llvmlite import ir
from numba import prange, types
from numba._dispatcher import compute_fingerprint
from numba.core import cgutils
from numba.extending import intrinsic

from . import plain, pool
from .cache import KernelCache
from .pipeline import KernelCompiler
from .policy import OPTIONS, advice
from .thread_policy import threads

_WORD = ir.IntType(64)
# int failed(worker, part, parts, packed arguments): calls a worker of one signature.
_RELAY = ir.FunctionType(_WORD, [_WORD] * 4)
_LOOP_ARGUMENTS = (types.int64,) * 5

_addresses: dict[Any, int] = {}


def run_parts(worker: Any, parts: int, rounds: int, arguments: tuple[Any, ...]) -> None:
    """Run `rounds` rounds of a worker's parts on numba's threads, or else on Python's."""
    if pool.is_inherited() or not _loop_compiles() or pool.is_contested():
        plain.run_parts(worker, parts, rounds, arguments)
        return
    with pool.narrowed(threads.count):
        _run(_loop_over_parts, worker, parts, rounds, arguments)


@functools.cache
def _loop_compiles() -> bool:
    """The trial leaves the loop out, since compiling it starts numba's threads."""
    try:
        pool.start()
        _loop_over_parts.compile(_LOOP_ARGUMENTS)
    except Exception as error:  # a changed private name can fail in any way
        warnings.warn(advice(error, "Python's threads stand in"), RuntimeWarning, stacklevel=1)
        return False
    return True


def run_one_part(worker: Any, part: int, parts: int, arguments: tuple[Any, ...]) -> None:
    """Call a worker as `run_parts` would, but with no thread: a trial of the mechanism."""
    _run(_call_one_part, worker, parts, part, arguments)


def _run(loop: Any, worker: Any, parts: int, rounds: int, arguments: tuple[Any, ...]) -> None:
    key = (worker, compute_fingerprint(arguments))  # of their types; far quicker than `typeof`
    if key not in _addresses:
        kinds = (types.int64, types.int64, *map(numba.typeof, arguments))
        _addresses[key] = _address(worker, kinds)
    if loop not in _addresses:
        _addresses[loop] = _address(loop, _LOOP_ARGUMENTS)
    if _launch(_addresses[loop], _addresses[key], parts, rounds, arguments):
        # prange cannot carry an exception out, and allocating is all that a worker can fail at.
        raise MemoryError(f"{worker.__name__} failed in a thread; is memory short?")


def _address(dispatcher: Any, kinds: tuple[Any, ...]) -> int:
    dispatcher.compile(kinds)
    compiled = dispatcher.overloads[kinds]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def _emit_call(
    context: Any, builder: Any, address: Any, result: Any, kinds: Any, values: Any
) -> tuple[Any, Any]:
    """Call the numba function at `address`. Gives whether it raised, as a word, and its result."""
    prototype = context.call_conv.get_function_type(result, kinds)
    function = builder.inttoptr(address, prototype.as_pointer())
    status, value = context.call_conv.call_function(builder, function, result, kinds, values)
    return builder.zext(status.is_error, _WORD), value


def _emit_relay(context: Any, module: Any, packed_kind: Any) -> Any:
    """A function of type `_RELAY`, for workers whose packed arguments are of `packed_kind`."""
    relay = ir.Function(module, _RELAY, module.get_unique_name("relay"))
    relay.linkage = "internal"
    builder = ir.IRBuilder(relay.append_basic_block())
    worker, part, parts, packed = relay.args
    pointer = builder.inttoptr(packed, context.get_value_type(packed_kind).as_pointer())
    arguments = cgutils.unpack_tuple(builder, builder.load(pointer))
    kinds = [types.int64, types.int64, *packed_kind]
    failed, _ = _emit_call(context, builder, worker, types.none, kinds, [part, parts, *arguments])
    builder.ret(failed)
    return relay


@intrinsic
def _call_loop(typing: Any, loop: Any, worker: Any, parts: Any, rounds: Any, arguments: Any) -> Any:
    """Pack `arguments` on the stack, and call the loop at the address `loop` with a relay."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loop, worker, parts, rounds, packed_value = values
        relay = builder.ptrtoint(_emit_relay(context, builder.module, arguments), _WORD)
        packed = builder.ptrtoint(cgutils.alloca_once_value(builder, packed_value), _WORD)
        passed = [relay, worker, packed, parts, rounds]
        failed, failures = _emit_call(context, builder, loop, types.int64, _LOOP_ARGUMENTS, passed)
        return builder.or_(failed, failures)

    return types.int64(types.int64, types.int64, types.int64, types.int64, arguments), generate


@intrinsic
def _call_relay(typing: Any, relay: Any, worker: Any, part: Any, parts: Any, packed: Any) -> Any:
    """Call the `_RELAY` at the address `relay`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, *passed = values
        return builder.call(builder.inttoptr(address, _RELAY.as_pointer()), passed)

    return types.int64(*[types.int64] * 5), generate


def _cached(**options: Any) -> Any:
    def decorate(function: Any) -> Any:
        dispatcher = numba.njit(no_cfunc_wrapper=True, **OPTIONS, **options)(function)
        KernelCache.attach(dispatcher)
        return dispatcher

    return decorate


@_cached(pipeline_class=KernelCompiler)
def _launch(loop: int, worker: int, parts: int, rounds: int, arguments: tuple[Any, ...]) -> int:
    return _call_loop(loop, worker, parts, rounds, arguments)


@_cached(parallel=True)
def _loop_over_parts(relay: int, worker: int, packed: int, parts: int, rounds: int) -> int:
    failures = 0
    for turn in range(rounds):
        for part in prange(parts):
            failures += _call_relay(relay, worker, turn * parts + part, parts, packed)
    return failures


@_cached(pipeline_class=KernelCompiler)
def _call_one_part(relay: int, worker: int, packed: int, parts: int, part: int) -> int:
    return _call_relay(relay, worker, part, parts, packed)
