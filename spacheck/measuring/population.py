"""The markets that means are taken over. A run's number fixes its market, for every target."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TypeVar

from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import Amount, Number, absolute, counted, significant
from spacheck.core.priors import Prior
from spacheck.core.report_forms import map_amounts
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.user_rules import admits, within
from spacheck.errors import SpacheckError
from spacheck.search.runner import Runner
from spacheck.search.sources import GeneratedMarkets

_TRIES = 2000  # To draw a value, or a market, that the declarations allow.
_ROUNDED_BY = 0.03  # At most, as a share of the prior's spread.

_Item = TypeVar("_Item")


def shuffled(own: Iterable[_Item], seed: int) -> list[_Item]:
    """A mean may stop part of the way through a log, which must not be just its beginning."""
    order = SeededRng(seed, "order")
    return sorted(own, key=lambda _: order.between(0, 1))


class Population:
    """The user's own markets give the terms, if there are any, and the prior gives the values."""

    def __init__(self, runner: Runner, seed: int, own: Sequence[Market] = ()) -> None:
        self.declarations = declared = runner.declarations
        self.valuation, self.seed, self.own = runner.valuation, seed, own
        if not (declared.prior or own):
            raise SpacheckError(
                f"{runner.target.name} declares no `prior`, so there are no markets to take a mean "
                "over. Add --set 'prior={\"uniform\": [0, 1]}', or give your own with --on"
            )
        # Whether each market needs running just once.
        self.is_finite = not (declared.prior or any(t.declarations.random for t in runner.targets))
        self._good = runner.domain.good
        self._goods = runner.domain.goods_bounds(declared)
        self._source = None if own else runner.domain.part(GeneratedMarkets)(self.valuation, seed)
        self._sides = self._side_bounds(self._source) if self._source else []
        self.redrawn = False  # Whether the declarations have ruled out a part of the prior.

    def _side_bounds(self, source: GeneratedMarkets) -> list[tuple[int, int]]:
        """A bound that is left open is closed at the smallest market with competition in it."""
        bounds, prior = source.kind.side_bounds(self.declarations), self.declarations.prior
        if isinstance(prior, tuple):
            for first in sorted(range(len(prior) + 1), key=lambda k: abs(2 * k - len(prior))):
                sizes = [first, len(prior) - first] if len(bounds) == 2 else [len(prior)]
                if all(low <= n <= (high or n) for n, (low, high) in zip(sizes, bounds)):
                    return [(size, size) for size in sizes]
            raise SpacheckError(
                f"`prior` lists {len(prior)} bidders, which `bidders` does not allow"
            )
        usual = source.usual_size
        if most := source.variables.most_bidders:
            usual = most // len(bounds)
        return [(low, high) if high else (max(low, usual),) * 2 for low, high in bounds]

    def can_give(self, market: Market, party: Sequence[int]) -> bool:
        """Whether its size, and the party's values, can be drawn."""
        sizes = self._source.kind.side_sizes(market) if self._source else ()
        if not (admits(self.declarations, market) and all(map(within, sizes, self._sides))):
            return False
        singles = party if self.valuation.is_scalar else ()
        return all(self._has(self.prior_of(market, i), market.offers[i]) for i in singles)

    def _has(self, prior: Prior, amount: Number) -> bool:
        clip = self.valuation.offers.clip
        if prior.is_discrete:
            return any(math.isclose(clip(value), amount) for value in prior.values)
        return clip(prior.quantile(0)) <= amount <= clip(prior.quantile(1))

    def rounded(self, market: Market, bidder: int, report: Amount) -> Amount:
        """To as few digits as still tell the prior's values apart, and at least two."""
        prior, offers = self.prior_of(market, bidder), self.valuation.offers
        spread = offers.clip(prior.quantile(0.9)) - offers.clip(prior.quantile(0.1))
        if offers.high is not None:
            spread = min(spread, offers.high - offers.low)

        def rounded(amount: Number) -> Number:
            neat = (offers.clip(significant(amount, digits)) for digits in range(2, 17))
            near = (x for x in neat if absolute(x - amount) <= _ROUNDED_BY * spread)
            return next((x for x in near if self._has(prior, x)), amount)

        if prior.is_discrete:
            return report
        return self.valuation.tidy(map_amounts(rounded, report), market.is_seller(bidder))

    def market(self, run: int, stream: str = "") -> Market:
        for attempt in range(_TRIES if self.declarations.prior else 1):
            market = self._terms(run, SeededRng(self.seed, stream, "terms", run, attempt))
            rng = SeededRng(self.seed, stream, "values", run, attempt)
            if not self.declarations.prior:
                return market
            market = market.with_offers([self.report(market, i, rng) for i in range(market.size)])
            if self.declarations.assume is None or admits(self.declarations, market):
                return market
            self.redrawn = True
        raise SpacheckError(f"`assume` ruled out {_TRIES:,} markets of the prior in a row")

    def _terms(self, run: int, rng: Rng) -> Market:
        if self._source is None:
            return self.own[run % len(self.own)]
        low, high = self._goods
        goods = rng.whole(low, high) if high else max(low, 2)
        market = self._source.typical(rng, [rng.whole(*side) for side in self._sides], goods)
        return self._source.variables.drawn_for(market, rng, evenly=True)

    def prior_of(self, market: Market, bidder: int) -> Prior:
        prior = self.declarations.prior
        assert prior
        if isinstance(prior, tuple) and len(prior) != market.size:
            raise SpacheckError(
                f"`prior` lists {len(prior)} bidders, and a market has {market.size}"
            )
        return prior[bidder] if isinstance(prior, tuple) else prior

    def amount(self, prior: Prior, rng: Rng, share: float | None = None) -> Number:
        low, high = self.declarations.range
        if low >= 0 and prior.quantile(0) < 0:
            raise SpacheckError(f"`prior`: {prior} goes below 0; declare a `range` that does too")
        for _ in range(_TRIES):
            amount = prior.quantile(rng.between(0, 1) if share is None else share)
            if low <= amount and (high is None or amount <= high):
                return self.valuation.offers.clip(amount)
            self.redrawn, share = True, None
        raise SpacheckError(f"`prior`: {prior} gives next to no value within `range`")

    def report(self, market: Market, bidder: int, rng: Rng, share: float | None = None) -> Amount:
        """Of the form that it has now. `share` fixes the draw of a single number."""
        prior, report = self.prior_of(market, bidder), market.offers[bidder]
        share = None if isinstance(report, tuple) else share
        drawn = map_amounts(lambda _: self.amount(prior, rng, share), report)
        return self.valuation.tidy(drawn, market.is_seller(bidder))

    def with_other_rivals(
        self, market: Market, kept: Collection[int], rng: Rng, share: float | None = None
    ) -> Market:
        """All that is private is drawn afresh. `share` fixes the draw of the first rival."""
        rivals = [i for i in range(market.size) if i not in kept]
        offers = list(market.offers)
        for i in rivals:
            offers[i] = self.report(market, i, rng, share if i == rivals[0] else None)
        attributes = dict(market.attributes)
        for name in self.declarations.private if self._source else ():
            assert self._source is not None
            for i in rivals if (variable := self._source.variables.attributes.get(name)) else ():
                assert variable is not None
                attributes[name] = with_entry(attributes[name], i, variable.draw(rng, evenly=True))
        return market.with_offers(offers).with_values(market.context, attributes)

    def __str__(self) -> str:
        prior = self.declarations.prior
        values = "; ".join(map(str, prior)) if isinstance(prior, tuple) else prior
        if self._source is None:
            yours = f"your {counted(len(self.own), 'market')}"
            return f"{yours}, with values from {values}" if prior else yours
        kind = self._source.kind
        nouns = ["buyer"] * kind.buyers + ["seller"] * kind.sellers
        sides = (
            f"{low} to " * (low < high) + counted(high, noun)
            for (low, high), noun in zip(self._sides, nouns)
        )
        text = " and ".join(sides)
        if self._source.variables.most_bidders or not self.market(0).goods:
            return f"{text}, with values from {values}"
        low, high = self._goods
        goods = f"{low} to " * (low < (high or low)) + counted(high or max(low, 2), self._good)
        return f"{text}, {goods}{self._source.typical_terms}, with values from {values}"
