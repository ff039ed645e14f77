"""Lists and tuples: their items, slices and methods."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from spacheck.symbolic.merging import ordering
from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.comparing import same_item
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import (
    at_least,
    by_length,
    counted,
    each,
    entries_of,
    exactly,
)
from spacheck.symbolic.merging.native import adopt, native, unchanged
from spacheck.symbolic.merging.values import CannotMerge, Entry, Row


def _truths(flow: Flow, entries: Sequence[Entry]) -> list[Truth]:
    return [flow.decided(truth) for truth, _ in entries]


def _whole(flow: Flow, index: Any) -> Sequence[Entry]:
    plain = type(index) is int
    return [(TRUE, index)] if plain else flow.options(native(flow, operator.index, [index]))


def at(flow: Flow, entries: Sequence[Entry], index: Any) -> list[Truth]:
    """Whether each entry is the one at this index, which must exist."""
    present = _truths(flow, entries)
    found: list[list[Truth]] = [[] for _ in entries]
    dense, counts = present.count(TRUE) == len(present), {}
    for truth, place in _whole(flow, index):
        if dense and -len(entries) <= place < len(entries):
            found[place].append(truth)
            continue
        step, place = (1, place) if place >= 0 else (-1, -1 - place)
        if step not in counts:
            counts[step] = flow.circuit.counts(present[::step])
        flow.require(flow.any_of(-truth, at_least(counts[step][-1], place + 1)), "no such index")
        for own, there, before in zip(found[::step], present[::step], counts[step]):
            own.append(flow.all_of(truth, there, exactly(flow, before, place)))
    return [flow.any_of(*truths) for truths in found]


def _entries(flow: Flow, row: Any) -> Sequence[Entry]:
    return row.entries if type(row) is Row else [(TRUE, adopt(flow, item)) for item in row]


def item(flow: Flow, row: Any, index: Any) -> Any:
    if type(index) is int and type(row) is not Row and -len(row) <= index < len(row):
        return adopt(flow, row[index])
    entries = _entries(flow, row)
    found = [(t, v) for t, (_, v) in zip(at(flow, entries, index), entries) if t != FALSE]
    return found[0][1] if len(found) == 1 else flow.either(found)


def _from(flow: Flow, present: list[Truth], bound: Any) -> list[Truth]:
    """Whether each entry stands at this bound of a slice, or after it."""
    counts = flow.circuit.counts
    before, after = counts(present), counts(present[::-1])[::-1]
    return [
        flow.any_of(
            *[
                flow.all_of(t, at_least(before[j], k) if k >= 0 else -at_least(after[j], 1 - k))
                for t, k in _whole(flow, bound)
            ]
        )
        for j in range(len(present))
    ]


def within(flow: Flow, entries: Sequence[Entry], part: slice) -> list[Truth]:
    """Whether each entry is in a slice that has no step."""
    present = _truths(flow, entries)
    starts = _from(flow, present, 0 if part.start is None else part.start)
    stops = [FALSE] * len(entries) if part.stop is None else _from(flow, present, part.stop)
    return [flow.all_of(t, start, -stop) for t, start, stop in zip(present, starts, stops)]


def sliced(flow: Flow, row: Any, part: slice) -> list[Entry]:
    entries = _entries(flow, row)
    if part.step is None:
        return [(t, value) for t, (_, value) in zip(within(flow, entries, part), entries)]
    if part.start is part.stop is None and type(part.step) is int and part.step == -1:
        return list(entries[::-1])
    given = [by_length(flow, row), part.start, part.stop, part.step]
    cut = native(flow, lambda whole, *bounds: whole[slice(*bounds)], given, deep=False)
    return entries_of(flow, cut)


def store(flow: Flow, row: Row, index: Any, value: Any) -> None:
    if type(index) is slice:
        if not index.start is index.stop is index.step is None:
            raise CannotMerge("it assigns to a part of a list")
        return replace(flow, row, entries_of(flow, value))
    return store_at(flow, row, at(flow, row.entries, index), value)


def store_at(flow: Flow, row: Row, places: Sequence[Truth], new: Any) -> None:
    here = flow.changing(row)
    row.entries = tuple(
        (truth, flow.choose(flow.all_of(here, place), new, old))
        for (truth, old), place in zip(row.entries, places)
    )


def _drop(flow: Flow, row: Row, places: Sequence[Truth]) -> None:
    here = flow.changing(row)
    kept = [(flow.all_of(t, -flow.all_of(here, p)), v) for (t, v), p in zip(row.entries, places)]
    row.entries = tuple(entry for entry in kept if entry[0] != FALSE)


def delete(flow: Flow, row: Row, index: Any) -> None:
    if type(index) is slice and index.step is not None:
        raise CannotMerge("it deletes a slice with a step")
    _drop(flow, row, (within if type(index) is slice else at)(flow, row.entries, index))


def replace(flow: Flow, row: Row, entries: Sequence[Entry]) -> None:
    _drop(flow, row, [TRUE] * len(row.entries))
    _add(flow, row, entries)


def _add(flow: Flow, row: Row, entries: Sequence[Entry]) -> None:
    here = flow.changing(row)
    row.entries += tuple((flow.all_of(here, truth), value) for truth, value in entries)


def extend(flow: Flow, row: Row, iterable: Any) -> None:
    if type(iterable) is Row:
        _add(flow, row, entries_of(flow, iterable))
    else:
        each(flow, iterable, lambda value: _add(flow, row, [(TRUE, value)]))


def _pop(flow: Flow, row: Row, index: Any = -1) -> Any:
    value = item(flow, row, index)
    delete(flow, row, index)
    return value


def _insert(flow: Flow, row: Row, index: Any, value: Any) -> None:
    before, after = (sliced(flow, row, part) for part in (slice(index), slice(index, None)))
    replace(flow, row, [*before, (TRUE, value), *after])


def matches(flow: Flow, entries: Sequence[Entry], wanted: Any) -> list[Truth]:
    return [flow.where(truth, same_item, flow, value, wanted) for truth, value in entries]


def _first_match(flow: Flow, entries: Sequence[Entry], wanted: Any) -> list[Truth]:
    found, none = [], TRUE
    for match in matches(flow, entries, wanted):
        found.append(flow.all_of(none, match))
        none = flow.all_of(none, -match)
    flow.require(-none, "what it looks for may not be in the list")
    return found


def _index(flow: Flow, row: Any, wanted: Any) -> Any:
    entries = _entries(flow, row)
    present, found = _truths(flow, entries), _first_match(flow, entries, wanted)
    return flow.either((t, counted(flow, present[:j])) for j, t in enumerate(found))


def _sort(flow: Flow, row: Row, *, key: Any = None, reverse: Any = False) -> None:
    """The list looks empty while it is being sorted."""
    unsorted = flow.row(list, row.entries)
    replace(flow, row, ())
    check = unchanged([row])
    ranked = ordering.in_sorted_order(flow, unsorted, key, reverse)
    check()
    _add(flow, row, ranked)


TUPLE_METHODS: dict[str, Callable[..., Any]] = {
    "index": _index,
    "count": lambda flow, row, wanted: counted(flow, matches(flow, _entries(flow, row), wanted)),
}
LIST_METHODS: dict[str, Callable[..., Any]] = {
    **TUPLE_METHODS,
    "append": lambda flow, row, value: _add(flow, row, [(TRUE, value)]),
    "clear": lambda flow, row: replace(flow, row, ()),
    "copy": lambda flow, row: flow.row(list, row.entries),
    "extend": extend,
    "insert": _insert,
    "pop": _pop,
    "remove": lambda flow, row, wanted: _drop(flow, row, _first_match(flow, row.entries, wanted)),
    "reverse": lambda flow, row: replace(flow, row, row.entries[::-1]),
    "sort": _sort,
}
