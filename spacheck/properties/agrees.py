"""`agrees`: two implementations give the same outcome."""

from dataclasses import dataclass
from typing import Literal

from spacheck.core.case import Answer, Failure, Trial
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import ROUNDING, show
from spacheck.core.outcome import Outcome
from spacheck.properties.base import Breach, Property
from spacheck.properties.slack import money_slack, quantity_slack
from spacheck.properties.utility import units, words_for


@dataclass(frozen=True)
class Comparison:
    compare: Literal["channels", "quantities"] = "channels"
    ties: Literal["exact", "any"] = "exact"


class Agrees(Property):
    name = "agrees"
    summary = "It gives the same outcome as a reference"
    about_money = False

    def __init__(self, declarations: Declarations, comparison: Comparison | None = None) -> None:
        super().__init__(declarations)
        self.comparison = comparison or Comparison()

    @property
    def needs_repeatable_answers(self) -> bool:
        return True

    @property
    def accepts_any_tie_break(self) -> bool:
        return self.comparison.ties == "any" or self.declarations.random == "ties"

    def skip_reason(self) -> str | None:
        if self.declarations.random == "lottery":
            return "two correct lotteries need not draw alike"
        return None

    def breach(self, trial: Trial) -> Breach | None:
        assert trial.reference_outcome is not None
        return self.difference(trial.case.market, trial.outcome, trial.reference_outcome)

    def difference(self, market: Market, mine: Answer, theirs: Answer) -> Breach | None:
        """The first point at which they part: who gets what, in rank order, and then prices."""
        if isinstance(mine, Failure):
            both = isinstance(theirs, Failure)
            return None if both else Breach((), f"The reference answers. The target {mine.message}")
        if isinstance(theirs, Failure):
            return Breach((), f"The target answers. The reference {theirs.message}")
        if mine[:4] == theirs[:4]:
            return None
        order = _best_first(market)
        for i in order:
            if text := self._allocation(market, i, mine, theirs):
                return Breach((i,), f"They first part at {market.name(i)}, which {text}.")
        for i in order:
            if text := self._payment(market, i, mine, theirs):
                return Breach((i,), f"They allocate alike, but {market.name(i)} {text}.")
        return None

    def _allocation(self, market: Market, i: int, mine: Outcome, theirs: Outcome) -> str | None:
        gets, pair = words_for(market, i).gets, (mine.quantities[i], theirs.quantities[i])
        if abs(pair[0] - pair[1]) > quantity_slack(self.declarations, theirs.quantities):
            return _contrast(gets, units(market, pair[0]), units(market, pair[1]))
        if not isinstance(market, SpectrumMarket) or self.comparison.compare == "quantities":
            return None
        assert mine.channels is not None and theirs.channels is not None
        if mine.channels[i] != theirs.channels[i]:
            return _contrast(
                "gets channels", *(str(list(c[i])) for c in (mine.channels, theirs.channels))
            )
        watts = [o.powers[i] if o.powers else market.network.power(i) for o in (mine, theirs)]
        if pair[0] and abs(watts[0] - watts[1]) > ROUNDING * max(watts):  # type: ignore[operator]
            return _contrast("transmits at", *(f"{show(power)} W" for power in watts))
        return None

    def _payment(self, market: Market, i: int, mine: Outcome, theirs: Outcome) -> str | None:
        if mine.payments is None or theirs.payments is None:
            return None
        rows = [
            (market.offers[i], o.quantities[i], o.payments[i]) for o in (mine, theirs) if o.payments
        ]
        slack = self.declarations.rounding + money_slack(self.declarations, market, rows)
        if abs(mine.payments[i] - theirs.payments[i]) <= slack:
            return None
        pays = words_for(market, i).pays
        return _contrast(pays, show(mine.payments[i]), show(theirs.payments[i]))


def _contrast(verb: str, mine: str, theirs: str) -> str:
    return f"{verb} {mine} in the target and {theirs} in the reference"


def _best_first(market: Market) -> list[int]:
    """The order in which most auctions serve bidders: an early difference causes the later ones."""
    if isinstance(market, SpectrumMarket):
        keys = [-bid * weight for bid, weight in zip(market.bids, market.network.tolerances)]
    else:
        keys = [-bid for bid in market.bids] + list(market.asks)
    return sorted(range(market.size), key=keys.__getitem__)
