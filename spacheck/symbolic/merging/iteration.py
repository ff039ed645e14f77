"""Goes through what is iterable, and works out places and lengths where entries may be absent."""

from collections.abc import Sequence
from typing import Any

from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.flow import Cell, Flow
from spacheck.symbolic.merging.native import adopt, in_order, native, unchanged
from spacheck.symbolic.merging.values import (
    CannotMerge,
    Consumer,
    Either,
    Entry,
    Heap,
    Row,
    Stream,
    Table,
)
from spacheck.symbolic.origins import is_users_class

_MAX_RANGE = 20_000


def each(flow: Flow, iterable: Any, consume: Consumer, *, ordered: bool = True) -> None:
    """Unless `ordered`, the consumer must come to the same in any order."""
    kind = type(iterable)
    if kind is Either:
        for truth, value in flow.options(iterable):
            flow.when(truth, lambda value: each(flow, value, consume, ordered=ordered), value)
    elif kind is Stream:
        if not iterable.reusable:
            flow.require(-iterable.used, "it takes up an iterator a second time")
            iterable.used = flow.any_of(iterable.used, flow.here)
        iterable.feed(consume)
    elif kind is Row and iterable.kind is not Heap:
        _each_entry(flow, iterable, consume)
    elif kind is Table:
        keys = [(truth, key) for truth, key, _ in iterable.entries]
        if iterable.kind is set and ordered:
            if not in_order([key for _, key in keys]):
                raise CannotMerge("it depends on the order of a set")
            keys.sort(key=lambda entry: entry[1] if len(keys) > 1 else 0)
        shape = shape_of(iterable)
        for truth, key in keys:
            flow.when(flow.decided(truth), consume, key)
            require_shape(iterable, shape)
    elif kind is frozenset and ordered and not in_order(list(iterable)):
        raise CannotMerge("it depends on the order of a set")
    elif is_users_class(kind, flow.session.policy) and kind.__iter__ is not tuple.__iter__:
        each(flow, flow.call(flow.attribute(iterable, "__iter__")), consume)
    elif isinstance(iterable, tuple) or (kind is range and len(iterable) < _MAX_RANGE):
        for item in iterable:
            flow.when(TRUE, consume, adopt(flow, item))
    else:
        each(flow, native(flow, iter, [iterable]), consume)


def shape_of(container: Row | Table) -> list[Any]:
    """A list that becomes a heap has another kind, and its order is lost."""
    return [container.kind, *(entry[0] for entry in container.entries)]


def require_shape(container: Row | Table, shape: list[Any]) -> None:
    if shape_of(container) != shape:
        raise CannotMerge("it changes a container that it is going through")


def _each_entry(flow: Flow, row: Row, consume: Consumer) -> None:
    shape, entries = shape_of(row), row.entries
    for place, (truth, _) in enumerate(entries):
        flow.when(flow.decided(truth), consume, row.entries[place][1])
        if row.entries is not entries or row.kind is Heap:
            require_shape(row, shape)


def entries_of(flow: Flow, iterable: Any, *, ordered: bool = True) -> list[Entry]:
    iterable = flow.narrowed(iterable)
    if type(iterable) is Row and (iterable.kind is not Heap or not ordered):
        decided = [(flow.decided(truth), value) for truth, value in iterable.entries]
        return [entry for entry in decided if entry[0] != FALSE]
    entries: list[Entry] = []
    start = flow.here

    def keep(value: Any) -> None:
        entries.append((TRUE if flow.here == start else flow.here, value))

    each(flow, iterable, keep, ordered=ordered)
    return entries


def at_least(counts: Sequence[Truth], number: int) -> Truth:
    return counts[max(0, min(number, len(counts) - 1))]


def exactly(flow: Flow, counts: Sequence[Truth], number: int) -> Truth:
    return flow.all_of(at_least(counts, number), -at_least(counts, number + 1))


def counted(flow: Flow, truths: Sequence[Truth]) -> Any:
    """How many of them hold."""
    certain = truths.count(TRUE)
    counts = flow.circuit.counts([truth for truth in truths if truth != TRUE])[-1]
    return flow.either((exactly(flow, counts, k), certain + k) for k in range(len(counts) - 1))


def dense(flow: Flow, entries: Sequence[Entry]) -> Sequence[Entry]:
    """The same row, in which an entry is absent only if all after it are."""
    if all(truth == TRUE for truth, _ in entries[:-1]):
        return entries
    rows, places = flow.circuit.counts([truth for truth, _ in entries]), []
    for k in range(len(entries)):
        if (present := flow.decided(at_least(rows[-1], k + 1))) == FALSE:
            break
        options = zip(entries, rows)
        value = flow.either((flow.all_of(t, exactly(flow, row, k)), v) for (t, v), row in options)
        places.append((present, value))
    return places


def by_length(flow: Flow, iterable: Any) -> Any:
    """As a real tuple, or one of several."""
    entries = dense(flow, entries_of(flow, iterable))
    present = [TRUE, *(truth for truth, _ in entries), FALSE]
    return flow.either(
        (flow.all_of(present[size], -present[size + 1]), tuple(v for _, v in entries[:size]))
        for size in range(len(entries) + 1)
    )


def runs_code(flow: Flow, iterable: Any) -> bool:
    def runs(value: Any) -> bool:
        is_users = is_users_class(type(value), flow.session.policy) and not isinstance(value, tuple)
        return is_users or (type(value) is Stream and value.runs_code)

    return any(runs(value) for _, value in flow.options(iterable))


def enumerated(flow: Flow, iterable: Any, start: Any = 0) -> Stream:
    def feed(consume: Consumer) -> None:
        count = Cell(flow.here, start)

        def numbered(item: Any) -> None:
            number = flow.narrowed(count.read(flow))
            count.write(flow, native(flow, lambda n: n.__index__() + 1, [number]))
            consume((number, item))

        each(flow, iterable, numbered)

    return Stream(feed, runs_code=runs_code(flow, iterable))


def zipped(flow: Flow, *iterables: Any, strict: bool = False) -> Stream:
    lazy = any(runs_code(flow, iterable) for iterable in iterables)

    def feed(consume: Consumer) -> None:
        # The items are taken ahead of their time, which only a write could tell.
        writes = flow.writes
        sources = [value for iterable in iterables for _, value in flow.options(iterable)]
        check, watch_all = unchanged(sources), lazy or Stream in map(type, sources)
        columns = [dense(flow, entries_of(flow, iterable)) for iterable in iterables]
        for k in range(max(map(len, columns), default=0)):
            truths = [column[k][0] if k < len(column) else FALSE for column in columns]
            if strict:
                flow.require(flow.any_of(flow.all_of(*truths), -flow.any_of(*truths)), "zip fails")
            if FALSE not in truths:
                flow.when(flow.all_of(*truths), consume, tuple(c[k][1] for c in columns))
            check()
            if watch_all and flow.writes != writes:
                raise CannotMerge("it changes something while it zips an iterator")

    return Stream(feed, runs_code=lazy)
