"""Which targets have a model. A rule or an option that is not listed here has none."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any

from spacheck.domains.spectrum.mechanisms.assembled import Mechanism, rules_of
from spacheck.domains.spectrum.mechanisms.rules import Admit, Price, Rank
from spacheck.targets.python import PythonTarget

Accepts = Callable[[Any], bool]


def _one_of(*options: str | bool | None) -> Accepts:
    return lambda value: any(type(value) is type(o) and value == o for o in options)


def _is_number(value: Any) -> bool:
    return type(value) in (int, Fraction) or (type(value) is float and math.isfinite(value))


# The other fit tests read received powers, and the model knows only which groups are feasible.
_FIT_TESTS = ("sinr", "pairs", "before-adding")

ENCODED: Mapping[type, Mapping[str, Accepts]] = {
    Mechanism: {
        "rank": lambda rule: type(rule) is Rank,
        "admit": lambda rule: type(rule) is Admit,
        "price": lambda rule: type(rule) is Price,
    },
    Rank: {
        "weight": callable,
        "ties": _one_of("earlier", "later"),
        "order": _one_of("descending", "ascending"),
        "decimals": _one_of(None),
    },
    Admit: {
        "demand": _one_of("whole", "partial"),
        "channels": _one_of("lowest", "highest", "fullest", "emptiest"),
        "test": _one_of(*_FIT_TESTS),
        "reserve": _is_number,
        "at_reserve": _one_of("admitted", "refused"),
    },
    Price: {
        "rule": _one_of(
            "critical", "own-bid", "next-ranked", "last-winner", "first-conflict", "externality"
        ),
        "rivals": _one_of("reallocated", "as-allocated"),
        "test": _one_of(None, *_FIT_TESTS),
        "lookahead": lambda value: value is None or (type(value) is int and value >= 0),
        "charge": _one_of(
            "each-lost-channel", "one-early", "each-assignment", "once-per-rival", "first-rival"
        ),
        "quote": _one_of("score", "unguarded-score", "raw-bid", "unsorted"),
        "factor": _is_number,
        "winner_fee": _is_number,
        "entry_fee": _is_number,
        "charges_reserve": _one_of(True, False),
    },
}


def obstacle(target: PythonTarget) -> str | None:
    """Why there is no model for this target, or None."""
    rules = rules_of(target.function)
    if rules is None:
        return "it is not assembled from the Rank, Admit and Price rules"
    for rule in (rules, rules.rank, rules.admit, rules.price):
        for field in fields(rule):
            value, accepts = getattr(rule, field.name), ENCODED[type(rule)].get(field.name)
            if accepts is None or not accepts(value):
                return f"the model does not encode {type(rule).__name__}({field.name}={value!r})"
    if target.declarations.heterogeneous:
        return "the model has one bid for all channels"
    if target.declarations.assume is not None:
        return "the model cannot tell which markets the declared `assume` rule accepts"
    return None
