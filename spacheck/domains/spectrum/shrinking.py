"""Shrinks a spectrum market: fewer channels and parts, then rounder powers and places."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from spacheck.core.market import Market, with_entry
from spacheck.core.market_files import market_to_json
from spacheck.core.numbers import Number, significant, simplest
from spacheck.core.report_forms import highest
from spacheck.domains.spectrum.generation import TINY_NETWORKS
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.layouts import on_a_line
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import Receiver, as_measured
from spacheck.search.edits import REMOVED, edited
from spacheck.search.shrink import Shrinker

_HARD_TO_READ = 3.5  # The effort of one number.
# Each makes a reader wonder whether the fault is only there.
_SAME_PLACE = 0.5  # For a link of no length.
_NO_ROOM = 3.0  # For a tolerance or a limit of zero.


class RadioShrinker(Shrinker[SpectrumMarket]):
    def simplify_terms(self) -> None:
        while self._drop_a_channel() or self.take_first(fewer_channels(self.market)):
            pass
        if self.source.keeps_terms:
            return
        while self.take_first(fewer_parts(self.market)):
            pass
        # Rounding one coordinate at a time seldom keeps a fault, so try whole networks first.
        if max(self.terms_effort(self.market)) > _HARD_TO_READ and self.runner.reads_measured:
            self.take_first(in_round_watts(self.market))
        if max(self.terms_effort(self.market)) > _HARD_TO_READ:
            self.try_tiny_markets()
            self.take_first(on_tiny_networks(self.market) if self.market.heterogeneous else ())
        self.round_terms(fixed=("channels", "demand"), path_loss=(2, 4))

    def _drop_a_channel(self) -> bool:
        """With a bid for each channel, a lie must lose the same one."""
        market = self.market
        if not market.heterogeneous or market.asks or market.goods == 1:
            return False
        return any(self.take_edit(partial(_without, k)) for k in range(market.goods))

    def terms_effort(self, market: SpectrumMarket) -> list[float]:
        network, efforts = market.network, super().terms_effort(market)
        if isinstance(network, GeometricNetwork):
            efforts += [_SAME_PLACE for s in network.stations if s.transmitter in s.receivers]
        rooms = (*network.tolerances, *network.max_interference)
        return efforts + [_NO_ROOM for room in rooms if room <= 0]


def _without(channel: int, market: Market) -> SpectrumMarket:
    assert isinstance(market, SpectrumMarket)
    demands = tuple(min(demand, market.goods - 1) for demand in market.demands)
    kept = [k for k in range(market.goods) if k != channel]
    return market.with_channels(kept)._replace(demands=demands)


def on_tiny_networks(market: SpectrumMarket) -> Iterator[SpectrumMarket]:
    for places, powers in TINY_NETWORKS:
        if len(places) == market.buyers:
            yield market._replace(network=on_a_line(places, powers, market.goods))


def fewer_channels(market: SpectrumMarket) -> Iterator[SpectrumMarket]:
    count = market.network.channels
    subsets = [(0,), (count - 1,), tuple(range(count - 1)), tuple(range(1, count))]
    for kept in dict.fromkeys(subsets):
        if 0 < len(kept) < count and not market.asks:  # An owned one goes only with its seller.
            lost = count - len(kept)
            clipped = tuple(min(demand, len(kept)) for demand in market.demands)
            lowered = tuple(max(1, demand - lost) for demand in market.demands)
            for demands in dict.fromkeys([clipped, lowered]):
                yield market.with_channels(kept)._replace(demands=demands)
    for i, demand in enumerate(market.demands):
        for less in sorted({1, demand - 1} - {0, demand}):
            yield market._replace(demands=with_entry(market.demands, i, less))


def fewer_parts(market: SpectrumMarket) -> Iterator[SpectrumMarket]:
    data = market_to_json(market)
    if "primary" in data:
        yield from edited(market, ("primary",), REMOVED)
        for k in range(len(data["primary"]["limits"])):
            yield from edited(market, ("primary", "limits", k), REMOVED)
    for i, bidder in enumerate(data["bidders"]):
        for r in range(len(bidder["receivers"]) if len(bidder["receivers"]) > 1 else 0):
            yield from edited(market, ("bidders", i, "receivers", r), REMOVED)


def in_round_watts(market: SpectrumMarket) -> Iterator[SpectrumMarket]:
    """The same clashes and ranks in measured form, with no noise and round tolerances."""
    tolerances = market.network.tolerances
    if min(tolerances, default=0) <= 0:
        return
    network, noise = as_measured(market.network), float(market.network.noise)
    scores = [highest(bid) * tolerance for bid, tolerance in zip(market.bids, tolerances)]
    by_size = [10 * (1 + sorted(set(tolerances)).index(t)) for t in tolerances]
    for wanted, digits in [(w, d) for d in (1, 2, 9) for w in ([10] * market.buyers, by_size)]:

        def watts(amount: Number, scale: float, digits: int = digits) -> Number:
            scaled = amount * scale
            return simplest(min(100, significant(scaled, digits)) if scaled > 0.01 else 0)

        def receiver(i: int, old: Receiver, tolerance: int) -> Receiver:
            row = list(old.from_bidders)
            row[i] = row[i] / network.thresholds[i] - noise
            scale = tolerance / tolerances[i]
            return Receiver(tuple(watts(w, scale) for w in row), watts(old.from_primary, scale))

        limits = list(zip(network.limit_exposure, network.max_interference))
        neat = replace(
            network,
            noise=0,
            thresholds=(1,) * market.buyers,
            receivers=tuple(
                tuple(receiver(i, old, wanted[i]) for old in own)
                for i, own in enumerate(network.receivers)
            ),
            limit_exposure=tuple(
                tuple(watts(w, 10 / (most or 1e-100)) for w in row) for row, most in limits
            ),
            max_interference=(10,) * len(limits),
        )
        ranks = [1 + sorted(set(scores)).index(score) for score in scores]
        bids = tuple(round(r * max(wanted) / w) for r, w in zip(ranks, wanted))
        if not market.heterogeneous:
            yield market._replace(network=neat, bids=bids)
        yield market._replace(network=neat)
