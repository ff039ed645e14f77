"""The bidder that a counterexample is about, and the wording that each diagnosis of it shares."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from spacheck.core.diagnosis import Diagnosis
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, listed, show
from spacheck.core.outcome import Outcome
from spacheck.core.parties import party_of
from spacheck.core.result import Counterexample
from spacheck.core.valuation import BidOutcome
from spacheck.properties.base import BidProperty, Property
from spacheck.properties.incentives import Truthful
from spacheck.properties.wording import units, words_for
from spacheck.repair.diagnosis.asking import Asking
from spacheck.search.runner import Runner

_FEWEST_ANSWERS = 12
_RUNS: tuple[Literal["honest", "deviation"], ...] = ("honest", "deviation")


@dataclass(frozen=True)
class Subject:
    runner: Runner
    judged: Property
    example: Counterexample

    @property
    def bidder(self) -> int:
        return self.example.bidders[0]

    @property
    def name(self) -> str:
        names = listed([self.example.market.name(i) for i in self.party])
        return names if len(self.party) == 1 else f"the owner of {names}"

    @property
    def seller(self) -> bool:
        return self.example.market.is_seller(self.bidder)

    @property
    def pay(self) -> str:
        return "be paid" if self.seller else "pay"

    @cached_property
    def asking(self) -> Asking:
        return Asking(self.runner, self.example.market, self.bidder, self.example.seed)

    @cached_property
    def runs(self) -> list[tuple[Market, Outcome]]:
        """The honest one, and the other if there is one."""
        example = self.example
        runs = zip(example.case.markets, (example.outcome, example.deviation_outcome))
        return [(market, outcome) for market, outcome in runs if outcome]

    @cached_property
    def points(self) -> list[BidOutcome]:
        return [self.runner.valuation.outcome_for(*run, self.bidder) for run in self.runs]

    @property
    def party(self) -> tuple[int, ...]:
        return party_of(self.example.market, self.bidder, self.runner.declarations)

    def charged(self, run: int) -> Amount:
        """To its whole party, net of what any on the other side pay or receive."""
        market, outcome = self.runs[run]
        paid = outcome.payments or [0] * market.size
        return sum(paid[i] * (1 if market.is_seller(i) == self.seller else -1) for i in self.party)

    def units(self, point: BidOutcome) -> Amount:
        """The quantity that is priced."""
        judged = self.judged
        return judged.priced_quantity(point) if isinstance(judged, BidProperty) else point.valued

    def overcharged(self, point: BidOutcome, right: Amount) -> bool:
        """Whether the error is to the bidder's harm."""
        return bool((point.payment > right) != self.seller)

    def wrong_run(self, excess: Sequence[Amount]) -> int | None:
        """Given each run's payment less the right one, the run that does most to the breach."""
        harm = [-amount if self.seller else amount for amount in excess]
        if self.judged.name == Truthful.name:  # A lie pays if the truth is dear, or the lie cheap.
            shares = [harm[0], *(-amount for amount in harm[1:])]
        else:
            shares = list(map(abs, harm))
        return shares.index(max(shares)) if max(shares) > 0 else None

    def charge(self, point: BidOutcome) -> str:
        """Such as "bidding 7, buyer 0 pays 7"."""
        words = words_for(self.example.market, self.bidder)
        offering = f"{words.offering} {show(point.bid)}"
        return f"{offering}, {self.name} {words.pays} {show(point.payment)}"

    def mispriced(
        self,
        run: int,
        should_be: Amount | None,
        sentences: Iterable[str],
        margin: float | None = None,
    ) -> Diagnosis:
        first, *rest = sentences
        return Diagnosis(
            fault="payment",
            run=_RUNS[run],
            bidder=self.bidder,
            charged=self.charged(run),
            should_be=should_be,
            margin=margin,
            sentences=(f"The payment is at fault: {first}", *rest),
        )

    def without_a_price(self, answered: int, finding: str, *more: str) -> Diagnosis | None:
        """None if the target answered too few reports to clear its allocation."""
        if answered < _FEWEST_ANSWERS:
            return None
        return self.mispriced(0, None, [f"among {answered:,} offers tried, {finding}.", *more])

    def misallocated(self, reason: str, reports: Sequence[Amount]) -> Diagnosis:
        """`reason` says why no prices can make it truthful."""
        claimed = {self.judged.name, *self.runner.declarations.claimed}
        if claimed.isdisjoint({Truthful.name, "critical-price"}):
            # Only `rational` is wanted, which other prices can always give.
            return self.mispriced(0, None, [f"{reason}, so it has no one right price."])
        return Diagnosis(
            fault="allocation",
            run=_RUNS[0],
            bidder=self.bidder,
            charged=self.charged(0),
            reports=tuple(reports),
            sentences=(
                f"The allocation is at fault: {reason}, so no prices can make this truthful.",
            ),
        )

    def not_monotone(self, worse: BidOutcome, better: BidOutcome) -> Diagnosis:
        market, words = self.example.market, words_for(self.example.market, self.bidder)
        more, less = (units(market, self.units(point)) for point in (worse, better))
        useless = " that it can use" * bool(better.quantity and not self.units(better))
        return self.misallocated(
            f"{self.name} {words.gets} {more} by {words.offering} {show(worse.bid)}, but "
            f"{'only ' * bool(self.units(better))}{less}{useless} by {words.offering} "
            f"{show(better.bid)}",
            (worse.bid, better.bid),
        )
