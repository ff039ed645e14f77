"""Context and attribute values: copied for each call, and stored as JSON without losing type."""

import contextlib
import math
import re
import sys
from collections.abc import Container, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from spacheck.core.fields import Field
from spacheck.core.market import Market
from spacheck.core.numbers import parse_number
from spacheck.errors import SpacheckError

MAX_NESTING = 32

_IMMUTABLE = frozenset({int, float, str, bool, type(None), Fraction, Decimal, frozenset})
_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset, "pairs": dict}
_FROM_TEXT: dict[str, Any] = {"fraction": Fraction, "decimal": Decimal, "float": float, "text": str}
_RATIO = re.compile(r"-?[0-9]+/[0-9]+")


def fresh(value: Any) -> Any:
    """A copy that the target is free to change."""
    kind = type(value)
    if kind in _IMMUTABLE:
        return value
    if kind is list or kind is tuple:
        return kind([item if type(item) in _IMMUTABLE else fresh(item) for item in value])
    if kind is dict:
        return {key: fresh(item) for key, item in value.items()}
    return value.copy() if hasattr(value, "copy") else value


def with_floats(value: Any) -> Any:
    """For a program, which is sent JSON numbers only."""
    if isinstance(value, Fraction | Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return {key: with_floats(item) for key, item in value.items()}
    return tuple(map(with_floats, value)) if isinstance(value, list | tuple) else value


def numbers_in(value: Any) -> Iterator[int | float]:
    if type(value) in (int, float):
        yield value
    elif isinstance(value, Fraction | Decimal):
        yield float(value)
    elif isinstance(value, Mapping):
        yield from numbers_in(list(value.values()))
    elif hasattr(value, "tolist") and hasattr(value, "dtype"):
        yield from numbers_in(value.tolist())
    elif isinstance(value, list | tuple):
        for item in value:
            yield from numbers_in(item)


def numerals_in(value: Any) -> Iterator[str]:
    """Texts that read as numbers."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            parse_number(value)
            yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from numerals_in(item)


def encode(value: Any, path: str, types: dict[str, str]) -> Any:
    """Plain JSON. What JSON cannot tell apart, such as a set and a list, is noted in `types`."""
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        types[path] = "float"
        return str(value)
    if isinstance(value, str) and _RATIO.fullmatch(value):
        types[path] = "text"
    if value is None or type(value) in (int, float, str, bool):
        return value
    if isinstance(value, Fraction | Decimal):
        types[path] = type(value).__name__.lower()
        return str(value)
    if type(value) is dict and all(isinstance(key, str) for key in value):
        return {key: encode(item, f"{path}.{key}", types) for key, item in value.items()}
    if type(value) is dict:
        types[path], value = "pairs", list(value.items())
    elif numpy and isinstance(value, numpy.ndarray):
        types[path], value = "array", value.tolist()
    elif type(value) in (set, frozenset):
        types[path], value = type(value).__name__, sorted(value, key=repr)
    elif type(value) is tuple:
        types[path] = "tuple"
    elif type(value) is not list:
        raise SpacheckError(
            f"{path}: a {type(value).__name__} cannot be saved in a counterexample. Use numbers, "
            "text, lists, tuples, sets, dicts or numpy arrays, and build the object in the target."
        )
    return [encode(item, f"{path}[{i}]", types) for i, item in enumerate(value)]


def decode(field: Field, path: str, types: Mapping[str, str], depth: int = 0) -> Any:
    if depth > MAX_NESTING:
        field.fail(f"nested more than {MAX_NESTING} deep")
    value, kind = field.value, types.get(path)
    if isinstance(value, dict):
        entries = field.entries().items()
        return {key: decode(item, f"{path}.{key}", types, depth + 1) for key, item in entries}
    if isinstance(value, list | tuple):
        items = enumerate(field.items())
        value = [decode(item, f"{path}[{i}]", types, depth + 1) for i, item in items]
    if kind is None and isinstance(value, str) and _RATIO.fullmatch(value):
        return float(field.signed())
    if kind is None:
        return float(value) if isinstance(value, Fraction) else value
    if kind in ("fraction", "decimal"):
        field.signed()
    try:
        if kind == "array":
            import numpy

            return numpy.array(value)
        return (_COLLECTIONS | _FROM_TEXT)[kind](value)
    except (KeyError, TypeError, ValueError, ArithmeticError):
        field.fail(f"cannot be read as the {kind!r} that `types` names")


def write_values(market: Market) -> dict[str, Any]:
    """The context and attributes, as a market's file holds them."""
    types: dict[str, str] = {}
    rows = {name: list(row) for name, row in market.attributes.items()}
    context = encode(dict(market.context), "context", types)
    data = {"context": context, "attributes": encode(rows, "attributes", types)}
    return data | {"types": types} if types else data


def read_values(top: Mapping[str, Field], size: int) -> tuple[dict[str, Any], dict[str, Any]]:
    def entries(key: str) -> Iterable[tuple[str, Field]]:
        return top[key].entries().items() if key in top else ()

    types = {path: item.text() for path, item in entries("types")}
    context = {name: decode(item, f"context.{name}", types) for name, item in entries("context")}
    attributes = {}
    for name, row in entries("attributes"):
        row.items(length=size)
        attributes[name] = tuple(decode(row, f"attributes.{name}", types))
    return context, attributes


def fresh_values(market: Market, wanted: Container[str] | None = None) -> dict[str, Any]:
    """The context and attributes as keyword arguments: all of them, or those `wanted`."""
    values = {}
    for name, value in market.context.items():
        if wanted is None or name in wanted:
            values[name] = fresh(value)
    for name, row in market.attributes.items():
        if wanted is None or name in wanted:
            values[name] = fresh(list(row))
    return values
