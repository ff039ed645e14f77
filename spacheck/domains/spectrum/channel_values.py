"""`heterogeneous`: a value for each channel. The best channels received, up to the demand, count.

A seller's report is still one number, and so may a buyer's be in a file: the same for each channel.
"""

from collections.abc import Iterable, Sequence
from typing import cast

from spacheck.core.awards import Valued
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, significant
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import Bundle, amounts_in, highest, map_amounts
from spacheck.core.rng import Rng
from spacheck.core.several.base import Several, Terms
from spacheck.core.several.items import wrong_count
from spacheck.core.valuation import Valuation
from spacheck.domains.spectrum.market import SpectrumMarket

# Levelling the scores of bidders further apart than this would lose the lesser bids in the slack.
_LEVELLED_WITHIN = 30


def value_on(report: Amount, channel: int) -> Amount:
    return report[channel] if isinstance(report, tuple) else report


def for_each_channel(report: Amount, market: Market) -> tuple[Amount, ...]:
    return report if isinstance(report, tuple) else (report,) * market.goods


def with_declared_bids(rng: Rng, market: SpectrumMarket, valuation: Valuation) -> SpectrumMarket:
    """In place of one number each, if the valuation has one for each channel."""
    if valuation.is_scalar:
        return market
    bids = valuation.reports_for(market, rng)[: market.buyers]
    if market.asks:  # They were drawn to suit the bids that it has.
        bids = list(map(valuation.at_level, bids, market.bids))
    return market._replace(bids=tuple(bids))


class ChannelValues(Several):
    has_items = True
    parts = "a value for each channel"
    legend = "Each list has a value for each channel; a buyer uses its best, up to what it wants."

    # What a report is.

    def allows(self, report: Amount) -> bool:
        return all(map(self.numbers.allows, amounts_in(report)))

    def flaw(self, market: Market, bidder: int) -> str | None:
        return wrong_count(for_each_channel(market.offers[bidder], market), market)

    def blank(self, market: Market, rng: Rng) -> Amount:
        return (0,) * market.goods

    def tidy(self, report: Amount, selling: bool) -> Amount:
        return value_on(report, 0) if selling else report

    def reports_for(self, market: Market, rng: Rng) -> list[Amount]:
        reports, weights = super().reports_for(market, rng), market.weights or ()
        best = max(weights, default=0)
        if rng.chance(50) and 0 < best <= _LEVELLED_WITHIN * min(weights):
            # Then close amounts give close ranks, in an auction that ranks by bid x tolerance.
            return [self._scaled(x, best / weight) for x, weight in zip(reports, weights)]
        return reports

    def _scaled(self, report: Amount, factor: float) -> Amount:
        return map_amounts(lambda x: self.offers.clip(significant(x * factor, 6)), report)

    def ties_in(self, market: Market) -> int:
        rows = zip(market.offers, market.weights or ())
        scores = [tuple(x * weight for x in for_each_channel(bid, market)) for bid, weight in rows]
        tied = (len(each) - len({significant(x, 9) for x in each}) for each in zip(*scores))
        return max(super().ties_in(market), sum(tied))

    # What an award is, and is worth. A buyer's is its channels, and a seller's how many it sold.

    def award_of(self, outcome: Outcome, bidder: int) -> Amount:
        channels = outcome.channels or ()
        return Bundle(channels[bidder]) if bidder < len(channels) else outcome.quantities[bidder]

    def no_award(self, market: Market) -> Amount:
        return Bundle()

    def joined(self, awards: Sequence[Amount]) -> Amount:
        if not isinstance(awards[0], Bundle):
            return sum(awards)
        return Bundle(sorted({channel for award in awards for channel in award}))

    def terms(self, report: Amount, award: Amount, selling: bool) -> Terms:
        if selling:
            return [(report, award)]
        return [(value, 1) for value in sorted((value_on(report, k) for k in award), reverse=True)]

    def valued_part(self, market: Market, bidder: int, award: Amount) -> Amount:
        terms = super().valued_part(market, bidder, award).terms
        demand = cast(SpectrumMarket, market).demand(bidder, self.declarations)
        useless = len(terms) < demand and self.declarations.valuation == "single-minded"
        return Valued(award, () if useless else terms[:demand])

    def labelled(self, report: Amount, award: Amount) -> Iterable[tuple[str, bool]]:
        if not isinstance(report, tuple):
            return [("", bool(award))]
        return ((f"ch {k}", k in award) for k in range(len(report)))

    def left_out(self) -> list[str]:
        return ["one number as the bid for all channels", *super().left_out()]

    # Which lies are near, and how a report shrinks.

    def lie(self, market: Market, bidder: int, rng: Rng, *, neat: bool) -> Amount:
        spread = market.with_offer(bidder, self._spread(market, bidder))
        return super().lie(spread, bidder, rng, neat=neat)

    def _spread(self, market: Market, bidder: int) -> Amount:
        return self.tidy(for_each_channel(market.offers[bidder], market), market.is_seller(bidder))

    def overbid(self, market: Market) -> Number:
        """Enough for the least tolerant bidder too, within reason."""
        weights = [weight for weight in market.weights or () if weight > 0] or [1]
        handicap = min(_LEVELLED_WITHIN, max(weights) / min(weights))
        most = min(self.offers.ceiling(market), super().overbid(market) * round(handicap))
        return self.offers.clip(max(most, *map(highest, market.offers)))

    def plain_reports(self, market: Market, rng: Rng) -> list[Amount]:
        lists = [for_each_channel(report, market) for report in market.offers]
        return super().plain_reports(market.with_offers(lists), rng)
