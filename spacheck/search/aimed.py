"""Tries the markets that a proof has aimed at float rounding: each once, with a few lies."""

import contextlib
import time
from collections.abc import Iterator, Sequence

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.rng import SeededRng
from spacheck.core.user_rules import admits
from spacheck.properties.base import Property
from spacheck.search.lies import find_lies
from spacheck.search.probe import Probe
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.state import Plan

_CALLS = 5000


def suspects_among(
    markets: Sequence[Market], runner: Runner, properties: Sequence[Property], plan: Plan
) -> Iterator[tuple[str, Case]]:
    """It leaves at least half of the time to the search."""
    until, left = (time.monotonic() + plan.search_until) / 2, _CALLS
    lies = any(judged.compares_runs for judged in properties)
    for number, market in enumerate(markets):
        if left <= 0 or time.monotonic() > until:
            return
        if not admits(runner.declarations, market):
            continue
        probe, before = Probe(runner, properties, market, 0), runner.calls
        probe.brief = True
        budget = runner.within(calls=left, deadline=until)
        with contextlib.suppress(OutOfBudget, NotForThisTarget), budget:
            if (outcome := probe.observe(market, 0)) and lies:
                rng = SeededRng(plan.seed, "aimed", number)
                # A winner may be overcharged, and the best offer may have been dropped.
                ranks = runner.valuation.ranks(market)
                best = (max if market.buyers else min)(range(market.size), key=ranks.__getitem__)
                winners = [i for i, quantity in enumerate(outcome.quantities) if quantity]
                liars = [best, *rng.some(winners, 1), *rng.some(range(market.size), 1)]
                for bidder in dict.fromkeys(liars):
                    find_lies(probe, bidder, rng, outcome)
        left -= runner.calls - before
        yield from ((name, case) for name, cases in probe.suspects.items() for case in cases)
        if probe.abandoned:
            return  # Each further hang would cost its time-out again.
