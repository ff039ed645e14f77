"""Runs the target on one market and its variations, and notes the cases that look like faults."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

from spacheck.core.case import Answer, Case, Failure
from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome
from spacheck.core.user_rules import admits
from spacheck.core.valuation import BidOutcome, mean_point
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import BidProperty, Needs, Property, RunProperty
from spacheck.properties.efficient import Efficient
from spacheck.properties.welfare import is_tie
from spacheck.search.runner import Runner
from spacheck.targets.statements import Line

_SUSPECTS_KEPT = 3  # The first may be excused as rounding, and must not hide a real one.
# Runs behind each point of a lottery. Enough to suggest a fault; confirming one takes far more.
_DRAWS = 24
_SAMPLED_EVERY = 12  # Calls, of which one is traced for the lines that it reaches.


class Probe:
    def __init__(
        self, runner: Runner, properties: Sequence[Property], market: Market, seed: int
    ) -> None:
        self.brief = False  # Calls are dear, so a lie or two must do.
        self.largest_offer: Number = 0
        self.on_new_lines: Callable[[Market, list[Line]], None] | None = None
        self.runner = runner
        self.valuation = runner.valuation
        self.market = market
        self.seed = seed
        self.declarations = runner.declarations
        self.suspects: dict[str, list[Case]] = {}
        self.answered = 0
        self.priced = 0  # Answers that had payments.
        self.pairs = 0  # Of a value and a lie, compared.
        self.forgiven = 0.0  # The largest gain put down to rounding.
        self.deviations: Counter[str] = Counter()  # Trials, of what sweeps do not test.
        self.swept: dict[int, list[tuple[Market, Outcome]]] = {}
        self.bids_mattered = self.saw_worth = self.saw_payment = False
        self.allocations: set[tuple[Number, ...]] = set()
        self.abandoned = False  # After a hang or a crash, which its variations would only repeat.
        self.lottery = self.declarations.random == "lottery"
        needing: dict[Needs, list[Any]] = defaultdict(list)
        for judged in properties:
            needing[judged.needs].append(judged)
        self._of_calls: list[Property] = needing["call"]
        self._of_references: list[Agrees] = needing["reference"]
        self._of_optima: list[Efficient] = needing["optimum"]
        self._of_bids: list[BidProperty] = needing["bids"]
        self._of_menus: list[BidProperty] = needing["menu"]
        self._of_runs: list[RunProperty] = needing["outcome"]
        self._of_amounts = [p for p in self._of_runs if not p.ignores_amounts]
        self._judged: set[object] = set()

    @property
    def wants_sweeps(self) -> bool:
        return self.valuation.is_scalar and bool(self._of_bids or not self._of_menus)

    @property
    def wants_menus(self) -> bool:
        return bool(self._of_menus) or not self.valuation.is_scalar

    def suspect(self, name: str, case: Case) -> None:
        cases = self.suspects.setdefault(name, [])
        if len(cases) < _SUSPECTS_KEPT:
            cases.append(case)

    def observe(self, market: Market, seed: int, *, same_terms: bool = True) -> Outcome | None:
        """Every run is an honest run of some market, so each is judged as one.

        With `same_terms`, the market differs from the one being probed in its offers alone.
        """
        if self.abandoned or (self.declarations.assume and not admits(self.declarations, market)):
            return None
        if self.on_new_lines and self.answered % _SAMPLED_EVERY == 0:
            outcome = self._sampled(market, seed)
        else:
            outcome = self.runner.run(market, seed)
        theirs = None
        for agrees in self._of_references:
            theirs = self.runner.run_reference(market, seed)
            assert theirs is not None
            # A tie is dismissed now, since a solver may not break it that way again.
            runs = market, outcome, theirs
            if agrees.difference(*runs) and not self._is_tie(*runs):
                self.suspect(agrees.name, Case(market, seed=seed))
            self.abandoned = isinstance(theirs, Failure) and theirs.costly
        if isinstance(outcome, Failure):
            for valid in self._of_calls:
                self.suspect(valid.name, Case(market, seed=seed))
            self.abandoned |= outcome.costly
            return None
        self.answered += 1
        if (magnitude := self.valuation.magnitude(market)) > self.largest_offer:
            self.largest_offer = magnitude
        unpriced = isinstance(theirs, Outcome) and theirs.payments is None
        self.priced += outcome.payments is not None and not unpriced
        self.saw_worth = self.saw_worth or self.valuation.has_worth(market, outcome)
        self.saw_payment = self.saw_payment or any(outcome.payments or ())
        allocation = outcome.allocation
        properties = self._of_runs
        if same_terms and allocation in self._judged:
            properties = self._of_amounts
        elif same_terms:
            self._judged.add(allocation)
            self.allocations.add(outcome.quantities)
        for judged in properties:
            if judged.counts_own_trials and not self.deviations[judged.name]:
                self.deviations[judged.name] += judged.is_put_to_the_test(market, outcome)
            if judged.first_breached(market, outcome):
                self.suspect(judged.name, Case(market, seed=seed))
        for efficient in self._of_optima:
            # Not for every run: an optimum costs far more than a call.
            due = same_terms and (properties is self._of_runs or self.answered % 3 == 0)
            if due:
                self.deviations[efficient.name] += efficient.can_judge(market)
                if efficient.falls_short(market, outcome):
                    self.suspect(efficient.name, Case(market, seed=seed))
        return outcome

    def _is_tie(self, market: Market, mine: Answer, theirs: Answer) -> bool:
        if isinstance(mine, Failure) or isinstance(theirs, Failure):
            return False
        return is_tie(self.valuation, market, mine, theirs)

    def _sampled(self, market: Market, seed: int) -> Answer:
        watch = self.runner.target.watch
        assert watch and self.on_new_lines
        watch.sampling = True
        try:
            return self.runner.run(market, seed)
        finally:
            watch.sampling = False
            if watch.reached:
                self.on_new_lines(market, sorted(watch.reached))
                watch.reached = []

    def point(self, bidder: int, bid: Number) -> BidOutcome | None:
        market = self.market.with_offer(bidder, bid)
        if not self.lottery:
            outcome = self.observe(market, self.seed)
            if outcome is None:
                return None
            self.swept.setdefault(bidder, []).append((market, outcome))
            return self.valuation.outcome_for(market, outcome, bidder)
        points = [self.valuation.outcome_for(market, o, bidder) for o in self.outcomes(market)]
        return mean_point(points) if points else None

    def outcomes(self, market: Market, *, same_terms: bool = True) -> list[Outcome]:
        """One, or enough of a lottery's for a mean. None at all if a call gives no outcome."""
        found = []
        for draw in range(_DRAWS if self.lottery else 1):
            outcome = self.observe(market, (self.seed + draw) % 2**32, same_terms=same_terms)
            if outcome is None:
                return []
            found.append(outcome)
        return found

    def grid(self, values: Sequence[Number]) -> None:
        """Runs every profile of these offers, and so tries every lie among them."""
        market = self.market
        lines: dict[tuple[int, tuple[Number, ...]], list[BidOutcome]] = {}
        runs = {}
        try:
            for profile in product(values, repeat=market.size):
                variation = market.with_offers(profile)
                if outcome := self.observe(variation, self.seed):
                    runs[profile] = variation, outcome
        finally:
            for profile, (variation, outcome) in runs.items():
                for i in range(market.size):
                    point = self.valuation.outcome_for(variation, outcome, i)
                    lines.setdefault((i, with_entry(profile, i, values[0])), []).append(point)
            for (i, profile), points in lines.items():
                self.compare(market.with_offers(profile), i, points)

    def compare(self, market: Market, bidder: int, points: Sequence[BidOutcome]) -> None:
        self.pairs += len(points) * (len(points) - 1)
        ends = self.valuation.extremes(points)
        pairs = self._worst_pairs(self._of_bids, bidder, ends, partial(market.with_offer, bidder))
        for name, honest, other in pairs:
            self.suspect(name, Case.of_lie(market, bidder, honest.bid, other.bid, self.seed))

    def compare_lots(self, lots: Sequence[BidOutcome]) -> None:
        """Of one party's menu."""
        self.pairs += len(lots) * (len(lots) - 1)
        party = lots[0].bid.members if lots else (0,)
        pairs = self._worst_pairs(self._of_menus, party[0], lots, lambda stance: stance.market)
        for name, honest, other in pairs:
            case = Case(honest.bid.market, party, seed=self.seed)
            if honest is not other:
                everyone = tuple(range(self.market.size))
                case = case._replace(deviation=other.bid.market, owners=everyone)
            self.suspect(name, case)

    def _worst_pairs(
        self,
        properties: Sequence[BidProperty],
        bidder: int,
        points: Sequence[BidOutcome],
        market_at: Callable[[Any], Market],
    ) -> Iterator[tuple[str, BidOutcome, BidOutcome]]:
        self.bids_mattered = self.bids_mattered or len({point[1:] for point in points}) > 1
        seller = self.market.is_seller(bidder)
        for judged in properties:
            if self.priced or not judged.about_money:
                pair, forgiven = _worst_pair(judged, market_at, seller, points)
                if judged.declarations is self.declarations:  # Not a more forgiving copy.
                    self.forgiven = max(self.forgiven, forgiven)
                if pair:
                    yield judged.name, *pair


def _worst_pair(
    judged: BidProperty,
    market_at: Callable[[Any], Market],
    seller: bool,
    points: Sequence[BidOutcome],
) -> tuple[tuple[BidOutcome, BidOutcome] | None, float]:
    """The (honest, other) pair with the clearest breach, and the largest margin forgiven.

    Clearest is the most times its slack: that one is the likeliest to survive confirming.
    """
    margin_of, lies = judged.margin, judged.lies_among(points)
    worst, clearest, forgiven = None, 0.0, 0.0
    for honest in points:
        for other in lies:
            margin = margin_of(honest, other, seller)
            if margin > 0:
                slack = judged.slack(market_at(honest.bid), honest, other)
                if margin <= slack:
                    forgiven = max(forgiven, float(margin)) if judged.about_money else 0.0
                elif (clarity := float(margin / (slack or 1))) > clearest:
                    worst, clearest = (honest, other), clarity
    return worst, forgiven
