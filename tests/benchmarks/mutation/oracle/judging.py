"""Judges one given counterexample, by running the auction on it."""

from fractions import Fraction

from tests.benchmarks.mutation.oracle import claims
from tests.benchmarks.mutation.oracle.calling import Invalid, run
from tests.benchmarks.mutation.oracle.markets import Market

_MARGIN = 1e-12  # Well above a double's rounding, and below any that a tool forgives.


def broken_by(function, terms, market, deviation=None, margin=_MARGIN):
    """{claim: why}, for a market of true values and perhaps one bidder's lie."""
    runs = [(each, run(function, each)) for each in filter(None, (market, deviation))]
    for _, outcome in runs:
        if isinstance(outcome, Invalid):
            return {"valid": outcome.why}
    found = [breach for each in runs for breach in claims.of_one_run(terms, *each, margin)]
    if deviation and (liar := _liar(market, deviation)) is not None:
        found += claims.of_two_runs(terms, liar, *runs, margin)
    return {claim: why for claim, _, why in found}


def confirms(function, terms, claim, example):
    """`example` is a `counterexample` of spacheck's JSON. Only its markets are believed."""
    number = Fraction if example.get("arithmetic") == "exact" else float
    market = Market.read(example["market"], number)
    deviation = example.get("deviation") and Market.read(example["deviation"], number)
    return claim in broken_by(function, terms, market, deviation)


def _liar(market, deviation):
    """The bidder whose offer is all that differs, if there is one."""
    changed = [i for i, (a, b) in enumerate(zip(market.offers, deviation.offers)) if a != b]
    if len(changed) != 1:
        return None
    undone = deviation.with_offer(changed[0], market.offers[changed[0]])
    return changed[0] if undone.to_json() == market.to_json() else None
