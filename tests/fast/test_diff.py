"""The engine as a target of `diff`, and as its reference on a market too large for Python."""

import pytest

from spacheck.core.declarations import Declarations
from spacheck.core.offers import Offers
from spacheck.core.rng import SeededRng
from spacheck.domains.spectrum.layouts import radio_scale
from spacheck.domains.spectrum.mechanisms import fast
from spacheck.domains.spectrum.topologies import market_on
from tests.searching import search

pytest.importorskip("numba")


@pytest.mark.parametrize(("name", "partial"), [("spa-s", False), ("spa-m", True)])
def test_it_agrees_with_the_reference_on_adversarial_markets(name, partial):
    def engine(market):
        outcome = fast.clear(market._market, partial=partial)
        return outcome.channels, outcome.payments

    assert search(engine, reference=name, calls=2000)["agrees"].verdict == "passed"


def test_a_fault_that_needs_a_crowd_is_found_against_it():
    rng = SeededRng("crowd")
    crowd = market_on(rng, radio_scale(rng, 130, 2), Offers(Declarations()))

    def overcharges_a_crowd(market):
        outcome = fast.clear(market._market, partial=False)
        return outcome.channels, [p + (len(market.bids) > 50) for p in outcome.payments]

    report = search(overcharges_a_crowd, reference="spa-s", on=crowd, calls=4000)
    assert report["agrees"].counterexample.market.size == 51
