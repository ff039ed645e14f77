"""A fault that only floats have is `violated`, and aiming at one raises no alarm."""

import random
from fractions import Fraction

import pytest

from spacheck.core.declarations import Declarations
from spacheck.domains.scalar.proof import SymbolicPlain
from spacheck.proof.code.rounding import aimed_markets
from spacheck.symbolic import Session
from spacheck.symbolic.terms import applied, constant, sign
from tests.benchmarks.rounding import sources, trial


@pytest.mark.parametrize(
    ("kind", "title", "verdict"),
    [
        ("fault", "two tests of one threshold disagree, and a unit is oversold", "violated"),
        ("fault", "a budget that just suffices is overdrawn", "violated"),
        ("fault", "a tick is lost by int(x / 0.01)", "violated"),
        ("fault", "x / w * w is not x, and the winner is dropped", "violated"),
        ("correct", "weighted scores", "proved"),
        ("correct", "net of tax, with the clearing rules", "proved"),
    ],
)
def test_the_aimed_markets_alone_decide(write, kind, title, verdict):
    file = write("mine.py", sources(kind)[title])
    assert trial(file, seed=0, bidders=2, calls=0)[:2] == ("proved", verdict)


def test_markets_lie_on_a_ratio_and_on_a_step_within_the_range():
    with Session() as session:
        declared = Declarations(kind="bids", range=(1, 100))
        family = SymbolicPlain(session, declared, 0, size=2, buyers=2, context={}, attributes={})
        a, b = family.offers
        share = sign(">", a * (a + b).inverse() - constant(Fraction(3, 10)))
        met = [share, applied("floor", b * constant(Fraction(10, 7)))]
        offers = [market.offers for market in aimed_markets(family, met, 80, random.Random(0))]
    assert all(1 <= offer <= 100 for pair in offers for offer in pair)
    assert sum(abs(x / (x + y) - 0.3) < 1e-13 for x, y in offers) > 10
    assert sum(abs(y / 0.7 - round(y / 0.7)) < 1e-12 for _, y in offers) > 10


def test_an_option_that_cannot_travel_costs_no_proof(written):
    source = "def auction(bids, rule): return second_price([rule(bid) for bid in bids])"
    statuses = written(source, context={"rule": {"one_of": [lambda bid: bid]}}).prove(2)
    assert statuses["truthful"].complete
