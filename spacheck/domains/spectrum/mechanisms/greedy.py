"""Carries out the rank and admit rules on one market."""

from collections.abc import Iterable

from spacheck.core.numbers import Amount, Number, exact
from spacheck.domains.spectrum.mechanisms.fit_tests import fits
from spacheck.domains.spectrum.mechanisms.rules import Admit, Profile, Rank
from spacheck.domains.spectrum.mechanisms.spa import Groups
from spacheck.domains.spectrum.view import SpectrumView


class Greedy:
    def __init__(self, market: SpectrumView, rank: Rank, admit: Admit) -> None:
        self.market = market
        self.admit = admit
        self.reserve = self.constant(admit.reserve)
        self.weights = {
            i: rank.weight(Profile(i, tolerance, market.demands[i], market.channels))
            for i, tolerance in enumerate(market.tolerances)
            if tolerance >= 0
        }
        self.scores = {i: market.bids[i] * weight for i, weight in self.weights.items()}
        entrants = [i for i, w in self.weights.items() if w >= 0 and self._meets_reserve(i)]
        if rank.ties == "later":
            entrants.reverse()
        keys = self.scores
        if rank.decimals is not None:
            keys = {i: round(score, rank.decimals) for i, score in keys.items()}
        self.ranking = sorted(entrants, key=keys.__getitem__, reverse=rank.order == "descending")

    def constant(self, number: Number) -> Amount:
        """In the market's own arithmetic, so that a bid of 0.1 meets a reserve of 0.1."""
        return number if isinstance(number, int) else self.market.number(exact(number))

    def _meets_reserve(self, i: int) -> bool:
        bid = self.market.bids[i]
        if self.admit.at_reserve == "refused":
            return bool(bid > self.reserve)
        return self.admit.reserve == 0 or bool(bid >= self.reserve)

    def empty_groups(self) -> Groups:
        return [[] for _ in range(self.market.channels)]

    def channels_for(self, groups: Groups, i: int) -> list[int]:
        market, admit = self.market, self.admit
        free = [k for k, group in enumerate(groups) if fits(admit.test, market, group, i, k)]
        if admit.channels == "highest":
            free.reverse()
        elif admit.channels != "lowest":
            free.sort(key=lambda k: len(groups[k]), reverse=admit.channels == "fullest")
        demand = market.demands[i]
        return sorted(free[:demand]) if admit.demand == "partial" or len(free) >= demand else []

    def allocate(self, bidders: Iterable[int]) -> list[list[int]]:
        groups = self.empty_groups()
        channels: list[list[int]] = [[] for _ in self.market.bids]
        for i in bidders:
            channels[i] = self.channels_for(groups, i)
            for k in channels[i]:
                groups[k].append(i)
        return channels
