"""Runs the target on one market and its variations, and notes the cases that look like faults."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product

from spacheck.core.arguments import admits
from spacheck.core.case import Case, Failure
from spacheck.core.market import Market, PlainMarket
from spacheck.core.numbers import Number, significant
from spacheck.core.outcome import Outcome
from spacheck.core.structures import numbers_in
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import BidProperty, Property, RunProperty
from spacheck.properties.efficient import Efficient
from spacheck.properties.utility import Point, point_of
from spacheck.properties.valid import Valid
from spacheck.search.dice import Dice
from spacheck.search.offers import Offers, tying_offers
from spacheck.search.runner import Runner
from spacheck.search.sweep import Sweep, step_ends, worst_pair

_SUSPECTS_KEPT = 3
_REFINING_CALLS = 18
# Runs behind each point of a lottery. Enough to suggest a fault; confirming one takes far more.
_DRAWS = 24


class Examination:
    def __init__(
        self,
        runner: Runner,
        offers: Offers,
        properties: Sequence[Property],
        market: Market,
        seed: int,
    ) -> None:
        self.runner = runner
        self.offers = offers
        self.market = market
        self.seed = seed
        self.declarations = runner.declarations
        self.suspects: dict[str, list[Case]] = {}
        self.answered = 0
        self.priced = 0  # Answers that had payments.
        self.pairs = 0  # Of a value and a lie, compared.
        self.forgiven = 0.0  # The largest gain put down to rounding.
        self.deviations: Counter[str] = (
            Counter()
        )  # Judged, for properties that sweeps do not serve.
        self.swept: dict[int, list[tuple[Market, Outcome]]] = {}
        self.bids_mattered = False
        self.allocations: set[tuple[Number, ...]] = set()
        self.abandoned = False  # After a hang or a crash, which its variations would only repeat.
        self._lottery = self.declarations.random == "lottery"
        self._judges_validity = any(isinstance(p, Valid) for p in properties)
        self._agrees = next((p for p in properties if isinstance(p, Agrees)), None)
        self._of_bids = [p for p in properties if isinstance(p, BidProperty)]
        self._of_runs = [p for p in properties if isinstance(p, RunProperty)]
        self._of_amounts = [p for p in self._of_runs if not p.ignores_amounts]
        self._efficient = next((p for p in properties if isinstance(p, Efficient)), None)
        self._judged: set[object] = set()

    def suspect(self, name: str, case: Case) -> None:
        cases = self.suspects.setdefault(name, [])
        if len(cases) < _SUSPECTS_KEPT:
            cases.append(case)

    def observe(self, market: Market, seed: int, *, same_terms: bool = True) -> Outcome | None:
        """Every run is an honest run of some market, so each is judged as one.

        With `same_terms`, the market differs from the one under examination in its offers alone.
        """
        if self.abandoned or (self.declarations.assume and not admits(self.declarations, market)):
            return None
        outcome = self.runner.run(market, seed)
        theirs = None
        if self._agrees:
            theirs = self.runner.run_reference(market, seed)
            assert theirs is not None
            if self._agrees.difference(market, outcome, theirs):
                self.suspect(Agrees.name, Case(market, seed=seed))
            self.abandoned = isinstance(theirs, Failure) and theirs.costly
        if isinstance(outcome, Failure):
            if self._judges_validity:
                self.suspect(Valid.name, Case(market, seed=seed))
            self.abandoned |= outcome.costly
            return None
        self.answered += 1
        unpriced = isinstance(theirs, Outcome) and theirs.payments is None
        self.priced += outcome.payments is not None and not unpriced
        allocation = (outcome.channels or outcome.quantities, outcome.powers)
        properties = self._of_runs
        if same_terms and allocation in self._judged:
            properties = self._of_amounts
        elif same_terms:
            self._judged.add(allocation)
            self.allocations.add(outcome.quantities)
        for judged in properties:
            if judged.first_breached(market, outcome):
                self.suspect(judged.name, Case(market, seed=seed))
        if (
            self._efficient
            and same_terms
            and (properties is self._of_runs or self.answered % 3 == 0)
        ):
            self._hold_to_optimum(self._efficient, Case(market, seed=seed), outcome)
        return outcome

    def _hold_to_optimum(self, judged: Efficient, case: Case, outcome: Outcome) -> None:
        """Not for every run: an optimum costs far more than a call."""
        if judged.can_judge(case.market):
            self.deviations[judged.name] += 1
            if judged.falls_short(case.market, outcome):
                self.suspect(judged.name, case)

    def point(self, bidder: int, bid: Number) -> Point | None:
        market = self.market.with_offer(bidder, bid)
        if not self._lottery:
            outcome = self.observe(market, self.seed)
            if outcome is None:
                return None
            self.swept.setdefault(bidder, []).append((market, outcome))
            return point_of(market, outcome, bidder, self.declarations)
        points = []
        for draw in range(_DRAWS):
            if (outcome := self.observe(market, (self.seed + draw) % 2**32)) is None:
                return None
            points.append(point_of(market, outcome, bidder, self.declarations))
        return mean_point(points)

    def sweep(self, bidder: int, dice: Dice, known: Outcome | None = None) -> list[Point]:
        """`known` is the outcome of the market as it stands, if it has been run."""
        sweep = Sweep(partial(self.point, bidder), self.offers)
        if known and not self._lottery:
            sweep.add(point_of(self.market, known, bidder, self.declarations))
        try:
            sweep.probe(self._starting_bids(bidder, dice))
            sweep.probe(self._beyond_quoted_price(sweep.points))
            sweep.refine(3 if self._lottery else _REFINING_CALLS)
        finally:
            self.compare(self.market, bidder, sweep.points)
        return sweep.points

    def _starting_bids(self, bidder: int, dice: Dice) -> Iterable[Number]:
        market, offers = self.market, self.offers
        own, level = market.offers[bidder], tying_offers(market, bidder)
        ceiling = offers.ceiling(market)
        top = ceiling if dice.chance(10) else min(ceiling, 2 * max([own, *level]) + 1)
        marks = list(offers.landmarks)
        if isinstance(market, PlainMarket):
            marks += [x for x in numbers_in(market.context) if 0 <= x <= ceiling]
        bids = [own, offers.low, top, significant(dice.between(float(offers.low), float(top)), 3)]
        if level:
            bids.append(min(ceiling, dice.pick(level)))
        if marks and dice.chance(50):
            mark = dice.pick(marks)
            bids.append(dice.pick([mark, mark, *offers.around(mark)]))
        return map(offers.clip, bids)

    def _beyond_quoted_price(self, points: list[Point]) -> list[Number]:
        """A seller's price may lie above every bid tried, where a budget or a cap has set it."""
        if not points or points[-1].quantity <= 0:
            return []
        price = points[-1].payment / points[-1].quantity
        ceiling = self.offers.ceiling(self.market)
        return [self.offers.clip(min(ceiling, 2 * price))] if price >= points[-1].bid else []

    def grid(self, values: Sequence[Number]) -> None:
        """Runs every profile of these offers, and so tries every lie among them."""
        market = self.market
        lines: dict[tuple[int, tuple[Number, ...]], list[Point]] = {}
        runs = {}
        try:
            for profile in product(values, repeat=market.size):
                variation = market.with_offers(profile)
                if outcome := self.observe(variation, self.seed):
                    runs[profile] = variation, outcome
        finally:
            for profile, (variation, outcome) in runs.items():
                for i in range(market.size):
                    point = point_of(variation, outcome, i, self.declarations)
                    lines.setdefault((i, (*profile[:i], values[0], *profile[i + 1 :])), []).append(
                        point
                    )
            for (i, profile), points in lines.items():
                self.compare(market.with_offers(profile), i, points)

    def compare(self, market: Market, bidder: int, points: Sequence[Point]) -> None:
        self.pairs += len(points) * (len(points) - 1)
        ends = step_ends(points)
        self.bids_mattered = self.bids_mattered or len({point[1:] for point in ends}) > 1
        for judged in self._of_bids:
            if self.priced or not judged.about_money:
                pair, forgiven = worst_pair(judged, market, bidder, ends)
                self.forgiven = max(self.forgiven, forgiven)
                if pair:
                    value, lie = pair[0].bid, pair[1].bid
                    self.suspect(judged.name, Case.of_lie(market, bidder, value, lie, self.seed))


def mean_point(points: Sequence[Point]) -> Point:
    means = (float(sum(column)) / len(points) for column in list(zip(*points))[1:])
    return Point(points[0].bid, *means)
