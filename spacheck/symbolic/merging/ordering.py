"""Sorting, the best of a row, and heaps."""

import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any

from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.comparing import NUMBERS, compare
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import at_least, entries_of, exactly, runs_code
from spacheck.symbolic.merging.native import unchanged
from spacheck.symbolic.merging.order_statistics import register
from spacheck.symbolic.merging.values import (
    UNBOUND,
    CannotMerge,
    Either,
    Entry,
    Heap,
    Mutable,
    Row,
    Stream,
)
from spacheck.symbolic.symbol import Symbol

Overtakes = Callable[[int, int], Truth]  # Whether a later entry goes before an earlier one.


def _with_keys(flow: Flow, iterable: Any, key: Any) -> tuple[list[Entry], list[Any]]:
    members = [entry[1] for entry in iterable.entries] if isinstance(iterable, Mutable) else [None]
    never_tie = key is None and all(map(_is_ordinary, members))
    entries = entries_of(flow, iterable, ordered=not never_tie)
    if key is None:
        return entries, [value for _, value in entries]
    return entries, [flow.when(truth, flow.call, key, value) for truth, value in entries]


def _is_ordinary(key: Any) -> bool:
    """Whether it is sure to be in one order with others like it."""
    if type(key) is Either:
        return all(_is_ordinary(option) for _, option in key.options)
    if type(key) is tuple:
        return all(map(_is_ordinary, key))
    return type(key) in (Symbol, str) or (type(key) in NUMBERS and key == key)


def ahead_of(flow: Flow, present: Sequence[Truth], overtakes: Overtakes) -> list[list[Truth]]:
    """For each entry, whether each other one is there and goes before it."""
    ahead = [[FALSE] * len(present) for _ in present]
    for i, j in itertools.combinations(range(len(present)), 2):
        later_first = flow.when(flow.all_of(present[i], present[j]), overtakes, j, i)
        if type(later_first) is int:
            ahead[i][j] = flow.all_of(present[j], later_first)
            ahead[j][i] = flow.all_of(present[i], -later_first)
    return ahead


def _by_keys(
    flow: Flow, entries: Sequence[Entry], keys: Sequence[Any], operation: Any, reverse: bool
) -> list[list[Truth]]:
    """It is only what Python's algorithms find if the keys are in a true order."""

    def overtakes(j: int, i: int) -> Truth:
        return compare(flow, operation, *((keys[i], keys[j]) if reverse else (keys[j], keys[i])))

    present, writes = [truth for truth, _ in entries], flow.writes
    ahead = ahead_of(flow, present, overtakes)
    if not all(map(_is_ordinary, keys)):
        for i, j in itertools.combinations(range(len(keys)), 2):
            mutual = flow.where(flow.all_of(present[i], ahead[i][j]), overtakes, i, j)
            flow.require(-mutual, "two keys each go before the other")
        for i, j, k in itertools.permutations(range(len(keys)), 3):
            if i < min(j, k):
                cycle = flow.all_of(ahead[i][j], ahead[j][k], ahead[k][i])
                flow.require(-cycle, "its keys go in a circle")
    if flow.writes != writes:
        raise CannotMerge("a comparison changes something")
    return ahead


def in_ranks(
    flow: Flow, entries: Sequence[Entry], ahead: list[list[Truth]], rising: Sequence[Any]
) -> list[Entry]:
    """Each entry stands at the place that is the number of entries ahead of it.

    `rising` has for each entry what never falls along the order, if that is a symbol.
    """
    circuit, present = flow.circuit, [truth for truth, _ in entries]
    ranks = [circuit.counts([t for t in row if t != FALSE])[-1] for row in ahead]
    total, away = circuit.counts(present)[-1], -flow.here
    # z3 is slow to see that ranks rise along the order, and that each place is taken.
    for (i, mine), (j, theirs) in itertools.permutations(enumerate(ranks), 2):
        for k, reached in enumerate(theirs[:-1]):
            further = at_least(mine, k + 1)
            circuit.note(further, away, -present[i], -ahead[i][j], -reached, further)
    places = range(len(entries))
    takers = [
        [flow.all_of(t, exactly(flow, rank, k)) for t, rank in zip(present, ranks)] for k in places
    ]
    for k, truths in enumerate(takers):
        clause = away, -at_least(total, k + 1), *truths
        for truth in truths:
            circuit.note(truth, *clause)
    if len(entries) > 2 and all(
        type(key) is Symbol and key._poly.terms and key._poly.linear for key in rising
    ):
        register(circuit, flow.here, present, [key._poly for key in rising], ranks, takers)
    values = [value for _, value in entries]
    return [(at_least(total, k + 1), flow.either(zip(takers[k], values))) for k in places]


def in_sorted_order(flow: Flow, iterable: Any, key: Any, reverse: Any) -> list[Entry]:
    if type(reverse) not in (bool, int):
        raise CannotMerge("the direction of a sort depends on the inputs")
    entries, keys = _with_keys(flow, iterable, key)
    ahead = _by_keys(flow, entries, keys, operator.lt, bool(reverse))
    leading = [key[0] if type(key) is tuple and key else key for key in keys]
    rising = [-key if reverse and type(key) is Symbol else key for key in leading]
    return in_ranks(flow, entries, ahead, rising)


def firsts(flow: Flow, entries: Sequence[Entry], ahead: list[list[Truth]]) -> list[Truth]:
    """Whether each entry is there, with none ahead of it."""
    found = [flow.all_of(t, -flow.any_of(*row)) for (t, _), row in zip(entries, ahead)]
    clause = -flow.here, -flow.any_of(*[truth for truth, _ in entries]), *found
    for truth in found:
        flow.circuit.note(truth, *clause)
    return found


def best(operation: Any, flow: Flow, *given: Any, key: Any = None, default: Any = UNBOUND) -> Any:
    """`max` or `min`: the first of the best."""
    if not given or (given[1:] and default is not UNBOUND):
        raise CannotMerge("it raises TypeError")
    iterable, writes = given if given[1:] else given[0], flow.writes
    sources = [source for _, source in flow.options(iterable)]
    check, (entries, keys) = unchanged(sources), _with_keys(flow, iterable, key)
    check()
    is_lazy = runs_code(flow, iterable) or Stream in map(type, sources)
    if key is not None and flow.writes != writes and is_lazy:
        raise CannotMerge("an iterator or a key changes something while the best is sought")
    found = firsts(flow, entries, _by_keys(flow, entries, keys, operation, False))
    some = flow.any_of(*[truth for truth, _ in entries])
    if default is UNBOUND:
        flow.require(some, "it takes the best of nothing")
    options = [(truth, value) for truth, (_, value) in zip(found, entries)]
    return flow.either(options if default is UNBOUND else [*options, (-some, default)])


def heapify(flow: Flow, heap: Any) -> None:
    if type(heap) is not Row or heap.kind not in (list, Heap):
        raise CannotMerge("a heap is not one plain list")
    # Its order is then unknown everywhere, so it must be a heap everywhere.
    if flow.changing(heap) != TRUE and heap.kind is list and heap.entries:
        raise CannotMerge("a list is made a heap under a condition")
    heap.kind, heap.entries = Heap, (*heap.entries,)  # Anew, so that an iterator notices.
    _require_same_order(flow, heap)


def _require_same_order(flow: Flow, heap: Row) -> None:
    """heapq does not notice if an item changes while it is in the heap."""
    if all(_is_ordinary(item) for _, item in heap.entries):
        return
    for (i, (s, a)), (j, (t, b)) in itertools.permutations(enumerate(heap.entries), 2):
        below = flow.where(both := flow.all_of(s, t), compare, flow, operator.lt, a, b)
        before = flow.all_of(both, heap.heap_order.setdefault((i, j), below))
        differs = flow.any_of(flow.all_of(below, -before), flow.all_of(before, -below))
        flow.require(-differs, "an item changes while it is in a heap")


def _as_heap(flow: Flow, heap: Any) -> Row:
    if type(heap) is Row and not heap.entries:
        heapify(flow, heap)
    if type(heap) is not Row or heap.kind is not Heap:
        raise CannotMerge("a list is used as a heap, and may not be one")
    return heap


def heappush(flow: Flow, heap: Any, item: Any) -> None:
    heap = _as_heap(flow, heap)
    heap.entries = (*heap.entries, (flow.changing(heap), item))
    _require_same_order(flow, heap)


def smallest(flow: Flow, heap: Row) -> list[Truth]:
    """Which of equal items comes first is not known, so nothing may tell them apart."""
    _require_same_order(flow, heap)
    keys = [value for _, value in heap.entries]
    entries = [(flow.decided(truth), value) for truth, value in heap.entries]
    if not all(map(_is_ordinary, keys)):
        for (s, a), (t, b) in itertools.combinations(entries, 2):
            both = flow.all_of(s, t)
            apart = (flow.where(both, compare, flow, operator.lt, *p) for p in ((a, b), (b, a)))
            flow.require(flow.any_of(-both, *apart), "items of a heap may tie")
    flow.require(flow.any_of(*[truth for truth, _ in entries]), "a heap may be empty")
    return firsts(flow, entries, _by_keys(flow, entries, keys, operator.lt, False))


def heappop(flow: Flow, heap: Any) -> Any:
    heap = _as_heap(flow, heap)
    found, entries, here = smallest(flow, heap), heap.entries, flow.changing(heap)
    gone = [flow.all_of(here, truth) for truth in found]
    heap.entries = tuple((flow.all_of(t, -out), v) for (t, v), out in zip(entries, gone))
    return flow.either((truth, value) for truth, (_, value) in zip(found, entries))
