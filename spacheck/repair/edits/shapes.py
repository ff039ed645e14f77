"""What kind of value something held while the target ran. Edits keep to like kinds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

_NUMBERS = frozenset(("int", "real"))
_FEW = 4


def kind_of(value: Any) -> str:
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return "bool"
    for kinds, name in (
        (Integral, "int"),
        (Real | Decimal, "real"),
        (str | bytes, "str"),
        (Mapping, "dict"),
        (Set, "set"),
        (Sequence, "list"),
        (Iterator, "iterator"),
    ):
        if isinstance(value, kinds):
            return name
    if type(value).__name__ == "ndarray":
        return "list" if value.ndim else "real"
    return "function" if callable(value) else type(value).__name__


def _members(value: Any) -> list[Any]:
    return list(islice(value, _FEW)) if kind_of(value) in ("list", "set", "dict") else []


def shape_of(value: Any) -> str:
    """Such as "list of int". An empty list is only "list"."""
    members = _members(value)
    return kind_of(value) + (f" of {kind_of(members[-1])}" if members else "")


class Seen:
    """A sample of values, with one of each shape. It is empty if nothing is known."""

    def __init__(self, values: Iterable[Any] = ()) -> None:
        self._by_shape: dict[str, Any] = {}
        self.kinds: set[str] = set()
        for value in values:
            self.add(value)

    def add(self, value: Any) -> None:
        if (shape := shape_of(value)) not in self._by_shape:
            self._by_shape[shape] = value.copy() if type(value) in (list, set, dict) else value
            self.kinds.add(kind_of(value))

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_shape.values())

    def __bool__(self) -> bool:
        return bool(self.kinds)

    def has(self, *kinds: str) -> bool:
        return not self.kinds.isdisjoint(kinds)

    @property
    def is_number(self) -> bool:
        return self.has(*_NUMBERS)

    @property
    def is_whole(self) -> bool:
        return self.has("int") and not self.has("real")

    @property
    def is_collection(self) -> bool:
        return self.has("list", "set", "dict")

    def members(self) -> "Seen":
        """What a loop over it gets."""
        return Seen(member for value in self for member in _members(value))

    def entries(self) -> "Seen":
        """What indexing it gets."""
        held = (list(v.values()) if kind_of(v) == "dict" else v for v in self)
        return Seen(held).members()

    def distance(self, other: "Seen") -> float:
        """0 for the same shape, up to 1 where one may stand in for the other, and else more."""
        if not (self and other):
            return 1
        shared = self._by_shape.keys() & other._by_shape.keys()
        if shared - {"list", "set", "dict", "NoneType"}:
            return 0 if self.is_whole == other.is_whole else 0.5
        if self.is_number and other.is_number:
            return 1
        if self.kinds & other.kinds:
            return 0.5 if not (self.members() and other.members()) else 1
        alike = ({"list", "set", "dict", "iterator"}, {"bool", "int"})
        return 1 if any(self.has(*kinds) and other.has(*kinds) for kinds in alike) else 3
