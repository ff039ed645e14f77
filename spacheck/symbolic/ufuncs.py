"""numpy's elementwise functions on symbols."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from spacheck.symbolic import arrays
from spacheck.symbolic.arrays import SymbolArray, array_of, has_symbols, objects, plain
from spacheck.symbolic.elementary import NUMPY_FORMS
from spacheck.symbolic.paths import lose
from spacheck.symbolic.symbol import KINDS, Symbol, calculate


def _operator(operation: Any) -> Callable[[Any, Any], Any]:
    """numpy's scalars would hand the symbol straight back to the ufunc."""

    def apply(left: Any, right: Any) -> Any:
        if Symbol in (type(left), type(right)):
            return calculate(operation, left, right)
        return operation(left, right)

    return apply


def _compared(operation: Any, mirrored: Any) -> Callable[[Any, Any], Any]:
    return lambda a, b: mirrored(b, a) if type(b) is Symbol else operation(a, b)


_greater = _compared(operator.gt, operator.lt)


def _is_nan(value: Any) -> bool:
    return type(value) is not Symbol and bool(value != value)


SCALAR_FORMS: dict[Any, Callable[..., Any]] = {
    np.add: _operator(operator.add),
    np.subtract: _operator(operator.sub),
    np.multiply: _operator(operator.mul),
    np.divide: _operator(operator.truediv),
    np.floor_divide: _operator(operator.floordiv),
    np.remainder: _operator(operator.mod),
    np.power: lambda a, b: b.__rpow__(a) if type(b) is Symbol else a**b,
    np.greater: _greater,
    np.less: _compared(operator.lt, operator.gt),
    np.greater_equal: _compared(operator.ge, operator.le),
    np.less_equal: _compared(operator.le, operator.ge),
    np.equal: _compared(operator.eq, operator.eq),
    np.not_equal: _compared(operator.ne, operator.ne),
    np.maximum: lambda a, b: b if _is_nan(b) or _greater(b, a) else a,
    np.minimum: lambda a, b: b if _is_nan(b) or _greater(a, b) else a,
    np.logical_and: lambda a, b: bool(a) and bool(b),
    np.logical_or: lambda a, b: bool(a) or bool(b),
}
_UNARY_FORMS: dict[Any, Callable[[Any], Any]] = {
    **NUMPY_FORMS,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.fabs: abs,
    np.square: lambda a: a * a,
    np.floor: math.floor,
    np.ceil: math.ceil,
    np.trunc: Symbol._truncated,
    np.rint: round,
    np.sign: lambda a: 1 if a > 0 else -1 if a < 0 else 0,
    np.logical_not: operator.not_,
    np.isnan: lambda a: False,
    np.isinf: lambda a: False,
    np.isfinite: lambda a: True,
}


def apply_ufunc(ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    form = SCALAR_FORMS.get(ufunc) or _UNARY_FORMS.get(ufunc)
    name = f"numpy's `{ufunc.__name__}`"
    if method == "at" or "out" in options or (method == "__call__" and len(inputs) > ufunc.nin):
        lose(f"the solver cannot follow {name} where it writes in place")
    if not form or method != "__call__" or options or not has_symbols(inputs):
        return arrays.on_examples(name, getattr(ufunc, method), *inputs, **options)
    with np.errstate(all="ignore"):
        real = np.asarray(ufunc(*plain(inputs)))
    given = list(map(array_of, inputs))
    if not all(type(a) is SymbolArray and a.dtype.type in KINDS for a in given):
        return arrays.on_examples(name, ufunc, *inputs)
    columns = [np.broadcast_to(objects(a._values(), a.shape), real.shape).flat for a in given]
    values = ((form if has_symbols(row) else ufunc)(*row) for row in zip(*columns))
    return arrays.filled(real, values)
