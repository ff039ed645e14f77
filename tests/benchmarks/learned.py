"""Lies in a learned auction: the search, which has no gradients, beside gradient ascent."""

import statistics

import numpy as np

from spacheck.core.case import Case
from spacheck.core.market_files import market_from_json
from spacheck.engine.specs import spec_of
from spacheck.properties.registry import property_named
from spacheck.search.best_lie import best_lie
from spacheck.search.runner import Runner
from spacheck.targets.loading import load_target
from tests.benchmarks.gradients import EXAMPLE, regret
from tests.searching import search

TARGET = f"{EXAMPLE}:auction"
SEEDS, MARKETS, RESTARTS = range(20), 100, 100
DIGITS = 1e-3  # `largest_gain` is rounded down to four of them.


def checked(seed):
    """The largest gain that a check reports, with the market and the liar that it is for."""
    example = search(TARGET, seed=seed, calls=30_000, first=True)["truthful"].counterexample
    return float(example.largest_gain), example.market.offers, example.bidders[0]


def climbed(values, liar):
    runner = Runner(load_target(spec_of(TARGET, {})))
    market = {"format": 1, "kind": "plain", "valuation": "additive", "items": 2, "bids": values}
    judged = property_named("truthful", runner.declarations)
    lie = best_lie(runner, judged, Case(market_from_json(market), (liar,)))
    breach = judged.breach(runner.trial(lie))
    return float(breach.gain) if breach else 0.0, values, liar


def rows(label, found):
    ours = [gain for gain, *_ in found]
    for restarts in (0, RESTARTS):
        theirs = [regret(values, liar, restarts) for _, values, liar in found]
        level = sum(x >= y * (1 - DIGITS) - 1e-9 for x, y in zip(ours, theirs))
        means = " | ".join(f"{statistics.fmean(each):.5f}" for each in (ours, theirs))
        yield f"| {label} | {restarts} | {means} | {level} of {len(found)} |"


def report():
    rng = np.random.default_rng(0)
    drawn = [climbed(rng.random((2, 2)).round(3).tolist(), k % 2) for k in range(MARKETS)]
    table = [*rows("Counterexamples", list(map(checked, SEEDS))), *rows("Uniform values", drawn)]
    return f"""# A learned auction

[learned.py](../docs/examples/learned.py) is a network of 24 hidden units with fixed weights,
trained by `tests/benchmarks/gradients.py` for revenue with a penalty on regret. Gradient ascent
takes 2,000 projected steps of 0.1 with exact gradients, from the truth and from random bids.

"Counterexamples" are those of a default check with {len(SEEDS)} seeds, and spacheck's gain is their
`largest_gain`. "Uniform values" are {MARKETS} random markets, on which the same climb is run.
As that figure has four digits, "at least as much" is to within {DIGITS:.1%}.

| Markets | Restarts | Mean gain: spacheck | Gradient ascent | At least as much |
|---|--:|--:|--:|--:|
{chr(10).join(table)}
"""
