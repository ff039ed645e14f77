"""A spectrum auction assembled from rules."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.mechanisms.greedy import Greedy
from spacheck.domains.spectrum.mechanisms.pricing import Pricing
from spacheck.domains.spectrum.mechanisms.rules import Admit, Price, Rank
from spacheck.domains.spectrum.mechanisms.spa import spa_m, spa_s
from spacheck.domains.spectrum.view import SpectrumView


@dataclass(frozen=True)
class Mechanism:
    """A target like any other. `Mechanism()` is SPA-S."""

    rank: Rank = field(default_factory=Rank)
    admit: Admit = field(default_factory=Admit)
    price: Price = field(default_factory=Price)

    def __call__(self, market: SpectrumView) -> Clearing:
        greedy = Greedy(market, self.rank, self.admit)
        return Pricing(greedy, self.price, greedy.allocate(greedy.ranking)).settle()


def rules_of(function: Callable[..., Any]) -> Mechanism | None:
    """The rules that a function is known to follow. A subclass or a wrapper may do anything."""
    if type(function) is Mechanism:
        return function
    if function is spa_s:
        return Mechanism()
    return Mechanism(admit=Admit(demand="partial")) if function is spa_m else None


def spa_form(function: Callable[..., Any]) -> bool | None:
    """False for SPA-S and True for SPA-M, as the fast engine's `partial`. Otherwise None."""
    rules = rules_of(function)
    if rules == Mechanism():
        return False
    return True if rules == Mechanism(admit=Admit(demand="partial")) else None
