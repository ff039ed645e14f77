"""Formatting. Text that has an amount in it is never known, so nothing can be read back."""

from collections.abc import Callable
from typing import Any

from spacheck.symbolic.merging.circuit import TRUE
from spacheck.symbolic.merging.comparing import own_method
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import entries_of
from spacheck.symbolic.merging.native import native
from spacheck.symbolic.merging.values import TEXT, Either, Merged, Mutable
from spacheck.symbolic.origins import is_generated
from spacheck.symbolic.symbol import Symbol

_METHODS = {repr: ["__repr__"], str: ["__str__", "__repr__"]}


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


def filled(
    flow: Flow, fill: Callable[..., str], template: str, /, *values: Any, **named: Any
) -> Any:
    """By `%` or `format`."""
    given = [*values, *named.values()]
    flat = [x for value in given for x in (value if type(value) is tuple else [value])]
    if not any(isinstance(x, Merged | Symbol | tuple) or id(x) in flow.instances for x in flat):
        return native(flow, fill, [template, *values], named)
    for value in flat:
        shown(flow, value)
    return TEXT
