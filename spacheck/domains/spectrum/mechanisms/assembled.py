"""A spectrum auction assembled from rules."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from spacheck.core.numbers import Amount, Number, exact
from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.mechanisms.fit_tests import fits
from spacheck.domains.spectrum.mechanisms.rules import Admit, Price, Profile, Rank
from spacheck.domains.spectrum.mechanisms.spa import Groups, spa_m, spa_s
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


def compilable_rules(function: Callable[..., Any]) -> Mechanism | None:
    """Its rules, if they are SPA's but for the ranking and a reserve."""
    rules = rules_of(function)
    if rules and (rules.admit.channels, rules.admit.test, rules.price) == (
        "lowest",
        "sinr",
        Price(),
    ):
        return rules
    return None


class Greedy:
    """Carries out the rank and admit rules on one market."""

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


class Pricing:
    """Carries out a price rule on one allocation."""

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
