"""Checks declarations as users write them, in Python or after `--set`."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from spacheck.core.context_values import decode, encode
from spacheck.core.declarations import Between, Declarations, OneOf, Share, is_drawn
from spacheck.core.fields import Field
from spacheck.core.files import parse_json
from spacheck.core.numbers import Number, simplest
from spacheck.core.priors import read_priors
from spacheck.errors import SpacheckError, suggestion

_MERGED_KEYS = ("context", "attributes", "properties")


def _names(field: Field, noun: str | None = "property") -> tuple[str, ...]:
    if isinstance(field.value, set | frozenset):
        return tuple(sorted(map(str, field.value)))
    if isinstance(field.value, str):
        names = [name.strip() for name in field.value.split(",")]
    else:
        names = [item.text() for item in field.items()]
    if noun and not any(names):
        field.fail(f"name at least one {noun}")
    return tuple(filter(None, names))


def _bounds(field: Field, read: Callable[[Field], Any], lowest: int) -> tuple[Any, Any]:
    """[low, high], "low,high" or "low..high". Either end may be left open."""
    value = field.value
    if isinstance(value, range):
        value = [value.start, value.stop - 1]
    if isinstance(value, str):
        value = [end.strip() or None for end in re.split(r"\.\.|,|:", value.strip("()[]"))]
    if not isinstance(value, list | tuple):
        value = [value]
    if len(value) == 1:
        value = [value[0], value[0]]
    low, high = Field(value, field.source, field.path).items(length=2)
    start = lowest if low.value is None else read(low)
    end = None if high.value in (None, math.inf, "inf", "None", "null") else read(high)
    if end is not None and end < start:
        field.fail(f"the upper bound {end} is below the lower bound {start}")
    return start, end


def _range(field: Field) -> tuple[Number, Number | None]:
    low, high = _bounds(field, lambda end: simplest(end.price()), 0)
    if low == high:
        field.fail("give two different bounds, such as [0, 100]")
    return low, high


def _flag(field: Field) -> bool:
    if str(field.value).lower() not in ("true", "false"):
        field.fail(f"expected true or false, found {field.value!r}")
    return str(field.value).lower() == "true"


def _limit(field: Field, read: Callable[[Field], Number] = Field.number) -> Number | str:
    named = isinstance(field.value, str) and field.value.isidentifier()
    return field.text() if named else read(field)


def _size(field: Field) -> Number:
    return simplest(field.number(positive=True))


def _supply(field: Field) -> Number | str | tuple[Number, ...]:
    if isinstance(field.value, list | tuple):
        return tuple(item.number() for item in field.items(at_least=1))
    return _limit(field)


def _loss(field: Field) -> Number | Share:
    if isinstance(field.value, Share):
        return field.value
    if isinstance(field.value, str) and field.value.endswith("%"):
        percent = Field(field.value[:-1], field.source, field.path).number(largest=100)
        return Share(float(percent) / 100)
    return field.number()


def _function(field: Field) -> Callable[..., Any] | str:
    """A name is looked up when the target is loaded."""
    if not (callable(field.value) or (isinstance(field.value, str) and ":" in field.value)):
        field.fail(f"expected a function or path.py:function, found {field.value!r}")
    function: Callable[..., Any] | str = field.value
    return function


def _value(field: Field) -> Any:
    """A fixed value, a Hypothesis strategy, {"between": [low, high]} or {"one_of": [...]}."""
    value = field.value
    if is_drawn(value):
        return value
    if isinstance(value, dict) and list(value) == ["between"]:
        low, high = (end.signed() for end in field.get("between").items(length=2))
        return Between(low, high) if low <= high else field.fail("the bounds are reversed")
    if isinstance(value, dict) and list(value) == ["one_of"]:
        return OneOf(tuple(item.value for item in field.get("one_of").items(at_least=1)))
    keys = [key for key in value if isinstance(key, str)] if isinstance(value, dict) else []
    if len(keys) == 1 and (near := get_close_matches(keys[0], ["between", "one_of"], cutoff=0.8)):
        field.fail(f"{keys[0]!r} is not a way to draw a value. Did you mean {near[0]!r}?")
    encode(value, field.path, {})
    return value


def _registered(field: Field, key: str) -> str:
    from spacheck.core.registry import VALUATIONS, kinds  # Late, to keep the decorator quick.

    return field.choice(list(kinds() if key == "kind" else VALUATIONS))


def _seconds(field: Field) -> float:
    return float(field.number(positive=True, largest=1e6))


_READERS: dict[str, Callable[[Field], Any]] = {
    "kind": lambda field: _registered(field, "kind"),
    "claims": _names,
    "valuation": lambda field: _registered(field, "valuation"),
    "bidders": lambda field: _bounds(field, lambda end: end.integer(0, 10**6), 1),
    "channels": lambda field: _bounds(field, lambda end: end.integer(1, 4096), 1),
    "items": lambda field: _bounds(field, lambda end: end.integer(1, 4096), 1),
    "range": _range,
    "money": lambda field: field.choice(["real", "integer"]),
    "tick": _size,
    "rounding": lambda field: field.number(),
    "precision": lambda field: float(field.number(positive=True, largest=1e-3)),
    "context": lambda field: {name: _value(item) for name, item in field.entries().items()},
    "attributes": lambda field: {name: _value(item) for name, item in field.entries().items()},
    "supply": _supply,
    "max_quantity": _limit,
    "budget": _limit,
    "reserve": lambda field: _limit(field, Field.price),
    "lot": lambda field: _limit(field, _size),
    "no_limit": Field.text,
    "random": lambda field: field.choice(["ties", "lottery"]),
    "prior": read_priors,
    "max_regret": lambda field: field.number(),
    "baseline": Field.text,
    "max_revenue_loss": _loss,
    "measured": _flag,
    "heterogeneous": _flag,
    "exact": _flag,
    "setup": _function,
    "timeout": _seconds,
    "startup_timeout": _seconds,
    "memory": lambda field: float(field.number(positive=True)),
    "assume": _function,
    "feasible": _function,
    "private": lambda field: _names(field, None),
    "owner": Field.text,
    "worth": _function,
    "may_claim": _function,
    "properties": lambda field: {name: _function(f) for name, f in field.entries().items()},
}


def check_declarations(written: Mapping[str, Any], source: str, path: str = "") -> dict[str, Any]:
    """The same keys with their values in normal form. None stands for the default."""
    checked = {}
    for key, field in Field(dict(written), source, path).entries().items():
        if key not in _READERS:
            field.fail(f"not a declaration.{suggestion(key, _READERS)}")
        default = getattr(Declarations(), key)
        checked[key] = default if field.value is None else _READERS[key](field)
    return checked


def merge(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers win. Context, attributes and properties are replaced name by name."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            both = key in _MERGED_KEYS and isinstance(value, Mapping) and merged.get(key)
            merged[key] = {**merged[key], **value} if both else value
    return merged


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """KEY=VALUE arguments as declarations. A value is JSON if it can be, and text otherwise."""
    layers = []
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not key:
            raise SpacheckError(f"--set {setting}: expected KEY=VALUE, such as money=integer")
        ends = re.fullmatch(r"(-?[\d.]+?)\.\.(-?[\d.]+)", text)
        if ends and key.startswith(_MERGED_KEYS):
            text = f'{{"between": [{ends[1]}, {ends[2]}]}}'
        try:
            parsed = parse_json(text, f"--set {key}")
        except SpacheckError:
            if text.startswith("{") or (text.startswith("[") and key.startswith(_MERGED_KEYS)):
                raise
            parsed = text.strip("[]") if key in ("claims", "private") else text
        value = decode(Field(parsed, "--set", key), key, {})
        key, dot, name = key.partition(".")
        layers.append({key.replace("-", "_"): {name: value} if dot else value})
        check_declarations(layers[-1], "--set")
    return merge(*layers)
