"""Everything that depends on how numba works."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
from llvmlite import ir
from numba.core.compiler import Compiler
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without numba's reference counts (`_nrt`), which would
# otherwise be updated for every array at every call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_njit: Any = numba.njit
_intrinsic: Any = intrinsic
_FINGERPRINT = crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py")))))


def kernel(function: _Function) -> _Function:
    """Compiled for calls from Python, and cached on disk if there is anywhere to write."""
    # numba renews a cache only when the kernel's own file changes, but its steps are in others.
    function.__qualname__ += f"_{_FINGERPRINT:08x}"
    try:
        return cast(_Function, _njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, _njit(**_OPTIONS)(function))


def can_be_cached(function: Any) -> bool:
    return function.stats.cache_path is not None


def is_compiled(function: Any) -> bool:
    """Whether a kernel is in memory, or in the cache for this Python."""
    if function.signatures or not can_be_cached(function):
        return bool(function.signatures)
    version = f"py{sys.version_info.major}{sys.version_info.minor}"
    name = f"*.{function.py_func.__qualname__}-*.{version}*.nbc"
    return any(Path(function.stats.cache_path).glob(name))


class _ForKernelsOnly(Compiler):
    """numba would optimise each step, and make machine code of it, at every level of nesting.

    Only the kernel's copy ever runs, so this keeps a copy to link and leaves nothing else to do.
    """

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)

        def set_aside() -> None:
            library._finalized = True
            library._get_module_for_linking()
            for each in library._final_module.functions:
                if not each.is_declaration:
                    each.linkage = "available_externally"

        library._optimize_final_module = set_aside
        self.state.library = library
        return cast(Any, super()).compile_extra(function)


_PART_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": _ForKernelsOnly}


def step(function: _Function) -> _Function:
    """Compiled as a part of each kernel that calls it."""
    return cast(_Function, _njit(forceinline=True, **_PART_OPTIONS)(function))


def part(function: _Function) -> _Function:
    """A step that takes no negative integers, and so is compiled once for every kind of them."""
    return cast(_Function, _taking_unsigned(step(function)))


def routine(function: _Function) -> _Function:
    """A part that is not copied into its callers. Each argument costs time at every call."""
    return cast(_Function, _taking_unsigned(_njit(**_PART_OPTIONS)(function)))


def _taking_unsigned(dispatcher: Any) -> Any:
    def widened(kind: Any) -> Any:
        types: Any = numba.types
        return types.uint64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template_for([*map(widened, kinds)], named)
    return dispatcher


def _same_bits(source: Any, target: Any) -> Any:
    def typed(typing_context: Any, number: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return _intrinsic(typed)


def _add_in_any_order(typing_context: Any, total: Any, term: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=("reassoc",))

    return numba.float64(numba.float64, numba.float64), generate


def _cast_to(kind: Any) -> Any:
    def typed(typing_context: Any, number: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return context.cast(builder, arguments[0], number, kind)

        return kind(number), generate

    return _intrinsic(typed)


def _call_address(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        procedure = ir.FunctionType(ir.VoidType(), []).as_pointer()
        builder.call(builder.inttoptr(arguments[0], procedure), [])
        return context.get_dummy_value()

    return numba.types.void(address), generate


# Calls a C function without arguments. An address, unlike a ctypes object, is quick to pass in.
call_address: Callable[[int], None] = _intrinsic(_call_address)
# For an index in a hot loop. numba would otherwise test at each use whether it is negative.
unsigned: Callable[[int], int] = _cast_to(numba.types.uint64)
# A variable that held both kinds of 64-bit integer would become a float.
signed: Callable[[int], int] = _cast_to(numba.types.int64)
bits_of: Callable[[float], int] = _same_bits(numba.float64, numba.int64)
float_of: Callable[[int], float] = _same_bits(numba.int64, numba.float64)
# Lets a sum vectorise. numba's `fastmath` would loosen every other operation too.
add_in_any_order: Callable[[float, float], float] = _intrinsic(_add_in_any_order)
