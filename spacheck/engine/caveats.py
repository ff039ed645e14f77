"""What a clean result leaves out that its reader may well think it covers."""

import reprlib
from collections.abc import Collection
from typing import Any

from spacheck.core.declarations import FIXTURE, Declarations, is_drawn
from spacheck.core.numbers import Number
from spacheck.core.registry import VALUATIONS, domain_for, kinds
from spacheck.properties.payments import BudgetBalanced
from spacheck.targets.target import Target


def _defaults(target: Target) -> dict[str, Any]:
    declared = target.declarations
    given = ("seed", *["items"] * VALUATIONS[declared.valuation].has_items)
    given += (FIXTURE,) if declared.setup else ()
    given += (*kinds()[declared.kind].inputs, *declared.context, *declared.attributes)
    return {
        name: value
        for name, value in target.parameter_defaults.items()
        if name not in given and isinstance(value, Number | str | tuple | list | None)
    }


def fixed_defaults(target: Target) -> list[str]:
    """Parameters that were never varied, such as "reserve = 0"."""
    return [f"{name} = {repr(value)[:40]}" for name, value in _defaults(target).items()]


def held_fixed(target: Target) -> list[str]:
    declared = target.declarations
    values = {**_defaults(target), **declared.context, **declared.attributes}
    fixed = ((name, value) for name, value in values.items() if not is_drawn(value))
    return [f"{name} other than {reprlib.repr(value)}" for name, value in fixed]


def lies_left_out(declared: Declarations, judged: Collection[str]) -> list[str]:
    """Each is taken to be public, unless another of the `judged` properties tries lies about it."""
    tells = {declared.max_quantity: "demand-truthful", declared.owner: "false-name-proof"}
    tells |= dict.fromkeys(declared.private, "truthful")
    terms = [
        *domain_for(declared.kind).reported,
        *((name, tells.get(name, "")) for name in declared.attributes),
    ]
    return [f"lies about {term}" for term, tried_by in terms if tried_by not in judged]


def limits_not_named(declared: Declarations) -> tuple[str, ...]:
    """A market's `sizes` or `supply` binds nothing until a declaration names it."""
    keys = dict.fromkeys(("size", "sizes"), "max_quantity") | {"at_market": "no_limit"}
    keys |= {"supply": "supply", "reserve": "reserve"}
    return tuple(
        f"the market's {name} (--set {key}={name})"
        for name, key in keys.items()
        if name in {*declared.context, *declared.attributes} and getattr(declared, key) is None
    )


def unclaimed_budget(target: Target) -> list[str]:
    declared = target.declarations
    has_one = declared.budget is not None or "budget" in declared.context
    applies = has_one and BudgetBalanced(declared).skip_reason() is None
    if applies and BudgetBalanced.name not in declared.claimed:
        return [f"The budget is checked only if `{BudgetBalanced.name}` is claimed."]
    return []


def search_caveats(target: Target) -> tuple[str, ...]:
    fixed = fixed_defaults(target)
    notes = [f"Only tried with {', '.join(fixed)}; declare `context` for more."] if fixed else []
    return (*notes, *unclaimed_budget(target))
