"""Calls a user's rules, such as `assume`, with the values that their parameters name."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from spacheck.core.context_values import fresh_values
from spacheck.core.declarations import Declarations
from spacheck.core.domain import Delivery, Usage
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_of, kinds, valuation_for
from spacheck.errors import SpacheckError, suggestion


@functools.lru_cache(maxsize=256)
def parameter_names(function: Callable[..., Any]) -> dict[str, bool]:
    """Whether each named parameter is required. `**kwargs` appears as "**"."""
    return {
        "**" if p.kind is p.VAR_KEYWORD else name: p.default is p.empty and p.kind < p.VAR_KEYWORD
        for name, p in inspect.signature(function).parameters.items()
        if p.kind is not p.VAR_POSITIONAL
    }


def call_rule(
    rule: Callable[..., Any],
    role: str,
    declarations: Declarations,
    market: Market,
    outcome: Outcome | None = None,
) -> bool:
    """Whether a precondition or a user's property holds. A failed `assert` means no."""
    available = _available(declarations, market, outcome)
    wanted = parameter_names(rule)
    for name, required in wanted.items():
        if required and name not in available:
            raise SpacheckError(f"{role} takes an unknown {name!r}.{suggestion(name, available)}")
    arguments = {name: v for name, v in available.items() if name in wanted or "**" in wanted}
    try:
        answer = rule(**arguments)
        if answer is None and not has_assertions(rule):
            raise SpacheckError(f"{role} returned None; it should return True or False")
        return answer is None or bool(answer)
    except AssertionError:
        return False
    except SpacheckError:
        raise
    except Exception as error:
        shown = {name: v for name, v in arguments.items() if name != "market"}
        raise SpacheckError(f"{role} raised {error!r} on {shown}") from None


@functools.lru_cache(maxsize=256)
def has_assertions(rule: Callable[..., Any]) -> bool:
    """A rule that neither returns nor asserts anything would pass every market."""
    try:
        return "assert" in inspect.getsource(rule)
    except (OSError, TypeError):
        return True


def _available(
    declarations: Declarations, market: Market, outcome: Outcome | None
) -> dict[str, Any]:
    integer = declarations.money == "integer"

    def money(offer: Amount) -> Amount:
        return (int if integer else float)(offer) if isinstance(offer, Number) else offer

    domain = domain_of(market)
    available: dict[str, Any] = {"bids": list(map(money, market.offers[: market.buyers]))}
    inputs = domain.inputs(market, Delivery(float, money, integer, Usage()))
    available |= dict(zip(domain.parameters, inputs)) | fresh_values(market)
    if outcome is not None:
        available["quantities"] = list(outcome.quantities)
        available["payments"] = None if outcome.payments is None else list(outcome.payments)
        if outcome.channels is not None:
            available["channels"] = list(map(list, outcome.channels))
    return available


def admits(declarations: Declarations, market: Market) -> bool:
    """Whether the target has said that it can take this market."""
    if not allows_size(declarations, market):
        return False
    if not all(map(valuation_for(declarations).allows, market.offers)):
        return False
    assume = declarations.assume
    return assume is None or call_rule(assume, "`assume`", declarations, market)


def allows_size(declarations: Declarations, market: Market) -> bool:
    kind = kinds()[declarations.kind]
    sides = kind.side_sizes(market)
    if sum(sides) < market.size or not all(map(within, sides, kind.side_bounds(declarations))):
        return False
    return not market.goods or within(market.goods, declarations.channels)


def within(count: int, bounds: tuple[int, int | None]) -> bool:
    return bounds[0] <= count and (bounds[1] is None or count <= bounds[1])
