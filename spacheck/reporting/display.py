"""What the reports need to know of a kind of market. None of it imports a library to draw with."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Generic, cast

from spacheck.core.awards import show_award
from spacheck.core.declarations import Declarations
from spacheck.core.market import M, Market
from spacheck.core.numbers import counted, show
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_of, valuation_for
from spacheck.core.result import Counterexample
from spacheck.core.several.base import Several
from spacheck.core.valuation import Valuation
from spacheck.reporting.blocks import Block
from spacheck.reporting.figures.offers import offers_figure
from spacheck.reporting.figures.reports import reports_figure
from spacheck.reporting.figures.shapes import Figure


class Display(Generic[M]):
    """A reader must be able to check a counterexample by hand, so show every term that matters."""

    def describe(self, market: M) -> str:
        sides = {"buyer": market.buyers, "seller": market.size - market.buyers}
        text = " and ".join(counted(n, noun) for noun, n in sides.items() if n) or "No bidders"
        values = ", ".join(f"{name} = {_value(value)}" for name, value in market.context.items())
        text += f", {counted(market.goods, market.unit)}" if market.goods else ""
        legend = self.valuation_of(market).legend
        return f"{text}{'; ' * bool(values)}{values}. {legend}".rstrip()

    def valuation_of(self, market: M) -> Valuation:
        """Enough of one to read its reports."""
        return valuation_for(Declarations(valuation=market.valuation or Declarations.valuation))

    def in_brief(self, market: M) -> str:
        """On one line, for a market that gets no table."""
        bidders = range(market.size)
        parts = [f"offers {', '.join(map(show, market.offers))}"]
        if 0 < market.buyers < market.size:
            parts[0] += f", the first {market.buyers} from buyers"
        parts += [f"{n} {', '.join(map(term, bidders))}" for n, term in self.terms(market).items()]
        parts += [f"{name} = {_value(value)}" for name, value in market.context.items()]
        return "; ".join(parts)

    def terms(self, market: M) -> Mapping[str, Callable[[int], str]]:
        """Columns to put beside the offers: for each heading, what it says of a bidder."""
        rows = market.attributes
        return {name: partial(lambda row, i: _value(row[i]), row) for name, row in rows.items()}

    def award(self, outcome: Outcome, bidder: int) -> str:
        return show_award(outcome.award(bidder))

    def appendix(self, market: M, target: str) -> Iterable[Block]:
        """Whatever else it takes to check a counterexample."""
        return ()

    def figures(self, example: Counterexample) -> Iterable[Figure]:
        """For the HTML page. The example has bidders."""
        if isinstance(valuation := self.valuation_of(cast(M, example.market)), Several):
            return [reports_figure(example, valuation)]
        return [offers_figure(example)]


def display_for(market: Market) -> Display[Any]:
    return domain_of(market).part(Display)()


def _value(value: Any) -> str:
    return show(value) if type(value) is int else repr(value)[:200]
