"""Which targets the study compiles, and that their outcomes stay their own."""

import copy
import itertools
import math
import random

import numpy as np
import pytest

from spacheck import auction
from spacheck.domains.spectrum.mechanisms import spa
from spacheck.engine.job import Host
from spacheck.engine.scenarios import Scenario
from spacheck.engine.specs import spec_of
from spacheck.mechanisms import Admit, Mechanism, Price, Rank, spa_m, spa_s
from spacheck.paper.jobs import Batch, TargetJob
from spacheck.paper.parameters import design_of
from spacheck.paper.survey import SurveyJob

DESIGN = design_of({"bidders": 16, "side": 9000, "sweep_bidders": "", "noise": 3e-15})


def survey(target, design=DESIGN):
    return (
        SurveyJob(Scenario(spec_of(target, {})), 0, tuple(design.points), True).run(Host()).product
    )


def rows(target, partial):
    batch = Batch(DESIGN.base, range(40, 43), audited=True)
    job = TargetJob(Scenario(spec_of(target, {})), 0, "mine", partial, (batch,))
    return np.array(job.run(Host()).product[0]["mine"])


def edited_copy(market):
    weights = [math.sqrt(max(t, 0)) / d for t, d in zip(market.tolerances, market.demands)]
    able = [i for i in range(len(weights)) if market.tolerances[i] >= 0]
    ranking = sorted(able, key=lambda i: (-market.bids[i] * weights[i], i))
    channels, payments = spa.allocate(market, ranking, partial=False), [0] * len(weights)
    for i in ranking:
        for q in spa.critical_rivals_s(market, ranking, i) if channels[i] else ():
            payments[i] += market.bids[q] * weights[q] / weights[i]
    return channels, payments


def wrapper(market):
    market = copy.copy(market)
    market.tolerances = [t * d for t, d in zip(market.tolerances, market.demands)]
    return spa_m(market)


@pytest.mark.parametrize(
    ("target", "partial"),
    [
        (Mechanism(Rank(weight=lambda b: b.tolerance**0.5 - 2e-8)), False),
        (
            Mechanism(Rank(weight=lambda b: random.random()), Admit(demand="partial", reserve=9)),
            True,
        ),
        (Mechanism(Rank(weight=lambda b: b.demand - 1, ties="later"), Admit(reserve=20)), False),
        (edited_copy, False),
        (wrapper, True),
    ],
)
def test_another_weight_is_compiled_with_the_same_measurements(target, partial):
    found = survey(target)
    assert (found.partial, found.single_minded) == (partial, not partial), found.how
    compiled, plain = rows(target, partial), rows(target, None)
    assert compiled[:, -1].all() and not plain[:, -1].any()
    np.testing.assert_allclose(compiled[:, :-1], plain[:, :-1], rtol=1e-9)


def capped(market):
    channels, payments = spa_s(market)
    return channels, [min(paid, 1e6) for paid in payments]


def otherwise_when_large(market):
    return spa_m(market) if len(market.bids) > 20 else spa_s(market)


def hidden(**rules):
    return lambda market: Mechanism(**rules)(market)


CALLS = itertools.count()


@pytest.mark.parametrize(
    ("target", "reason"),
    [
        (Mechanism(admit=Admit(channels="fullest")), "its rules differ"),
        (Mechanism(Rank(weight=lambda b: next(CALLS) ** 3 % 101)), "is not SPA's"),
        (Mechanism(Rank(weight=lambda b: 1 / 0)), "ZeroDivisionError"),
        (capped, "a fixed amount"),
        (otherwise_when_large, "the 20 in its code"),
        (hidden(rank=Rank(weight=lambda b: b.demand - 1)), "not positive"),
        (hidden(price=Price(factor=0.999)), "is not SPA's"),
        (hidden(admit=Admit(channels="highest")), "is not SPA's"),
        (hidden(admit=Admit(test="relative-slack")), "it reads market."),
        (lambda market: (spa_s(market)[0], None), "is not SPA's"),
    ],
)
def test_anything_more_runs_its_own_code(target, reason):
    found = survey(target)
    assert found.partial is None and reason in found.how


def test_a_sample_is_as_large_as_the_study():
    def target(market):
        return spa_m(market) if len(market.bids) > 10 * market.channels else spa_s(market)

    design = design_of({"bidders": 101, "sweep_bidders": "", "sweep_channels": "", "side": 30_000})
    assert "is not SPA's" in survey(target, design).how


def test_a_market_whose_weights_cannot_be_read_runs_its_own_code():
    def target(market):
        return spa_s(market) if market.noise else None

    np.testing.assert_array_equal(rows(target, False), rows(spa_s, None))


def test_a_declared_valuation_decides_the_form():
    assert survey(auction(Mechanism(), valuation="multi-minded")).single_minded is False
    assert survey(auction(capped, valuation="single-minded")).single_minded is True
    assert survey(capped).single_minded is None
