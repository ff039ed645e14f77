"""Looks for the claims that an auction breaks, and the smallest market in which it does."""

import itertools
import random
from collections import Counter

from tests.benchmarks.mutation.oracle import claims
from tests.benchmarks.mutation.oracle.calling import HANGS, Invalid, run
from tests.benchmarks.mutation.oracle.judging import broken_by

RANDOM_MARKETS = 1500
MARGIN = 1e-7  # Wide, so that no label rests on rounding.
_SWEEPS_FOR_A_SIZE = 60  # Shared among the counts of channels.
_CRASHES_IN_A_ROW = 150
_NUDGE = 1e-4


def label(function, terms, markets, usual=None):
    """{claim: its smallest case}. `markets` come smallest first.

    `usual` holds the unmutated auction's outcomes. They only direct the effort: offers are swept
    where the outcome is unusual. Without them, every market is swept.
    """
    assert set(terms.claims) <= claims.KNOWN, terms.claims
    hunt, swept, crashes = _Hunt(function, terms), Counter(), 0
    for number, market in enumerate(markets):
        outcome = hunt.observe(market)
        crashes = crashes + 1 if isinstance(outcome, Invalid) else 0
        # A crash with a lone bidder says nothing of larger markets.
        if hunt.hangs or (crashes > _CRASHES_IN_A_ROW and market.size[0] > 3):
            break
        if crashes or hunt.is_settled(market):
            continue
        if usual is None:
            hunt.sweep(market, outcome, hunt.rng.randrange(len(market.offers)))
        elif outcome != usual[number]:
            allowed = _SWEEPS_FOR_A_SIZE // (3 if market.radio else 1)
            if swept[market.size] < allowed:
                for bidder in hunt.suspects(outcome, usual[number]):
                    swept[market.size] += 1
                    hunt.sweep(market, outcome, bidder)
    return {claim: hunt.smallest(claim) for claim in hunt.found}


class _Hunt:
    def __init__(self, function, terms):
        self.function, self.terms = function, terms
        self.rng = random.Random(0)
        self.found = {}  # By claim: the market, and the lie or None.
        self.hangs = False

    def is_settled(self, market):
        """Once a smaller market has broken a claim, single runs are enough to see the rest."""
        if self.found.keys() & {"truthful", "monotone"}:
            return True
        sizes = [case[0].size[0] for claim, case in self.found.items() if claim != "valid"]
        return bool(sizes) and min(sizes) + 1 < market.size[0]

    def observe(self, market):
        outcome = HANGS if self.hangs else run(self.function, market)
        if isinstance(outcome, Invalid):
            self.hangs = outcome is HANGS
            self.found.setdefault("valid", (market, None))
        else:
            for claim, _, _ in claims.of_one_run(self.terms, market, outcome, MARGIN):
                self.found.setdefault(claim, (market, None))
        return outcome

    def suspects(self, outcome, usual):
        """A bidder whose own result is unusual, and any bidder."""
        everyone = range(len(outcome.payments))
        changed = [
            i for i in everyone if (outcome[0][i], outcome[1][i]) != (usual[0][i], usual[1][i])
        ]
        return sorted({self.rng.choice(changed or everyone), self.rng.choice(everyone)})

    def sweep(self, market, outcome, bidder):
        """Tries a grid of offers, and then each of them as the value with each other as the lie."""
        runs = {market.offers[bidder]: (market, outcome)}

        def probe(offers):
            for offer in offers:
                if offer not in runs:
                    changed = market.with_offer(bidder, offer)
                    if not isinstance(answer := self.observe(changed), Invalid):
                        runs[offer] = changed, answer

        probe(self._grid(market, bidder))
        if type(market.offers[bidder]) is not tuple:
            probe(_beside_prices(bidder, [runs[offer][1] for offer in sorted(runs)]))
        # Lies that get the same result are the same lie.
        lies = {_result(each[1], bidder): each for each in runs.values()}
        for honest, lying in itertools.product(runs.values(), lies.values()):
            for claim, _, _ in claims.of_two_runs(self.terms, bidder, honest, lying, MARGIN):
                self.found.setdefault(claim, (honest[0], lying[0]))

    def _grid(self, market, bidder):
        own, rng = market.offers[bidder], self.rng
        if type(own) is tuple:
            values = [
                0.0,
                1000.0,
                *(bid * f for row in market.offers for bid in row for f in (1, 2)),
            ]
            return [tuple(rng.choice((bid, rng.choice(values))) for bid in own) for _ in range(10)]
        rivals = rng.sample(market.offers, min(3, len(market.offers)))
        return [0.0, 0.01, own / 2, own * 2 + 1, *rivals, 1000 * max(1.0, *market.offers)]

    def smallest(self, claim):
        """Takes away bidders for as long as the claim stays broken."""
        case = self.found[claim]
        why = HANGS.why if self.hangs and claim == "valid" else self._why(claim, case)
        bidder = 0
        while bidder < len(case[0].offers) and not self.hangs:
            fewer = tuple(market and market.without(bidder) for market in case)
            sides = fewer[0].buyers, len(fewer[0].offers) - fewer[0].buyers
            allowed = all(sides) if self.terms.kind == "double" else any(sides)
            if allowed and (reason := self._why(claim, fewer)):
                case, why, bidder = fewer, reason, 0
            else:
                bidder += 1
        market, deviation = case
        found = {"market": market.to_json(), "deviation": deviation and deviation.to_json()}
        return dict(zip(("bidders", "channels"), market.size)) | {"why": why} | found

    def _why(self, claim, case):
        return broken_by(self.function, self.terms, *case, MARGIN).get(claim)


def _result(outcome, bidder):
    award = tuple(outcome.channels[bidder]) if outcome.channels else outcome.quantities[bidder]
    return award, outcome.payments[bidder]


def _beside_prices(bidder, outcomes):
    """A wrong price shows between itself and the right one, so try just either side of it."""
    for low, high in itertools.pairwise(outcomes):
        if more := high.quantities[bidder] - low.quantities[bidder]:
            price = float((high.payments[bidder] - low.payments[bidder]) / more)
            if 0 < price < 1e9:
                yield from (price * (1 - _NUDGE), price * (1 + _NUDGE))
