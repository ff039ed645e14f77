"""Dicts and sets that can be keyed by amounts.

A symbol has no hash that would let it meet an equal plain number, so it is never hashed. A key
with one in it is compared with each key of the table, and is stored in a box.

None is a subclass of the real table: C code would look past its methods, and miss the boxes.
"""

import collections
import dataclasses
import itertools
from collections.abc import ItemsView as Items
from collections.abc import Iterable, Iterator, Mapping, MappingView, MutableMapping
from collections.abc import KeysView as Keys
from collections.abc import Set as AnySet
from collections.abc import ValuesView as Values
from copy import deepcopy
from typing import Any

from spacheck.symbolic import text
from spacheck.symbolic.origins import is_generated
from spacheck.symbolic.paths import active_session, lose
from spacheck.symbolic.raising import really
from spacheck.symbolic.symbol import KINDS, Symbol


class _Box:
    def __init__(self, key: Any) -> None:
        self.key = key
        notes = active_session().path.notes
        self._number = notes["boxes"] = notes.get("boxes", 0) + 1

    def __hash__(self) -> int:
        """Not by address: each run must compare the members of a set in the same order."""
        return int(self._number)


def _unboxed(key: Any) -> Any:
    return key.key if type(key) is _Box else key


def _has_amounts(key: Any) -> bool:
    kind = type(key)
    if issubclass(kind, tuple):
        return any(map(_has_amounts, key))
    if hasattr(kind, "__dataclass_fields__") and is_generated(kind.__hash__):
        return any(_has_amounts(getattr(key, f.name)) for f in dataclasses.fields(key) if f.compare)
    return kind is Symbol


def _stored(key: Any, keys: Iterable[Any]) -> Any:
    """The one among these that stands for the key, or else what would."""
    if type(key) is _Box:
        key = key.key
    if boxed := _has_amounts(key):
        rivals = list(keys)
    else:
        really(hash, key)  # For its error.
        rivals = [other for other in keys if type(other) is _Box]
    for other in sorted(rivals, key=lambda other: _unboxed(other) is not key):  # Fewer forks.
        if _unboxed(other) is key or _unboxed(other) == key:
            return other
    return _Box(key) if boxed else key


def _refuse_view(*_: Any) -> Any:
    lose("it combines the keys of a dict like a set, where amounts are keys; use set() first")
    return set()


class SymbolKeys(Keys[Any]):
    _from_iterable = _refuse_view


class SymbolItems(Items[Any, Any]):
    _from_iterable = _refuse_view

    def __contains__(self, item: Any) -> bool:
        return item in iter(self)  # A look-up would add to a defaultdict.


class SymbolValues(Values[Any]):
    _mapping: "SymbolDict"

    def __iter__(self) -> Iterator[Any]:
        return iter(self._mapping._items.values())

    def __reversed__(self) -> Iterator[Any]:
        return reversed(self._mapping._items.values())


def _by_key(name: str) -> Any:
    def method(self: "SymbolDict", key: Any, /, *rest: Any) -> Any:
        try:
            return really(getattr(self._items, name), _stored(key, self._items), *rest)
        except KeyError as error:
            error.args = tuple(map(_unboxed, error.args))
            raise

    return method


@MutableMapping.register
class SymbolDict:
    __slots__ = ("_items",)
    __hash__ = None  # type: ignore[assignment]
    __class__: Any = dict  # For `isinstance`.

    def __init__(self, /, *given: Any, **named: Any) -> None:
        self._items: dict[Any, Any] = self.__class__()
        self.update(*given, **named)

    __getitem__ = _by_key("__getitem__")
    __setitem__ = _by_key("__setitem__")
    __delitem__ = _by_key("__delitem__")
    __contains__ = _by_key("__contains__")
    get = _by_key("get")
    pop = _by_key("pop")
    setdefault = _by_key("setdefault")

    @classmethod
    def fromkeys(cls, keys: Any, value: Any = None, /) -> Any:
        really(vars(cls)["__class__"].fromkeys, ())  # For its error: a Counter has none.
        return cls().__ior__((key, value) for key in keys)

    def update(self, given: Any = (), /, **named: Any) -> None:
        pairs = ((k, given[k]) for k in given.keys()) if hasattr(given, "keys") else given  # noqa: SIM118
        for source in (pairs, named.items()):
            for key, value in source:
                self[key] = value

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return map(_unboxed, self._items)

    def __reversed__(self) -> Iterator[Any]:
        return map(_unboxed, reversed(self._items))

    def keys(self: Any) -> Any:
        return SymbolKeys(self)

    def values(self: Any) -> Any:
        return SymbolValues(self)

    def items(self: Any) -> Any:
        return SymbolItems(self)

    def popitem(self) -> tuple[Any, Any]:
        key, value = really(self._items.popitem)
        return _unboxed(key), value

    def clear(self) -> None:
        self._items.clear()

    def copy(self) -> Any:
        made = type(self)()
        made._items = self._items.copy()
        return made

    __copy__ = copy

    def __deepcopy__(self, memo: Any) -> Any:
        made = memo[id(self)] = self.copy()
        made.clear()
        for key, value in self._items.items():
            made[deepcopy(_unboxed(key), memo)] = deepcopy(value, memo)
        return made

    def __eq__(self, other: Any) -> Any:
        if not issubclass(type(other), dict | SymbolDict):
            return NotImplemented
        if type(self) is SymbolCounter:
            lose("it compares counters where amounts are keys; compare their counts")
        _require_plain(other)
        theirs = SymbolDict(other)
        return len(self) == len(theirs) and all(item in theirs.items() for item in self.items())

    def __ior__(self, other: Any) -> Any:
        self.update(other)
        return self

    def __or__(self, other: Any) -> Any:
        if not issubclass(type(other), dict | SymbolDict):
            return NotImplemented
        return self.copy().__ior__(other)

    def __ror__(self, other: Any) -> Any:
        if type(other) is not dict or type(self) is not SymbolDict:
            lose("it merges dicts of two kinds, where amounts are keys; use `update`")
        return SymbolDict(other) | self

    def __repr__(self) -> str:
        text.require_harmless(active_session())
        return repr(list(self.items()))


class SymbolDefaultDict(SymbolDict):
    __slots__ = ()
    __class__ = collections.defaultdict
    default_factory = property(
        lambda self: self._items.default_factory,
        lambda self, factory: setattr(self._items, "default_factory", factory),
    )

    def __init__(self, factory: Any = None, /, *given: Any, **named: Any) -> None:
        self._items = really(collections.defaultdict, factory)
        self.update(*given, **named)


class SymbolCounter(SymbolDict):
    __slots__ = ()
    __class__ = collections.Counter

    def update(self, given: Any = None, /, **named: Any) -> None:
        counted = isinstance(given, Mapping)
        pairs = given.items() if counted else ((key, 1) for key in (() if given is None else given))
        for key, count in itertools.chain(pairs, named.items()):
            self[key] = count + self[key] if key in self else count


# These are written in Python, on the methods above.
for _name in """most_common elements total subtract _keep_positive __le__ __lt__ __ge__ __gt__
    __pos__ __neg__ __add__ __sub__ __or__ __and__ __iadd__ __isub__ __ior__ __iand__""".split():  # noqa: SIM905
    setattr(SymbolCounter, _name, getattr(collections.Counter, _name))


def _require_plain(other: Any) -> None:
    """Python would let a view or a subclass answer, and its answer may be another."""
    if type(other) not in (*TABLES, *TABLES.values(), frozenset, collections.OrderedDict):
        name = "view" if issubclass(type(other), MappingView) else "subclass"
        lose(f"a dict or set meets a {name}, where amounts are keys; use dict() or set() first")


def _with_sets(name: str, *, operator: bool = False) -> Any:
    """The real method, on sets in which equal keys have become one object."""

    def method(self: "SymbolSet", *others: Any) -> Any:
        if operator:
            kind = type(others[0])
            if kind in (SymbolKeys, SymbolItems) or not issubclass(kind, SymbolSet | AnySet):
                return NotImplemented
            _require_plain(others[0])
        known = dict.fromkeys(self._keys)
        given: list[Any] = []
        for other in others:
            keys = other._keys if type(other) is SymbolSet else other
            stored = [known.setdefault(k := _stored(key, known)) or k for key in keys]
            if not issubclass(type(keys), set | frozenset):
                given.append(stored)
            else:  # A set of plain keys stays as it is, since its order passes to the result.
                given.append(keys if set(stored) == keys else set(stored))
        result = really(getattr(self._keys, name), *given)
        sets = [each for each in (self, *others) if type(each) is SymbolSet]
        mixed = _Box in map(type, known) or any(each._mixed for each in sets)
        if result is None or result is self._keys:
            self._mixed = mixed
            return None if result is None else self
        if type(result) is not set:
            return result
        made = SymbolSet()
        made._keys, made._mixed = result, mixed
        return made

    return method


def _by_member(name: str) -> Any:
    def method(self: "SymbolSet", key: Any) -> Any:
        stored = _stored(key, self._keys)
        self._mixed |= name == "add" and type(stored) is _Box
        try:
            return really(getattr(self._keys, name), stored)
        except KeyError as error:
            error.args = tuple(map(_unboxed, error.args))
            raise

    return method


class SymbolSet:
    __slots__ = ("_keys", "_mixed")
    __hash__ = None  # type: ignore[assignment]
    __class__ = set  # type: ignore[assignment]  # For `isinstance`.

    def __init__(self, members: Any = (), /) -> None:
        self._keys: set[Any] = set()
        self._mixed = False  # An amount may have moved the other members, even if it has gone.
        self.update(members)

    update = _with_sets("update")
    __copy__ = _with_sets("copy")
    add = _by_member("add")
    discard = _by_member("discard")
    remove = _by_member("remove")
    __contains__ = _by_member("__contains__")

    def __len__(self) -> int:
        return len(self._keys)

    def __iter__(self) -> Iterator[Any]:
        for key in self._keys:
            self._require_no_order()
            yield _unboxed(key)

    def pop(self) -> Any:
        self._require_no_order()
        return _unboxed(really(self._keys.pop))

    def __deepcopy__(self, memo: Any) -> "SymbolSet":
        made = SymbolSet(deepcopy(list(map(_unboxed, self._keys)), memo))
        made._mixed = self._mixed
        return made

    def clear(self) -> None:
        self._keys.clear()

    def _require_no_order(self) -> None:
        if len(self._keys) > 1 and self._mixed:
            lose("it goes through a set of amounts, whose order depends on hashes; use sorted()")

    def __repr__(self) -> str:
        text.require_harmless(active_session())
        return repr(list(map(_unboxed, self._keys)))


for _name in """copy difference difference_update intersection intersection_update isdisjoint
    issubset issuperset symmetric_difference symmetric_difference_update union""".split():  # noqa: SIM905
    setattr(SymbolSet, _name, _with_sets(_name))
for _name in "eq ne lt le gt ge and or sub xor rand ror rsub rxor iand ior isub ixor".split():  # noqa: SIM905
    setattr(SymbolSet, f"__{_name}__", _with_sets(f"__{_name}__", operator=True))

TABLES: Mapping[type, Any] = {
    dict: SymbolDict,
    set: SymbolSet,
    collections.defaultdict: SymbolDefaultDict,
    collections.Counter: SymbolCounter,
}


def in_any_order(members: Any) -> Any:
    """For `max` and the like. A set of numbers is sorted, so that a replay takes the same steps."""
    keys = members._keys if type(members) is SymbolSet else members
    if type(keys) is set and all(map(_is_ranked, map(_unboxed, keys))):
        return sorted(map(_unboxed, keys))
    return members


def _is_ranked(key: Any) -> bool:
    if type(key) is tuple:
        return all(type(part) is str or _is_ranked(part) for part in key)
    return type(key) is Symbol or (type(key) in KINDS and key == key)
