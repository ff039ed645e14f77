"""Stand-ins for Python's and numpy's generators of random numbers."""

import functools
import math
import operator
import random
from collections.abc import Callable
from typing import Any

import numpy as np
import numpy.random

from spacheck.symbolic.arrays import Modelled, array_of, has_symbols, plain, plain_index, wrapped
from spacheck.symbolic.disguise import Disguise
from spacheck.symbolic.draws import Stream, count_a_draw
from spacheck.symbolic.numpy_calls import accepts
from spacheck.symbolic.paths import active_session, lose
from spacheck.symbolic.raising import really
from spacheck.symbolic.symbol import converted, kind_of

_Random = random.Random
_FEW = 24  # A draw among more stays a symbol.
_PYTHONS = ("choice", "choices", "randint", "random", "randrange", "sample", "shuffle", "uniform")
_NUMPYS = ("choice", "permutation", "random", "shuffle", "uniform")
_OLD_NUMPYS = (*_NUMPYS, "rand", "randint")


class _SymbolRandom(_Random):
    """Python's own methods, which all come down to these two."""

    def __init__(self, stream: Stream) -> None:
        self.random = stream.fraction  # type: ignore[method-assign]
        self._randbelow = lambda n: stream.index(n) if n <= _FEW else stream.below(n)


def _array(values: Any, dtype: Any = None) -> Any:
    """A replay has real arrays."""
    return array_of(values, dtype) if active_session().path.on_symbols else np.array(values, dtype)


class _SymbolNumpy:
    """With a fixed seed, the real generator picks the positions. Otherwise it gives the shapes."""

    def __init__(self, real: Any, stream: Stream | None) -> None:
        self._real, self._stream = real, stream

    def _drawn(self, name: str, each: Callable[[Stream], Any], *given: Any, **options: Any) -> Any:
        given, options = plain_index((given, options))
        real = really(getattr(self._real, name), *given, **options)
        if self._stream is None:
            return wrapped(real) if active_session().path.on_symbols else real
        self._stream.asked(name, given, options)
        values = [each(self._stream) for _ in range(np.size(real))]
        if type(real) is np.ndarray:
            return _array(values, real.dtype).reshape(real.shape)
        return converted(values[0], type(real)) if has_symbols(values) else type(real)(values[0])

    def random(self, size: Any = None) -> Any:
        return self._drawn("random", Stream.fraction, size)

    def rand(self, *shape: Any) -> Any:
        return self.random(shape or None)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        if {kind_of(low), kind_of(high)} - {int, float} or not 0 <= high - low < math.inf:
            lose("the solver follows `uniform` only from one of Python's numbers up to another")
        return low + (high - low) * self.random(size)

    def _between(self, name: str, low: Any, high: Any, size: Any) -> Any:
        low, high = map(operator.index, (0, low) if high is None else (low, high))
        draw = Stream.index if high - low <= _FEW else Stream.below
        return self._drawn(name, lambda stream: low + draw(stream, high - low), low, high, size)

    def integers(self, low: Any, high: Any = None, size: Any = None) -> Any:
        return self._between("integers", low, high, size)

    def randint(self, low: Any, high: Any = None, size: Any = None) -> Any:
        return self._between("randint", low, high, size)

    def _picked(self, name: str, among: Any, replace: bool, *given: Any) -> Any:
        counted = kind_of(among) in (int, np.int64)
        if not counted and _array(among).ndim != 1:
            lose(f"the solver follows numpy's `{name}` only on a count, a list or a vector")
        left = list(range(among if counted else len(among)))

        def pick(stream: Stream) -> int:
            return (left.__getitem__ if replace else left.pop)(stream.index(len(left)))

        positions = self._drawn(name, pick, len(left), *given)
        return positions if counted else _array(among)[positions]

    def choice(self, a: Any, size: Any = None, replace: bool = True) -> Any:
        return self._picked("choice", a, replace, size, replace)

    def permutation(self, x: Any) -> Any:
        return self._picked("permutation", x, False)

    def shuffle(self, x: Any) -> None:
        order = self.permutation(len(x))
        x[:] = [x[i] for i in order.tolist()] if type(x) is list else x[order]


_FAMILIES: dict[str, tuple[Any, tuple[str, ...]]] = {
    "Random": (_Random, _PYTHONS),
    "RandomState": (np.random.RandomState, _OLD_NUMPYS),
    # Not by `default_rng`, which looks up a class that a replay has replaced.
    "default_rng": (lambda s: np.random.Generator(np.random.PCG64(s)), (*_NUMPYS, "integers")),
}


class SymbolGenerator(Disguise):
    def __init__(self, family: str, seed: Any = None, stream: Stream | None = None) -> None:
        stream = stream or Stream.seeded(family, seed)
        real = really(_FAMILIES[family][0], 0 if stream else seed)
        if family == "Random":
            super().__init__(real, _SymbolRandom(stream) if stream else real)
        else:
            super().__init__(real, _SymbolNumpy(real, stream))
        vars(self)["_family"] = family

    def __getattr__(self, name: str) -> Any:
        if not callable(really(getattr, self._real, name)):
            return super().__getattr__(name)
        return Draw(getattr(self._real, name), functools.partial(self._call, name))

    def _call(self, name: str, /, *arguments: Any, **options: Any) -> Any:
        given = (*arguments, *options.values())
        if name == "seed" and len(given) <= 1 and "version" not in options:
            return SymbolGenerator.__init__(self, self._family, *given)
        followed = name in _FAMILIES[self._family][1]
        fixed = self._model is self._real and name != "seed"
        if self._family == "Random" and (followed or fixed):
            return really(getattr(self._model, name), *arguments, **options)
        if followed and accepts(getattr(_SymbolNumpy, name), self, *arguments, **options):
            return getattr(self._model, name)(*arguments, **options)
        lose(active_session().policy.refusal(f"random.{name}"), concretised=True)
        return getattr(self._real, name)(*plain(arguments), **plain(options))

    def __deepcopy__(self, memo: Any = None) -> Any:
        lose("it copies a generator of random numbers, which the solver does not follow")
        return self

    __copy__ = __deepcopy__


def _of_module(family: str, name: str, /, *arguments: Any, **options: Any) -> Any:
    """The caller seeds a module's generator before each run."""
    notes = count_a_draw()  # Even after a fixed seed, since a cache would skip it.
    if family not in notes:
        notes[family] = SymbolGenerator(family, stream=Stream(f"{family} module"))
    return notes[family]._call(name, *arguments, **options)


class Draw(Modelled):
    """Unlike other stand-ins, it stays for a replay, which must make the path's own draws."""

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        return self._model(*arguments, **options)


def _maker(family: str) -> Any:
    return lambda seed=None: SymbolGenerator(family, seed)


_MODELS: list[tuple[Any, str, Any]] = [
    (random, "Random", _maker("Random")),
    *((np.random, name, _maker(name)) for name in ("RandomState", "default_rng")),
    *((random, n, functools.partial(_of_module, "Random", n)) for n in (*_PYTHONS, "seed")),
    *(
        (np.random, name, functools.partial(_of_module, "RandomState", name))
        for name in (*_OLD_NUMPYS, "seed")
    ),
]
# For each: its setter, the real thing and the stand-in.
MODULE_SWAPS = [
    (functools.partial(setattr, module, name), real, Draw(real, model))
    for module, name, model in _MODELS
    for real in [getattr(module, name)]
]
GENERATORS = {id(real): stand_in for _, real, stand_in in MODULE_SWAPS}
