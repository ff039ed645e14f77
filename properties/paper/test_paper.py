"""The verdict on each claim of the paper, and that the experiments can tell right from wrong."""

import pytest

from properties.paper import guarantees, proof_steps, running_time
from properties.paper.claims import CLAIMS, NEVER_CLAIMED
from properties.paper.finding import QUICK
from spacheck.mechanisms import spa_m
from spacheck.targets.catalogue import CATALOGUE

VERDICTS = {
    "theorem-1-truthful": "proved",
    "theorem-1-rational": "proved",
    "theorem-2-truthful": "proved",
    "theorem-2-rational": "proved",
    "polynomial-time": "passed",
    "inequality-10": "passed",
    "one-rival-each": "violated",
    "what-the-proof-needs": "passed",
    "prices-are-defined": "violated",
    "time-bound-small-demands": "passed",
    "time-bound-in-general": "violated",
    "interference-accumulates": "shown",
    "safe-graphs-waste-sharing": "shown",
    "price-for-a-channel": "violated",
    "heterogeneous-additive": "passed",
    "heterogeneous-capped": "violated",
    "heterogeneous-capped-choosing": "passed",
    "heterogeneous-single-minded": "violated",
    "revenue": "violated",
    "utilisation": "violated",
    "satisfaction": "violated",
    "demand-truthful": "passed",
    "radio-truthful": "violated",
    "collusion-proof": "violated",
    "false-name-proof": "violated",
    "revenue-monotone": "violated",
    "anonymous": "passed",
    "efficient": "violated",
}


@pytest.mark.parametrize("name", CLAIMS)
def test_verdict(name):
    finding = CLAIMS[name].examine(QUICK)
    assert finding.verdict == VERDICTS[name], "\n\n".join([finding.summary, *finding.evidence])
    assert all(market.size <= 4 for market in finding.markets)


@pytest.mark.parametrize("target", guarantees.AUCTIONS)
def test_each_auction_has_the_verdicts_of_the_pair_on_exact_fractions(target):
    for claim in NEVER_CLAIMED:
        result = guarantees.audited(target, QUICK)[claim.name]
        assert result.verdict == VERDICTS[claim.name], claim.name
        assert result.counterexample is None or result.counterexample.arithmetic == "exact"


@pytest.mark.parametrize("fault", ["spa-m-off-by-one", "spa-m-flat-price", "spa-m-once-per-rival"])
def test_inequality_10_fails_for_a_wrong_price(fault):
    assert proof_steps.inequality_10(QUICK, CATALOGUE[fault].function).verdict == "violated"


def test_a_theorem_fails_for_a_wrong_price():
    finding = guarantees.theorem(QUICK._replace(calls=500), "spa-m-off-by-one", "truthful")
    assert finding.verdict == "violated"


def test_operations_are_counted_as_by_hand():
    """A test costs 2 on the empty channel, and 3 with both buyers on it.

    Allocation tests A, then B. Each price tests the winner, the rival, and then the two together.
    """
    market = running_time.without_interference(running_time.Shape(2, 1, 1, 1))
    assert running_time.operations(spa_m, market) == (2 + 3) + 2 * (2 + 2 + 3)
