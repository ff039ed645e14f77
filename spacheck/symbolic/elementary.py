"""Logarithms, roots and exponentials of parameters, from `math` and numpy."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from spacheck.symbolic.curves import LARGEST_EXPONENT
from spacheck.symbolic.disguise import Disguise
from spacheck.symbolic.loose import curved
from spacheck.symbolic.raising import really
from spacheck.symbolic.symbol import Symbol, computed, give_up, is_parameter, poly_for
from spacheck.symbolic.terms import constant

# The curve, what is added to its argument, and whether an argument is outside its domain.
_FORMS: dict[str, tuple[str, int, Callable[[Any], Any]]] = {
    "log": ("log", 0, lambda x: x <= 0),
    "log2": ("log 2", 0, lambda x: x <= 0),
    "log10": ("log 10", 0, lambda x: x <= 0),
    "log1p": ("log", 1, lambda x: x <= -1),
    "sqrt": ("power 1/2", 0, lambda x: x < 0),
    "exp": ("exp", 0, lambda x: x > LARGEST_EXPONENT),
}


def _model(module: Any, name: str) -> Callable[[Any], Any]:
    real, (function, shift, is_outside) = getattr(module, name), _FORMS[name]

    def model(x: Any, /) -> Any:
        if type(x) is not Symbol:
            return really(real, x)
        if not x._session.path.in_floats and (known := x._memo.get(real)) is not None:
            return known
        if not is_parameter(x):
            return really(real, float(x))
        if is_outside(x):
            if module is np:
                return real(give_up(x, f"numpy's `{name}` may give nan or infinity here"))
            return really(real, 1000.0 if name == "exp" else -2.0)
        poly = curved(function, x._poly + constant(shift))
        result = computed(poly, np.float64 if module is np else float, real, x)
        if x._poly.floor == ">" and name != "exp" and not x._session.path.in_floats:
            x._memo[real] = result  # It is in the domain on every path.
        return result

    return model


_MATH_FORMS = {getattr(math, n): _model(math, n) for n in _FORMS}
NUMPY_FORMS = {getattr(np, name): _model(np, name) for name in _FORMS}
_natural = _MATH_FORMS[math.log]


def _log(*arguments: Any) -> Any:
    if len(arguments) == 2 and Symbol in map(type, arguments):
        return really(operator.truediv, *map(_natural, arguments))
    return _natural(*arguments) if len(arguments) == 1 else really(math.log, *arguments)


def clamped(function: Any, a: Any, b: Any) -> Any:
    """`min` or `max`. A floor or a cap on a parameter is a curve, which spares a fork."""
    x, bound = (a, b) if type(a) is Symbol else (b, a)
    floats = type(x) is Symbol and x._kind is float and type(bound) is float
    if not (floats and is_parameter(x) and 0 < bound < math.inf):
        return really(function, a, b)
    name = f"{function.__name__} {poly_for(bound, x._session).constant}"
    return computed(curved(name, x._poly), float, function, a, b)


class Elementary(Disguise):
    """Unlike other models, it may raise on one path what it does not on another."""

    def __call__(self, /, *arguments: Any) -> Any:
        return self._model(*arguments)


STAND_INS = {id(real): Elementary(real, model) for real, model in _MATH_FORMS.items()}
STAND_INS[id(math.log)] = Elementary(math.log, _log)
