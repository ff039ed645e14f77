"""Calls a user's rules, such as `assume`, with the values that their parameters name."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from spacheck.core.awards import award_for_rules
from spacheck.core.calling import call_by_name
from spacheck.core.context_values import fresh_values
from spacheck.core.declarations import Declarations
from spacheck.core.domain import Delivery, Usage
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_for, domain_of, kinds, valuation_for
from spacheck.core.report_forms import written
from spacheck.errors import SpacheckError


def call_rule(
    rule: Callable[..., Any],
    role: str,
    declarations: Declarations,
    market: Market,
    outcome: Outcome | None = None,
) -> bool:
    """Whether a precondition or a user's property holds. A failed `assert` means no."""
    answer = call_by_name(rule, role, _available(declarations, market, outcome), may_assert=True)
    if answer is None and not has_assertions(rule):
        raise SpacheckError(f"{role} returned None; it should return True or False")
    try:
        return answer is None or bool(answer)
    except ValueError as error:  # An array.
        raise SpacheckError(f"{role} should return True or False: {error}") from None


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
    bids = [written(report, float, money) for report in market.offers[: market.buyers]]
    available: dict[str, Any] = {"bids": bids, **({"items": market.goods} if market.goods else {})}
    inputs = domain.inputs(market, Delivery(float, money, integer, Usage()))
    available |= dict(zip(domain.parameters, inputs)) | fresh_values(market)
    if outcome is not None:
        available["quantities"] = list(map(award_for_rules, outcome.awards or outcome.quantities))
        available["payments"] = None if outcome.payments is None else list(outcome.payments)
        if outcome.channels is not None:
            available["channels"] = list(map(list, outcome.channels))
    return available


def admits(declarations: Declarations, market: Market) -> bool:
    """Whether the target has said that it can take this market."""
    if not allows_size(declarations, market):
        return False
    valuation = valuation_for(declarations)
    if not all(map(valuation.allows, market.offers)):
        return False
    if not valuation.is_scalar and any(valuation.flaw(market, i) for i in range(market.size)):
        return False
    assume = declarations.assume
    return assume is None or call_rule(assume, "`assume`", declarations, market)


def allows_size(declarations: Declarations, market: Market) -> bool:
    kind = kinds()[declarations.kind]
    sides = kind.side_sizes(market)
    if sum(sides) < market.size or not all(map(within, sides, kind.side_bounds(declarations))):
        return False
    bounds = domain_for(declarations.kind).goods_bounds(declarations)
    return not market.goods or within(market.goods, bounds)


def within(count: int, bounds: tuple[int, int | None]) -> bool:
    return bounds[0] <= count and (bounds[1] is None or count <= bounds[1])
