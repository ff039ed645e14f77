"""Carries out a price rule on one allocation."""

from spacheck.core.numbers import Amount
from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.mechanisms.fit_tests import fits
from spacheck.domains.spectrum.mechanisms.greedy import Greedy
from spacheck.domains.spectrum.mechanisms.rules import Price


class Pricing:
    def __init__(self, greedy: Greedy, price: Price, channels: list[list[int]]) -> None:
        self.greedy = greedy
        self.market = greedy.market
        self.price = price
        self.channels = channels
        self.groups = greedy.empty_groups()

    def settle(self) -> Clearing:
        price, constant = self.price, self.greedy.constant
        payments: list[Amount] = [constant(price.entry_fee)] * len(self.channels)
        set_by: list[list[int]] = [[] for _ in self.channels]
        for i in self.greedy.ranking:
            if self.channels[i]:
                amount, set_by[i] = self._charge(i, len(self.channels[i]))
                payments[i] += amount * constant(price.factor) + constant(price.winner_fee)
        return Clearing.of(self.channels, payments, set_by)

    def _charge(self, i: int, won: int) -> tuple[Amount, list[int]]:
        if self.price.rule == "own-bid":
            return won * self.market.bids[i], [i]
        if self.price.rule == "externality":
            return self._externality(i), []
        rivals = self._price_setters(i, won)
        if self.greedy.weights[i] == 0 and self.price.quote != "unguarded-score":
            rivals = []
        quotes = [self._quote(i, q) for q in rivals]
        if self.greedy.admit.reserve and self.price.charges_reserve:
            reserve = self.greedy.reserve
            rivals = [q for q, quote in zip(rivals, quotes) if quote > reserve]
            quotes = [max(quote, reserve) for quote in quotes] + [reserve] * (won - len(quotes))
        return sum(quotes), rivals

    def _quote(self, i: int, rival: int) -> Amount:
        if self.price.quote == "raw-bid":
            return self.market.bids[rival]
        if self.price.quote == "unsorted":
            rival = sorted(self.greedy.ranking)[self.greedy.ranking.index(rival)]
        return self.greedy.scores[rival] / self.greedy.weights[i]

    def _price_setters(self, i: int, won: int) -> list[int]:
        """One rival for each channel that is charged for."""
        ranking = self.greedy.ranking
        below = ranking[ranking.index(i) + 1 :]
        match self.price.rule:
            case "next-ranked":
                return below[:1] * won
            case "last-winner":
                return [q for q in ranking if self.channels[q]][-1:] * won
            case "first-conflict":
                k = self.channels[i][0]
                return [q for q in below if not self.market.feasible([q, i], k)][:1] * won
        critical = self._critical_rivals(i, won)
        if self.price.charge == "first-rival":
            return critical[:1] * won
        return list(dict.fromkeys(critical)) if self.price.charge == "once-per-rival" else critical

    def _critical_rivals(self, i: int, won: int) -> list[int]:
        """Algorithms 2 and 4, with the departures from them that the rule asks for."""
        greedy, price = self.greedy, self.price
        if price.rivals != "stale":
            self.groups = greedy.empty_groups()
        groups, test = self.groups, price.test or greedy.admit.test
        free = {k for k, group in enumerate(groups) if fits(test, self.market, group, i, k)}
        needed = won + (price.charge == "one-early")
        critical = []
        for q in [q for q in greedy.ranking if q != i][: price.lookahead]:
            kept = price.rivals == "as-allocated"
            for k in self.channels[q] if kept else greedy.channels_for(groups, q):
                groups[k].append(q)
                counts = k in free or price.charge == "each-assignment"
                if counts and not fits(test, self.market, groups[k], i, k):
                    free.discard(k)
                    if len(free) < needed:
                        critical.append(q)
            if critical and greedy.admit.demand == "whole":
                return [q] * won
        return critical

    def _externality(self, i: int) -> Amount:
        others = [q for q in self.greedy.ranking if q != i]
        without = self.greedy.allocate(others)
        return sum(self.market.bids[q] * (len(without[q]) - len(self.channels[q])) for q in others)
