"""`agrees`: two implementations give the same outcome."""

from dataclasses import dataclass
from typing import Literal

from spacheck.core.awards import awards_differ, show_award
from spacheck.core.case import Answer, Failure, Trial
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import show
from spacheck.core.outcome import Outcome
from spacheck.properties.base import Property
from spacheck.properties.constraints import Breach
from spacheck.properties.wording import units, words_for


@dataclass(frozen=True)
class Comparison:
    compare: Literal["channels", "quantities"] = "channels"
    ties: Literal["exact", "any"] = "exact"


class Agrees(Property):
    name = "agrees"
    summary = "It gives the same outcome as a reference"
    needs = "reference"
    about_money = False

    def __init__(self, declarations: Declarations, comparison: Comparison | None = None) -> None:
        super().__init__(declarations)
        self.comparison = comparison or Comparison()
        self.accepts_any_tie_break = self.comparison.ties == "any" or declarations.random == "ties"

    @property
    def needs_repeatable_answers(self) -> bool:
        return True

    def skip_reason(self) -> str | None:
        if self.declarations.random == "lottery":
            return "two correct lotteries need not draw alike"
        return None

    def left_out(self) -> list[str]:
        ties = ["differences between allocations of the same welfare"]
        return [] if self.valuation.is_scalar else ties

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
        if mine[:4] == theirs[:4] and mine.awards == theirs.awards:
            return None
        # In the order in which most auctions serve them: an early difference causes later ones.
        ranks = self.valuation.ranks(market)
        turns = [rank if market.is_seller(i) else -rank for i, rank in enumerate(ranks)]
        order = sorted(range(market.size), key=turns.__getitem__)
        for i in order:
            if text := self._allocation(market, i, mine, theirs):
                return Breach((i,), f"They first part at {market.name(i)}, which {text}.")
        for i in order:
            if text := self._payment(market, i, mine, theirs):
                return Breach((i,), f"They allocate alike, but {market.name(i)} {text}.")
        return None

    def _allocation(self, market: Market, i: int, mine: Outcome, theirs: Outcome) -> str | None:
        gets, pair = words_for(market, i).gets, (mine.quantities[i], theirs.quantities[i])
        slack = self.valuation.quantity_slack(theirs.quantities)
        awards = mine.award(i), theirs.award(i)
        if mine.awards and self.comparison.compare == "channels" and awards_differ(*awards, slack):
            return _contrast(gets, *map(show_award, awards))
        if abs(pair[0] - pair[1]) > slack:
            return _contrast(gets, units(market, pair[0]), units(market, pair[1]))
        if self.comparison.compare == "quantities":
            return None
        named = i < market.buyers
        if named and mine.channels and theirs.channels and mine.channels[i] != theirs.channels[i]:
            lists = (str(list(channels[i])) for channels in (mine.channels, theirs.channels))
            return _contrast(f"gets {market.unit}s", *lists)
        words = self.constraints.difference(market, i, mine, theirs)
        return _contrast(*words) if words else None

    def _payment(self, market: Market, i: int, mine: Outcome, theirs: Outcome) -> str | None:
        if mine.payments is None or theirs.payments is None:
            return None
        rows = [
            (market.offers[i], o.quantities[i], o.payments[i]) for o in (mine, theirs) if o.payments
        ]
        slack = self.declarations.rounding + self.valuation.money_slack(market, rows)
        if abs(mine.payments[i] - theirs.payments[i]) <= slack:
            return None
        pays = words_for(market, i).pays
        return _contrast(pays, show(mine.payments[i]), show(theirs.payments[i]))


def _contrast(verb: str, mine: str, theirs: str) -> str:
    return f"{verb} {mine} in the target and {theirs} in the reference"
