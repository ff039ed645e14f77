"""Built-in and standard functions on merged values. Each takes the flow first."""

import collections
import copy
import dataclasses
import functools
import heapq
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

from spacheck.symbolic.merging import instances, operators, ordering, rows, tables, text
from spacheck.symbolic.merging.circuit import TRUE
from spacheck.symbolic.merging.comparing import NUMBERS, are_numbers, truth_of
from spacheck.symbolic.merging.flow import Cell, Flow
from spacheck.symbolic.merging.iteration import each, entries_of, enumerated, runs_code, zipped
from spacheck.symbolic.merging.native import is_plain, native, unchanged
from spacheck.symbolic.merging.values import (
    UNBOUND,
    CannotMerge,
    Compared,
    Consumer,
    Either,
    Function,
    Mutable,
    Row,
    Stream,
    Table,
)
from spacheck.symbolic.numpy_models import NoModel
from spacheck.symbolic.stand_ins import to_float


def _sum(flow: Flow, iterable: Any, start: Any = 0) -> Any:
    """It takes all the items first, which makes no difference to numbers."""
    if type(start) is str:
        raise CannotMerge("it raises TypeError")
    writes, entries = (
        flow.writes,
        entries_of(flow, iterable, ordered=type(start) not in (int, float)),
    )
    plain = are_numbers(flow, start, *[value for _, value in entries])
    for truth, value in entries:
        total = flow.when(truth, operators.operate, operator.add, flow, start, value)
        start = flow.choose(truth, total, start)
    if flow.writes != writes and not plain:
        raise CannotMerge("it changes something while it adds up what are not numbers")
    return start


def _any(wanted: int, flow: Flow, iterable: Any) -> Any:
    """With a `wanted` of -1, it is `all`."""
    if runs_code(flow, iterable):
        found = operators.first_where(flow, iterable, lambda x: wanted * truth_of(flow, x))
        return flow.boolean(wanted * flow.any_of(*[truth for truth, _ in found]))
    entries = entries_of(flow, iterable, ordered=False)
    truths = [flow.where(t, lambda x: wanted * truth_of(flow, x), v) for t, v in entries]
    return flow.boolean(wanted * flow.any_of(*truths))


def _next(flow: Flow, iterator: Any, default: Any = UNBOUND) -> Any:
    if type(iterator) is not Stream or iterator.reusable:
        raise CannotMerge("it takes the next item of what is not a plain iterator")
    found = operators.first_where(flow, iterator, lambda _: TRUE)
    some = flow.any_of(*[truth for truth, _ in found])
    if default is UNBOUND:
        flow.require(some, "an iterator may be empty")
    return flow.either(found if default is UNBOUND else [*found, (-some, default)])


def _iter(flow: Flow, iterable: Any) -> Stream:
    if type(iterable) is Stream and not iterable.reusable:
        return iterable
    return Stream(functools.partial(each, flow, iterable), runs_code=runs_code(flow, iterable))


def _map(flow: Flow, function: Any, first: Any, *others: Any) -> Stream:
    if others:
        return _starmap(flow, function, zipped(flow, first, *others))
    return Stream(lambda consume: each(flow, first, lambda x: consume(flow.call(function, x))))


def _starmap(flow: Flow, function: Any, iterable: Any) -> Stream:
    def apply(arguments: Any) -> Any:
        return flow.cases(
            instances.new_tuple(flow, tuple, arguments), lambda x: flow.call(function, *x)
        )

    return _map(flow, Function(apply), iterable)


def _filter(flow: Flow, test: Any, iterable: Any) -> Stream:
    def sift(consume: Consumer, value: Any) -> None:
        flow.when(truth_of(flow, value if test is None else flow.call(test, value)), consume, value)

    return Stream(lambda consume: each(flow, iterable, functools.partial(sift, consume)))


def _chained(flow: Flow, iterables: Any) -> Stream:
    return Stream(lambda consume: each(flow, iterables, lambda part: each(flow, part, consume)))


def _reversed(flow: Flow, sequence: Any) -> Stream:
    if type(sequence) is Either:
        return flow.cases(sequence, functools.partial(_reversed, flow))  # type: ignore[no-any-return]
    if type(sequence) not in (Row, tuple):
        raise NoModel
    check, entries = unchanged([sequence]), entries_of(flow, sequence)[::-1]

    def feed(consume: Consumer) -> None:
        for truth, value in entries:
            check()
            flow.when(truth, consume, value)

    return Stream(feed, runs_code=False)


def _reduce(flow: Flow, function: Any, iterable: Any, initial: Any = UNBOUND) -> Any:
    total, begun = Cell(flow.here, initial), Cell(flow.here, initial is not UNBOUND)

    def add(value: Any) -> None:
        later = truth_of(flow, begun.read(flow))
        joined = flow.when(later, lambda: flow.call(function, total.read(flow), value))
        total.write(flow, flow.choose(later, joined, value))
        begun.write(flow, True)

    each(flow, iterable, add)
    return total.read(flow)


def _sorted(flow: Flow, iterable: Any, /, *, key: Any = None, reverse: Any = False) -> Any:
    return flow.row(list, ordering.in_sorted_order(flow, iterable, key, reverse))


def _first_few(reverse: bool, flow: Flow, n: Any, iterable: Any, key: Any = None) -> Any:
    ranked = _sorted(flow, iterable, key=key, reverse=reverse)
    count = ordering.best(operator.gt, flow, 0, n)
    return flow.row(list, rows.sliced(flow, ranked, slice(count)))


def _unseen_items(function: Any) -> Callable[..., Any]:
    """For what only rearranges the items that it is given."""

    def model(flow: Flow, *given: Any, **options: Any) -> Any:
        if any(type(argument) is Stream for argument in given):
            if function not in (itertools.combinations, itertools.permutations, itertools.product):
                raise NoModel  # It would take them later than this does.
            given = tuple(
                flow.row(list, entries_of(flow, x)) if type(x) is Stream else x for x in given
            )
        return native(flow, function, given, options, deep=False)

    return model


def _copy(flow: Flow, value: Any, copies: dict[int, Any] | None = None) -> Any:
    """A deep one, if it is given the `copies` so far."""

    def inner(part: Any) -> Any:
        return part if copies is None else _copy(flow, part, copies)

    if type(value) is Either:
        return flow.either(
            (truth, _copy(flow, option, copies)) for truth, option in flow.options(value)
        )
    if copies is not None and id(value) in copies:
        return copies[id(value)]
    if isinstance(value, Mutable):
        twin = (
            tables.copied(flow, value) if type(value) is Table else Row(value.kind, (), flow.here)
        )
        if type(twin) is Row and type(value) is Row:
            twin.dtype, twin.heap_order = value.dtype, value.heap_order.copy()
        (copies if copies is not None else {})[id(value)] = twin
        twin.entries = tuple((truth, *map(inner, row)) for truth, *row in value.entries)
        return twin
    if isinstance(value, tuple) and id(value) not in flow.instances:
        return tuple.__new__(type(value), [inner(part) for _, part in entries_of(flow, value)])
    if is_plain(flow, value):
        return native(flow, copy.copy if copies is None else copy.deepcopy, [value])
    twin, state = instances.blank_copy(flow, value)
    (copies if copies is not None else {})[id(value)] = twin
    for name, part in state.items():
        instances.store_plainly(flow, twin, name, inner(part))
    return twin


def _getter(get: Callable[[Flow, Any, Any], Any], flow: Flow, *names: Any) -> Function:
    def read(owner: Any) -> Any:
        values = tuple(get(flow, owner, name) for name in names)
        return values if len(values) > 1 else values[0]

    return Function(read)


def _dotted(flow: Flow, owner: Any, name: str) -> Any:
    if any(map(flow.session.policy.is_back_door, name.split("."))):
        raise CannotMerge("it looks behind a value")
    return functools.reduce(flow.attribute, name.split("."), owner)


def _partial(flow: Flow, function: Any, /, *first: Any, **preset: Any) -> Function:
    return Function(lambda *rest, **named: flow.call(function, *first, *rest, **preset | named))


def _lru_cache(flow: Flow, maxsize: Any) -> Function:
    if maxsize is not None:
        raise CannotMerge("a cache may forget")
    return Function(functools.partial(tables.cached, flow))


def _as_dict(flow: Flow, instance: Any) -> Any:
    def of(record: Any) -> Table:
        fields = {
            field.name: flow.attribute(record, field.name) for field in dataclasses.fields(record)
        }
        values = [value for field in fields.values() for _, value in flow.options(field)]
        if not all(type(value) in (*NUMBERS, str, type(None)) for value in values):
            raise CannotMerge("`asdict` would copy what a field holds")
        return tables.made(dict, flow, **fields)

    return flow.cases(instance, of)


def _collected(kind: type, flow: Flow, iterable: Any = ()) -> Any:
    return flow.row(kind, entries_of(flow, iterable))


_REARRANGING = ("combinations", "islice", "pairwise", "permutations", "product", "zip_longest")
MODELS: dict[Any, Callable[..., Any]] = {
    abs: functools.partial(operators.operate, operator.abs),
    all: functools.partial(_any, -1),
    any: functools.partial(_any, 1),
    bool: lambda flow, value=False: flow.boolean(truth_of(flow, value)),
    enumerate: enumerated,
    filter: _filter,
    format: lambda flow, value, *spec: text.shown(flow, value, format, *spec),
    iter: _iter,
    len: operators.length,
    list: functools.partial(_collected, list),
    map: _map,
    max: functools.partial(ordering.best, operator.gt),
    min: functools.partial(ordering.best, operator.lt),
    next: _next,
    repr: lambda flow, value: text.shown(flow, value, repr),
    reversed: _reversed,
    slice: lambda flow, *bounds: slice(*bounds),
    sorted: _sorted,
    str: lambda flow, value: text.shown(flow, value, str),
    sum: _sum,
    super: lambda flow, kind, owner: super(kind, owner),
    tuple: functools.partial(_collected, tuple),
    zip: zipped,
    **{k: functools.partial(tables.made, k) for k in (dict, set, collections.defaultdict)},
    copy.copy: lambda flow, value: _copy(flow, value),
    copy.deepcopy: lambda flow, value: _copy(flow, value, {}),
    dataclasses.asdict: _as_dict,
    dataclasses.replace: lambda flow, x, /, **changes: flow.cases(
        x, lambda instance: instances.replaced(flow, instance, **changes)
    ),
    dict.fromkeys: tables.from_keys,
    functools.cache: tables.cached,
    functools.cmp_to_key: lambda flow, compare: Function(functools.partial(Compared, compare)),
    functools.lru_cache: _lru_cache,
    functools.partial: _partial,
    functools.reduce: _reduce,
    heapq.heapify: ordering.heapify,
    heapq.heappop: ordering.heappop,
    heapq.heappush: ordering.heappush,
    heapq.nlargest: functools.partial(_first_few, True),
    heapq.nsmallest: functools.partial(_first_few, False),
    itertools.chain: lambda flow, *iterables: _chained(flow, iterables),
    itertools.chain.from_iterable: _chained,
    itertools.starmap: _starmap,
    **{f: _unseen_items(f) for f in (getattr(itertools, name) for name in _REARRANGING)},
    math.fsum: lambda flow, iterable: native(flow, to_float, [_sum(flow, iterable, 0.0)]),
    object.__setattr__: instances.store_plainly,
    operator.attrgetter: functools.partial(_getter, _dotted),
    operator.getitem: operators.item,
    operator.itemgetter: functools.partial(_getter, operators.item),
    **{f: functools.partial(operators.operate, f) for f in operators.UFUNCS},
    tuple.__new__: instances.new_tuple,
}
