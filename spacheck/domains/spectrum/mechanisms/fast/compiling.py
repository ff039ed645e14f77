"""Everything that depends on how numba works."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
from llvmlite import ir
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without numba's reference counts (`_nrt`), which would
# otherwise be updated for every array at every call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_njit: Any = numba.njit
_intrinsic: Any = intrinsic
_FINGERPRINT = crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def kernel(function: _Function) -> _Function:
    """Compiled for calls from Python, and cached on disk if there is anywhere to write."""
    # numba renews a cache only when the kernel's own file changes, but its steps are in others.
    function.__qualname__ += f"_{_FINGERPRINT:08x}"
    try:
        return cast(_Function, _njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, _njit(**_OPTIONS)(function))


def step(function: _Function) -> _Function:
    """Compiled as a part of each kernel that calls it."""
    return cast(_Function, _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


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
