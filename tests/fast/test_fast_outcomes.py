"""The engine against the exact reference."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest

from spacheck.core.files import parse_json
from spacheck.core.market import default_ids
from spacheck.core.market_files import market_from_json
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms import fast
from spacheck.domains.spectrum.mechanisms.fast.close_calls import CloseCalls
from spacheck.domains.spectrum.mechanisms.fast.sites import Sites
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.mechanisms import spa_m, spa_s
from tests.benchmarks import engine_baseline
from tests.benchmarks.engine_markets import as_market, paper_market
from tests.fast.hard_markets import BUILDERS, crowded, with_bids

LINES = (Path(__file__).parents[1] / "data" / "spa.jsonl").read_text().splitlines()
ROWS = [parse_json(line, "spa.jsonl") for line in LINES]
both_mechanisms = pytest.mark.parametrize("partial", [False, True], ids=["spa-s", "spa-m"])


def assert_as_reference(market, partial, note=None):
    expected = (spa_m if partial else spa_s)(SpectrumView(market, exact))
    channels, payments = expected
    outcome = fast.clear(market, partial=partial)
    assert list(map(list, outcome.channels)) == channels, note
    assert outcome.quantities == tuple(map(len, channels)), note
    assert outcome.set_by == expected.set_by, note
    assert outcome.payments == pytest.approx(list(map(float, payments)), rel=1e-10, abs=1e-300), (
        note
    )
    assert all(type(payment) is float for payment in outcome.payments)
    return outcome


@pytest.mark.parametrize("row", ROWS, ids=[row["name"] for row in ROWS])
def test_the_vectors(row):
    market = market_from_json(row["market"])
    for name, partial in (("spa-s", False), ("spa-m", True)):
        outcome = assert_as_reference(market, partial)
        assert list(map(list, outcome.channels)) == row[name]["channels"]
        payments = [float(Fraction(payment)) for payment in row[name]["payments"]]
        assert outcome.payments == pytest.approx(payments, rel=1e-10, abs=0)


@pytest.mark.parametrize("build", BUILDERS, ids=[build.__name__ for build in BUILDERS])
def test_hard_markets(build):
    seeds = range(50 if build is crowded else 250)
    priced = 0
    for seed in seeds:
        market = build(Random(seed))
        for partial in (False, True):
            priced += any(assert_as_reference(market, partial, seed).payments)
    assert priced > len(seeds) / 2


@both_mechanisms
def test_a_market_like_the_papers(partial):
    market = as_market(*paper_market(60, 1, side=35_000, channels=4))
    assert sum(map(bool, assert_as_reference(market, partial).payments)) > 10


@both_mechanisms
def test_larger_markets_match_the_printed_algorithms(partial):
    for seed, (size, channels) in enumerate([(300, 5), (500, 10), (500, 25), (1000, 10)]):
        arrays = paper_market(size, seed, channels=channels)
        outcome = fast.clear_arrays(*arrays, partial=partial)
        taken, payments = engine_baseline.clear(*arrays, partial=partial, tuned=seed % 2 == 1)
        np.testing.assert_array_equal(outcome.channels, taken)
        np.testing.assert_allclose(outcome.payments, payments, rtol=1e-9)


@both_mechanisms
def test_arrays_give_what_their_market_gives(partial):
    random = np.random.default_rng(3)
    counts = random.integers(1, 4, 25)
    transmitters = random.integers(0, 12, (25, 2))
    sites = Sites(
        channels=3,
        path_loss=2,
        noise=0.1,
        transmitters=transmitters,
        receivers=transmitters.repeat(counts, axis=0) + random.integers(0, 2, (counts.sum(), 2)),
        receiver_counts=counts,
        powers=random.choice([0.3, 1, 2], 25),
        thresholds=3,
        primary_power=1,
        primary_channels=[1],
        limit_positions=[(6, 20), (20, 6)],
        max_interference=0.03,
    )
    arrays = sites, random.integers(0, 4, 25) / 10, random.integers(1, 3, 25)
    expected = assert_as_reference(as_market(*arrays), partial)
    channels, payments = fast.clear_arrays(*arrays, partial=partial)
    assert tuple(tuple(np.flatnonzero(row)) for row in channels) == expected.channels
    assert tuple(payments) == expected.payments
    assert payments.any()


def test_arrays_need_no_market_objects(monkeypatch):
    monkeypatch.setattr(Sites, "network", lambda self: pytest.fail("built a network"))
    for seed in range(5):
        assert fast.clear_arrays(*paper_market(1000, seed), partial=True).payments.any()


def one_site(size, channels, together):
    """Identical bidders, of which exactly `together` reach the threshold on a channel."""
    network = GeometricNetwork(
        channels=channels,
        path_loss=4,
        noise=0,
        thresholds=(Fraction(1, together - 1),) * size,
        stations=(Station(0.1, (0, 0), ((3, 0),)),) * size,
    )
    return SpectrumMarket(network, tuple(range(size, 0, -1)), (1,) * size, default_ids(size))


@both_mechanisms
def test_a_crowd_on_its_threshold_needs_few_exact_sums(partial, monkeypatch):
    sums, bears = [], CloseCalls._bears
    monkeypatch.setattr(CloseCalls, "_bears", lambda *question: sums.append(1) or bears(*question))
    outcome = fast.clear(one_site(1000, 5, together=4), partial=partial)
    assert outcome.channels == (*((i // 4,) for i in range(20)), *[()] * 980)
    assert outcome.payments == pytest.approx([980] * 20 + [0] * 980)
    assert 0 < len(sums) < 1000


@both_mechanisms
def test_a_trace_of_power_tips_a_pair_over_its_threshold(partial):
    random = Random(2)
    sites = [(random.randrange(4) * 10**6, 0) for _ in range(24)]
    stations = tuple(Station(random.choice([1, 1, 2]), (x, y), ((x + 3, y),)) for x, y in sites)
    network = GeometricNetwork(
        channels=4, path_loss=4, noise=0, thresholds=(1,) * 24, stations=stations
    )
    assert any(assert_as_reference(with_bids(random, network), partial).payments)


def test_a_threshold_missed_by_a_hair_keeps_one_out():
    market = one_site(6, 1, together=4)
    thresholds = tuple(each + Fraction(1, 10**60) for each in market.network.thresholds)
    tighter = market._replace(network=replace(market.network, thresholds=thresholds))
    assert sum(fast.clear(market, partial=False).quantities) == 4
    assert sum(fast.clear(tighter, partial=False).quantities) == 3


@pytest.mark.parametrize("failure", [KeyboardInterrupt, MemoryError])
def test_a_failure_in_an_exact_decision_is_not_taken_for_an_answer(failure, monkeypatch):
    def fail(*question):
        raise failure

    monkeypatch.setattr(CloseCalls, "_bears", fail)
    with pytest.raises(failure):
        fast.clear(one_site(6, 1, together=4), partial=False)
