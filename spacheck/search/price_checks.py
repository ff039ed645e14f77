"""Shares a search's time between its sweeps and, for a lottery, checks of Myerson's identity."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.rng import Rng
from spacheck.properties.base import BidProperty, Property
from spacheck.search.mispricing import Span, clearest_span, looks_mispriced, simplified
from spacheck.search.myerson import Unmeasurable
from spacheck.search.runner import NotForThisTarget, OutOfBudget
from spacheck.search.triage import Triage

# On top of each call of the budget. Telling a price from one 5% off takes about as many runs as a
# whole search of a target that draws no lots.
_RUNS_FOR_A_CALL = 10
SITUATION = "a lottery's price beside Myerson's"


def _runs_for(span: Span) -> float:
    """About what it takes to tell: three standard errors, at five runs to a sample."""
    return min(150_000, max(25_000, 5 * (3 / span.power) ** 2))


@dataclass
class PriceChecks:
    triage: Triage
    _clearest: Span | None = None  # Among the markets since the last check.

    def visit(self, properties: Sequence[Property], market: Market, rng: Rng) -> None:
        triage, state, runner = self.triage, self.triage.state, self.triage.runner
        if runner.declarations.random != "lottery" or not runner.valuation.is_scalar:
            return
        unbroken = [each for each in properties if each.name not in state.findings]
        pricing = [cast(BidProperty, each) for each in unbroken if each.fixes_prices]
        if not (pricing and market.size and state.coverage.priced):
            return
        before, suspects, failed = runner.calls, [], None
        allowed = _RUNS_FOR_A_CALL * triage.plan.calls - state.price_checks
        try:
            with runner.within(calls=allowed, deadline=triage.plan.search_until):
                suspects = self._suspects(pricing[0], market, rng)
        except (OutOfBudget, NotForThisTarget):
            pass
        except Unmeasurable as gap:
            failed = gap.failed  # A rare crash may show only among this many runs.
        state.price_checks += runner.calls - before
        state.calls += runner.calls - before
        runner.counter[0] = before  # The progress bar follows the budget.
        for judged in unbroken:
            if failed and judged.needs == "call":
                triage.investigate(judged, failed)
        for judged in pricing:
            any(triage.investigate(judged, case) for case in suspects)

    def _suspects(self, judged: BidProperty, market: Market, rng: Rng) -> list[Case]:
        runner, state = self.triage.runner, self.triage.state
        bidder, seed = rng.whole(0, market.size - 1), rng.whole(0, 2**31 - 1)
        span = clearest_span(runner, judged, market, bidder, seed)
        if span and (self._clearest is None or span.power > self._clearest.power):
            self._clearest = span
        saved_up = _RUNS_FOR_A_CALL * state.spent - state.price_checks
        # A faint span waits until its runs are saved up, which gives a clearer one time to come.
        if self._clearest is None or saved_up < _runs_for(self._clearest):
            return []
        case, self._clearest = self._clearest.case, None
        mispriced = looks_mispriced(runner, judged, case)
        state.coverage.situations[SITUATION] += 1
        if not mispriced:
            return []
        # Shrunk first, since confirming costs ten times as much and would have to be done again.
        with contextlib.suppress(OutOfBudget):
            simpler = simplified(runner, judged, case, self.triage.source.keeps_terms)
            return [case] if simpler is case else [simpler, case]
        return [case]
