"""A `functools.cache` that outlives the call. Each run starts with it empty.

A full one would do the same, if the function is pure and nothing that it keeps can change.
"""

import functools
import types
from enum import Enum
from typing import Any

from spacheck.symbolic.disguise import Disguise
from spacheck.symbolic.paths import active_session, lose
from spacheck.symbolic.symbol import KINDS, Symbol
from spacheck.symbolic.tables import SymbolDict

CACHE = type(functools.cache(len))
_FIXED = {*KINDS, Symbol, str, bytes, range, type(None)}
_BY_IDENTITY: Any = object.__hash__
_ASSUMED = "a cached function gives equal results for equal arguments, such as 1 and 1.0"


def _is_fixed(value: Any) -> bool:
    kind = type(value)
    if issubclass(kind, tuple | frozenset):
        return not hasattr(value, "__dict__") and all(map(_is_fixed, value))
    return kind in _FIXED or issubclass(kind, Enum)


class Cache(Disguise):
    """Its model is the state that the guard watches."""

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        session, given = active_session(), (*arguments, *options.values())
        session.assumptions.add(_ASSUMED)
        # An object that equals only itself is new in this call, or else is watched.
        if not all(_is_fixed(x) or type(x).__hash__ is _BY_IDENTITY for x in given):
            lose("a cache that survives the call is keyed by an object that can change")
        if not self._model.is_unchanged():
            lose("a cache survives the call, and its function may read what this call has changed")
        kept = session.path.notes.setdefault(id(self), SymbolDict())
        key = given, tuple(options)
        if key not in kept:
            draws = session.path.notes.get("draws")
            kept[key] = result = self._real.__wrapped__(*arguments, **options)
            if not _is_fixed(result) or draws != session.path.notes.get("draws"):
                lose(
                    "a cache survives the call, and holds a random draw or something that can "
                    "change. Cache numbers, text and tuples, or create it inside the function"
                )
            if not self._model.is_unchanged():
                lose("a cache survives the call, so a later call skips what its function changes")
        return kept[key]

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        return self if instance is None else types.MethodType(self, instance)
