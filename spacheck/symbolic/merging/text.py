"""Formatting. Text that has an amount in it is never known, so nothing can be read back."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from spacheck.symbolic.merging.circuit import TRUE
from spacheck.symbolic.merging.comparing import own_method
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import entries_of
from spacheck.symbolic.merging.native import is_plain, native
from spacheck.symbolic.merging.values import TEXT, CannotMerge, Either, Merged, Mutable, Row
from spacheck.symbolic.origins import is_generated
from spacheck.symbolic.stand_ins import Converter
from spacheck.symbolic.symbol import Symbol

_METHODS = {repr: ["__repr__"], str: ["__str__", "__repr__"]}
_LOOKS_INSIDE = re.compile(r"\{\w*[.\[]|%\(")  # As `{0[1]}`, `{bid.amount}` and `%(name)s` do.


def _is_known(flow: Flow, value: Any) -> bool:
    """Whether it is the same everywhere, down to its last item."""
    if isinstance(value, Mutable):
        rows = value.entries
        known = all(t == TRUE and _is_known(flow, tuple(row)) for t, *row in rows)
        return known and value.kind in (list, dict)
    if type(value) is tuple:
        return all(_is_known(flow, item) for item in value)
    return type(value) in (int, float, str, bool, type(None))


def shown(flow: Flow, value: Any, how: Callable[..., str] = str, *spec: Any) -> Any:
    """It still runs whatever could fail or change something."""
    kind = type(value)
    if kind is Either:
        return flow.cases(value, lambda option: shown(flow, option, how, *spec))
    for name in _METHODS.get(how, ["__format__", "__str__", "__repr__"]):
        method = own_method(value, name)
        if method and not is_generated(method):
            return flow.call(method, value, *(spec or [""]) * (name == "__format__"))
    if _is_known(flow, value):
        return native(flow, how, [value, *spec])
    if isinstance(value, Mutable):
        parts = [(truth, part) for truth, *row in value.entries for part in row]
    elif isinstance(value, tuple):
        parts = entries_of(flow, value)
    elif id(value) in flow.instances:
        cells = flow.instances[id(value)][2].values()
        parts = [(flow.here, cell.read(flow)) for cell in cells] * bool(
            own_method(value, "__repr__")
        )
    else:
        return TEXT if isinstance(value, Merged) else native(flow, how, [value, *spec])
    for truth, part in parts:
        flow.when(truth, shown, flow, part, repr)
    return TEXT


def joined(flow: Flow, parts: list[Any], separator: str = "") -> Any:
    if all(type(part) is str for part in parts):
        return separator.join(parts)
    strings = [value for part in parts for _, value in flow.options(part)]
    if any(value is TEXT for value in strings) or len(strings) > len(parts) + 20:
        return TEXT
    return native(flow, lambda *texts: separator.join(texts), parts)


def joined_items(flow: Flow, separator: str, iterable: Any, /) -> Any:
    """`str.join`."""
    entries = entries_of(flow, iterable)
    parts = [part for t, value in entries for _, part in flow.when(t, flow.options, value)]
    if any(part is TEXT for part in parts) and all(x is TEXT or type(x) is str for x in parts):
        return TEXT
    return native(flow, separator.join, [flow.row(list, entries)])


def filled(
    fill: Callable[..., str], flow: Flow, template: str, /, *values: Any, **named: Any
) -> Any:
    """By `%` or `format`."""
    given = [*values, *named.values()]
    flat = [x for value in given for x in (value if type(value) is tuple else [value])]
    if not any(isinstance(x, Merged | Symbol | tuple) or id(x) in flow.instances for x in flat):
        return native(flow, fill, [template, *values], named)
    if _LOOKS_INSIDE.search(template) or (
        fill is not str.format and _may_be_several(flow, *values)
    ):
        raise CannotMerge("a template reads the parts of a value, which may not all be there")
    writes = flow.writes
    for value in flat:
        shown(flow, value)
    _require_no_writes(flow, writes)
    return TEXT


def _may_be_several(flow: Flow, value: Any) -> bool:
    """Whether it is a tuple whose length depends on the inputs."""
    return any(type(x) is Row and x.kind is tuple for _, x in flow.options(value))


def printed(flow: Flow, values: Sequence[Any], options: dict[str, Any]) -> None:
    """By `print`, a logger or the like."""
    writes = flow.writes
    for value in values:
        shown(flow, value)
    _require_no_writes(flow, writes)
    if not all(is_plain(flow, options.get(name)) for name in ("file", "stream")):
        raise CannotMerge("it prints into a file that it could read back")


def _require_no_writes(flow: Flow, writes: int) -> None:
    """Which of a value's methods really makes its text, if any does, is not known."""
    if flow.writes != writes:
        raise CannotMerge("making a value's text changes something")


def reads_numerals(function: Any) -> bool:
    return type(function) is Converter and function.real_type in (Decimal, Fraction, float)


def read_back(flow: Flow, reader: Any, value: Any) -> Any:
    """`Decimal(str(value))` and the like. A float's text is the decimal that it stands for."""

    def read(option: Any) -> Any:
        is_numeral = type(option) is Symbol and option._kind is not Fraction
        return flow.call(reader, option if is_numeral else shown(flow, option))

    return flow.cases(value, read)
