"""Compares a lottery's mean payments with those that its chances call for (Myerson, 1981).

Where chances rise smoothly, a price 5% off lets the best lie gain only about 0.03% of the bid,
which millions of runs would not show. But the gains of all the small lies between two bids add up
to the whole 5%, and their noise does not. That sum is the error in Myerson's identity: surplus
grows between two bids by the area under the curve of chances.
"""

import math
from dataclasses import dataclass, field

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.numbers import Number, exact, show, significant
from spacheck.core.outcome import Outcome
from spacheck.core.rng import SeededRng
from spacheck.core.user_rules import admits
from spacheck.core.valuation import BidOutcome
from spacheck.properties.base import BidProperty
from spacheck.properties.constraints import Breach
from spacheck.properties.wording import words_for
from spacheck.search.randomness import FALSE_ALARM, FEWEST_RUNS, Weighed, bernstein, lump
from spacheck.search.runner import Runner

SOUGHT = 0.05  # The share of a price by which it is off, in the faults that must not be missed.
STRATA = 3  # Bids between the two ends, in each sample. More would cost more than they steady.
_STAGES = (1600, *(int(FEWEST_RUNS * 1.5**k) for k in range(11)))  # Samples.
_LOOKS = 2 * len(_STAGES)  # The chance of error is shared among stages, and the two signs.


class Unmeasurable(Exception):
    """The target refuses a market, or gives no payments for it. The identity needs every bid."""

    def __init__(self, failed: Case | None = None) -> None:
        self.failed = failed  # If the call gave no outcome at all.


def point_at(runner: Runner, market: Market, bidder: int, seed: int) -> BidOutcome:
    if runner.declarations.assume and not admits(runner.declarations, market):
        raise Unmeasurable
    outcome = runner.run(market, seed)
    if not isinstance(outcome, Outcome):
        raise Unmeasurable(Case(market, seed=seed))
    if outcome.payments is None:
        raise Unmeasurable
    return runner.valuation.outcome_for(market, outcome, bidder)


def allowance(judged: BidProperty, market: Market, low: BidOutcome, high: BidOutcome) -> float:
    """The error in the identity that is no proof of a gain above what is forgiven.

    Split an error e over k equal lies: they gain e - spread / k together, so with the best k one
    gains e^2 / (4 spread + 2 e). In whole numbers, either side of each step is its price too.
    """
    rise = abs(float(judged.priced_quantity(high) - judged.priced_quantity(low)))
    spread, slack = float(high.bid - low.bid) * rise, float(judged.slack(market, high, low))
    forgiven = slack + math.sqrt(slack) * math.sqrt(slack + 4 * spread)
    return forgiven + rise * float(judged.valuation.offers.step) / 2


@dataclass
class Residual:
    """Independent samples of by how much the payment's rise between two bids exceeds Myerson's."""

    runner: Runner
    judged: BidProperty
    case: Case
    first_seed: int
    samples: int = 0
    _sum: float = 0.0
    _squares: float = 0.0
    _least: float = math.inf
    _most: float = -math.inf
    _most_won: float = 0.0
    _most_paid: float = 0.0
    _totals: list[list[float]] = field(default_factory=lambda: [[0.0] * 3, [0.0] * 3])

    def __post_init__(self) -> None:
        self._bidder = self.case.bidders[0]
        self._markets = sorted(self.case.markets, key=lambda market: market.offers[self._bidder])
        self._low, self._high = (market.offers[self._bidder] for market in self._markets)
        self._rng = SeededRng("between", self.first_seed)

    def extend_to(self, samples: int) -> None:
        runner, bidder, quantity = self.runner, self._bidder, self.judged.priced_quantity
        width, step = float(self._high - self._low), runner.valuation.offers.step
        while self.samples < samples:
            # One seed for all the bids of a sample, so that most of their luck cancels.
            seed = (self.first_seed + self.samples) % 2**32
            low, high = (point_at(runner, market, bidder, seed) for market in self._markets)
            between = (self._markets[0].with_offer(bidder, bid) for bid in self._bids_between())
            chances = sum(quantity(point_at(runner, each, bidder, seed)) for each in between)
            area = width * chances / STRATA
            if step:  # Midway between the sums from the left and from the right.
                area += step * (quantity(high) - quantity(low)) / 2
            due = high.bid * quantity(high) - low.bid * quantity(low) - area
            self._add(float(high.payment - low.payment - due), low, high)

    def _bids_between(self) -> list[Number]:
        """Evenly spaced from a random start, so that their mean chance is the curve's, unbiased."""
        low, width = self._low, self._high - self._low
        if (offers := self.runner.valuation.offers).step:
            steps = round(exact(width) / exact(offers.step))
            start = self._rng.whole(0, steps - 1)
            return [offers.moved(low, (start + k * steps) // STRATA) for k in range(STRATA)]
        share = self._rng.between(0, 1)
        return [min(self._high, low + width * (share + k) / STRATA) for k in range(STRATA)]

    def _add(self, error: float, *ends: BidOutcome) -> None:
        self.samples += 1
        self._sum += error
        self._squares += error * error
        self._least, self._most = min(self._least, error), max(self._most, error)
        for totals, (_, quantity, valued, payment) in zip(self._totals, ends):
            totals[0] += quantity
            totals[1] += valued
            totals[2] += payment
            self._most_won = max(self._most_won, quantity)
            self._most_paid = max(self._most_paid, abs(payment))

    @property
    def ends(self) -> list[BidOutcome]:
        """The means at the lower and at the higher bid."""
        rows = zip((self._low, self._high), self._totals)
        return [BidOutcome(bid, *(x / self.samples for x in totals)) for bid, totals in rows]

    @property
    def mean(self) -> float:
        return self._sum / self.samples

    @property
    def deviation(self) -> float:
        return math.sqrt(max(0, self._squares - self._sum * self.mean) / (self.samples - 1))

    @property
    def noise(self) -> float:
        """The standard error, allowing for one rare draw that has not come up yet."""
        return math.hypot(self.deviation / math.sqrt(self.samples), self._width / self.samples)

    @property
    def _width(self) -> float:
        won = self._most_won or lump(self.runner, self.case.market, self._bidder)
        return float(max(self._high * won, self._most_paid, self._most - self._least))

    @property
    def excess(self) -> float:
        return abs(self.mean) - allowance(self.judged, self.case.market, *self.ends)

    def doubt(self, samples: int = _STAGES[-1]) -> float:
        return bernstein(self.deviation, self._width, samples, _LOOKS)

    def stands_out(self, errors: float) -> bool:
        """By this many standard errors, and by enough for the last stage to confirm."""
        return self.excess > errors * self.noise and self.excess + 2 * self.noise > self.doubt()

    def is_cleared(self, errors: float) -> bool:
        """Whether, within this many standard errors, no fault that is sought can be confirmed."""
        low, high = self.ends
        reach = errors * self.noise
        small = abs(self.mean) + reach < SOUGHT * abs(high.payment - low.payment)
        return small or self.excess + reach <= self.doubt()


def off_myerson(runner: Runner, judged: BidProperty, case: Case, quick: bool) -> Weighed | None:
    """On seeds that have had no part in choosing the case, so that the chance of error holds."""
    if case.deviation is None or not judged.fixes_prices:
        return None
    residual = Residual(runner, judged, case, case.seed + 1000)
    try:
        for samples in _STAGES:
            residual.extend_to(samples)
            if samples >= FEWEST_RUNS and residual.excess > residual.doubt(samples):
                return runner.trial(case), _explained(residual), _evidence(residual)
            if residual.is_cleared(4) and not residual.stands_out(2.5):
                break
    except Unmeasurable:
        pass
    return None


def _about(amount: float) -> str:
    return show(significant(amount, 3))


def _explained(residual: Residual) -> Breach:
    market, bidder = residual.case.market, residual.case.bidders[0]
    words, seller = words_for(market, bidder), market.is_seller(bidder)
    worse, better = residual.ends[:: -1 if seller else 1]
    paid = better.payment - worse.payment
    due = paid + residual.mean if seller else paid - residual.mean
    low, high = (show(end.bid) for end in residual.ends)
    return Breach(
        (bidder,),
        f"On average, {market.name(bidder)} {words.pays} {_about(paid)} more by {words.offering} "
        f"{show(better.bid)} than by {words.offering} {show(worse.bid)}, where its chances call "
        f"for {_about(due)} (Myerson's price). So at some true {words.value} from {low} to {high}, "
        f"it gains by {words.offering} {'less' if residual.mean > 0 else 'more'}.",
    )


def _evidence(residual: Residual) -> str:
    least = abs(residual.mean) - residual.doubt(residual.samples)
    return (
        f"These are means over {residual.samples:,} seeds, each run at both offers and at {STRATA} "
        f"between them; one seed is shown. The price is off by {_about(least)} or more, but for a "
        f"chance of {FALSE_ALARM:g} (an empirical Bernstein bound, taking no run to be more "
        "extreme than those seen or than the amounts at stake)."
    )
