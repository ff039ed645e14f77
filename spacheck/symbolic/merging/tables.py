"""Dicts and sets. A key is looked up by equality, so it may be an amount."""

import collections
import enum
import functools
from collections.abc import Callable
from typing import Any

from spacheck.symbolic.merging.circuit import FALSE, Truth
from spacheck.symbolic.merging.comparing import own_method, same_item
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import (
    by_length,
    each,
    entries_of,
    require_shape,
    runs_code,
    shape_of,
)
from spacheck.symbolic.merging.native import native
from spacheck.symbolic.merging.values import (
    UNBOUND,
    CannotMerge,
    Consumer,
    Either,
    Entry,
    Function,
    Merged,
    Row,
    Stream,
    Table,
)

_SIMPLE = (int, str, type(None))


def _hashes_itself(key: Any) -> bool:
    own_hash = own_method(key, "__hash__") not in (None, enum.Enum.__hash__)
    return own_hash or bool(own_method(key, "__eq__"))


def _require_hashable(key: Any) -> None:
    """With a hash that agrees with its equality."""
    if type(key) is Either:
        parts = [value for _, value in key.options]
    elif type(key) is Row and key.kind is tuple:
        parts = [value for _, value in key.entries]
    elif isinstance(key, Merged) or type(key).__hash__ is None or _hashes_itself(key):
        raise CannotMerge("a key is unhashable, or has an equality or a hash of its own")
    else:
        parts = list(key) if isinstance(key, tuple) else []
    for part in parts:
        _require_hashable(part)


def _places(flow: Flow, table: Table, key: Any) -> list[Truth]:
    """Whether each entry is there, with this key."""
    _require_hashable(key := flow.narrowed(key))

    def place(truth: Truth, known: Any) -> Truth:
        if type(key) in _SIMPLE and type(known) in _SIMPLE:
            return truth if key == known else FALSE
        return flow.where(truth, same_item, flow, known, key)

    return [place(truth, known) for truth, known, _ in table.entries]


def has(flow: Flow, table: Table, key: Any) -> Truth:
    return flow.any_of(*_places(flow, table, key))


def get(flow: Flow, table: Table, key: Any, default: Any = None) -> Any:
    places = _places(flow, table, key)
    options = [(truth, entry[2]) for truth, entry in zip(places, table.entries) if truth != FALSE]
    if default is UNBOUND:
        flow.require(flow.any_of(*places), "a key may be missing")
    elif (missing := flow.decided(-flow.any_of(*places))) != FALSE:
        options.append((missing, default))
    return options[0][1] if len(options) == 1 else flow.either(options)


def item(flow: Flow, table: Table, key: Any) -> Any:
    if table.factory is not None:
        flow.when(-has(flow, table, key), lambda: store(flow, table, key, flow.call(table.factory)))
    return get(flow, table, key, UNBOUND)


def store(flow: Flow, table: Table, key: Any, value: Any = None) -> None:
    if type(key) is Either:
        flow.cases(key, lambda option: store(flow, table, option, value))
        return
    places, here = _places(flow, table, key), flow.changing(table)
    places = [place if place == FALSE or flow.can(place) else FALSE for place in places]
    entries = [
        (truth, known, flow.choose(flow.all_of(here, place), value, old))
        for (truth, known, old), place in zip(table.entries, places)
    ]
    if (new := flow.decided(-flow.any_of(*places))) != FALSE:
        entries.append((flow.all_of(here, new), key, value))
    table.entries = tuple(entries)


def pop(flow: Flow, table: Table, key: Any, default: Any = UNBOUND) -> Any:
    value, places, here = (
        get(flow, table, key, default),
        _places(flow, table, key),
        flow.changing(table),
    )
    table.entries = tuple(
        (flow.all_of(truth, -flow.all_of(here, place)), *rest)
        for (truth, *rest), place in zip(table.entries, places)
    )
    return value


def _setdefault(flow: Flow, table: Table, key: Any, default: Any = None) -> Any:
    flow.when(-has(flow, table, key), store, flow, table, key, default)
    return get(flow, table, key, UNBOUND)


def update(flow: Flow, table: Table, source: Any = (), /, **named: Any) -> None:
    def add(pair: Any) -> None:
        flow.cases(by_length(flow, pair), lambda both: store(flow, table, *_two(both)))

    def add_all(source: Any) -> None:
        if table.kind is set:
            each(flow, source, functools.partial(store, flow, table), ordered=False)
        elif type(source) is Table and source.kind is not set:
            for truth, key, value in source.entries:
                flow.when(truth, store, flow, table, key, value)
        elif not isinstance(source, Merged) and hasattr(type(source), "keys"):
            raise CannotMerge("it reads a mapping that is no dict")
        else:
            each(flow, source, add)

    flow.cases(source, add_all)
    for name, value in named.items():
        store(flow, table, name, value)


def _two(pair: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(pair) != 2:
        raise CannotMerge("it raises ValueError")
    return pair


def made(kind: type, flow: Flow, *given: Any, **named: Any) -> Table:
    factory, given = (given[0], given[1:]) if kind is collections.defaultdict else (None, given)
    table, writes = Table(kind, flow.here, factory), flow.writes
    update(flow, table, *given, **named)
    if not any(type(source) in (Stream, Either) for source in given):
        flow.writes = writes  # Nobody else has the new table yet.
    return table


def from_keys(flow: Flow, keys: Any, value: Any = None) -> Table:
    table = Table(dict, flow.here)
    each(flow, keys, lambda key: store(flow, table, key, value))
    return table


def cached(flow: Flow, function: Any, born: Truth | None = None) -> Function:
    """`functools.cache`."""
    results = Table(dict, born or flow.here)

    def call(*arguments: Any) -> Any:
        def work_out() -> None:
            store(flow, results, arguments, flow.call(function, *arguments))

        flow.when(-has(flow, results, arguments), work_out)
        return get(flow, results, arguments, UNBOUND)

    return Function(call)


def copied(flow: Flow, table: Table) -> Table:
    copy = Table(table.kind, flow.here, table.factory)
    copy.entries = table.entries
    return copy


def _view(part: Callable[[Any, Any], Any], flow: Flow, table: Table) -> Stream:
    def feed(consume: Consumer) -> None:
        shape = shape_of(table)
        for place, (truth, *_) in enumerate(table.entries):
            flow.when(flow.decided(truth), consume, part(*table.entries[place][1:]))
            require_shape(table, shape)

    return Stream(feed, runs_code=False, reusable=True)


def _all_members(flow: Flow, iterable: Any) -> list[Entry]:
    """For a method that might really stop before the last of them."""
    writes, entries = flow.writes, entries_of(flow, iterable, ordered=False)
    if flow.writes != writes and runs_code(flow, iterable):
        raise CannotMerge("an iterator changes something while it is held against a set")
    return entries


def _of_sets(name: str, flow: Flow, table: Table, *others: Any) -> Any:
    sets = [made(set, flow, flow.row(list, _all_members(flow, other))) for other in others]
    return native(flow, getattr(set, name), [table, *sets], ordered=False)


def _remove(default: Any, flow: Flow, table: Table, key: Any) -> None:
    pop(flow, table, key, default)


def _is_disjoint(flow: Flow, table: Table, other: Any) -> Any:
    entries = _all_members(flow, other)
    return flow.boolean(-flow.any_of(*[flow.where(t, has, flow, table, v) for t, v in entries]))


_PURE = ("difference", "intersection", "issubset", "issuperset", "union")
SET_METHODS: dict[str, Callable[..., Any]] = {
    "add": lambda flow, table, member: store(flow, table, member),
    "copy": copied,
    "discard": functools.partial(_remove, None),
    "isdisjoint": _is_disjoint,
    "remove": functools.partial(_remove, UNBOUND),
    "update": update,
    **{name: functools.partial(_of_sets, name) for name in _PURE},
}
DICT_METHODS: dict[str, Callable[..., Any]] = {
    "copy": copied,
    "get": get,
    "items": functools.partial(_view, lambda key, value: (key, value)),
    "keys": functools.partial(_view, lambda key, value: key),
    "pop": pop,
    "setdefault": _setdefault,
    "update": update,
    "values": functools.partial(_view, lambda key, value: value),
}
