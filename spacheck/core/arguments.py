"""The values that a user's function can ask for by naming its parameters."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome
from spacheck.core.structures import fresh
from spacheck.domains.spectrum.view import SpectrumView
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

    def as_list(offers: tuple[Number, ...]) -> list[Any]:
        plain = int if integer else float
        return [plain(offer) if isinstance(offer, Number) else offer for offer in offers]

    available: dict[str, Any] = {"bids": as_list(market.bids)}
    if isinstance(market, SpectrumMarket):
        available["market"] = market.own_view() or SpectrumView(market, integer_bids=integer)
    else:
        available["asks"] = as_list(market.asks)
        available |= fresh(dict(market.context))
        available |= {name: fresh(list(row)) for name, row in market.attributes.items()}
    if outcome is not None:
        available["quantities"] = list(outcome.quantities)
        available["payments"] = None if outcome.payments is None else list(outcome.payments)
        if outcome.channels is not None:
            available["channels"] = list(map(list, outcome.channels))
    return available


def admits(declarations: Declarations, market: Market) -> bool:
    """Whether the target has said that it can take this market."""
    if not declarations.allows_size(market):
        return False
    if not all(map(declarations.allows_offer, market.offers)):
        return False
    assume = declarations.assume
    return assume is None or call_rule(assume, "`assume`", declarations, market)
