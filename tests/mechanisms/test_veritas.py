from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given, settings

from spacheck import SpacheckError, SpectrumView, auction, strategies
from spacheck.core.market_files import market_from_json
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.mechanisms.veritas import conflict_graph, range_veritas, veritas
from tests.searching import verdicts


def on_a_line(places, bids, demands=None, channels=1, link=1, **more):
    bidders = [
        {"bid": bid, "demand": demand, "power": 4, "threshold": 4}
        | {"transmitter": [x, 0], "receivers": [[x, link]]}
        for x, bid, demand in zip(places, bids, demands or [1] * len(bids))
    ]
    market = {"format": 1, "kind": "spectrum", "channels": channels, "path_loss": 2, "noise": 0}
    return market | {"bidders": bidders} | more


def view(data, number=exact):
    return SpectrumView(market_from_json(data), number)


def test_a_winner_pays_its_critical_neighbour_and_not_one_that_others_block():
    assert veritas(view(on_a_line([0, 1, 2], [5, 3, 4]))) == ([[0], [], [0]], [0, 0, 0])
    assert veritas(view(on_a_line([0, 1, 2], [5, 4, 3]))) == ([[0], [], [0]], [4, 0, 0])


def test_strict_demand_is_met_whole_and_range_demand_in_part():
    market = view(on_a_line([0, 0, 0], [5, 4, 3], [1, 2, 1], channels=2))
    assert veritas(market) == ([[0], [], [1]], [4, 0, 0])
    assert range_veritas(market) == ([[0], [1], []], [4, 3, 0])


def test_tolerance_plays_no_part_in_the_rank():
    data = on_a_line([0, 1], [3, 4])
    data["bidders"][0]["power"] = 400
    assert veritas(view(data)) == ([[], [0]], [0, 3])


def test_a_bidder_that_cannot_decode_alone_is_left_out():
    data = on_a_line([0, 1], [9, 4], noise=1)
    data["bidders"][0]["power"] = 3
    assert veritas(view(data)) == ([[], [0]], [0, 0])


@pytest.mark.parametrize(("used", "won"), [([0], [1, 2]), ([1], [0, 2]), ([0, 1, 2], [])])
def test_the_primary_keeps_its_channels(used, won):
    primary = {"transmitter": [900, 0], "power": 1, "channels": used, "limits": []}
    market = view(on_a_line([0], [5], [3], channels=3, primary=primary))
    assert range_veritas(market) == ([won], [0])


@pytest.mark.parametrize("scale", [1, 5000])
def test_the_default_range_is_twice_the_longest_link(scale):
    data = on_a_line([0, 0, 0], [1, 1, 1], link=scale)
    for bidder, y in zip(data["bidders"], [0, 3 * scale, 6 * scale + 1]):
        bidder |= {"transmitter": [0, y], "receivers": [[0, y + scale]]}
    assert conflict_graph(view(data)) == [{1}, {0}, set()]


@pytest.mark.parametrize("number", [exact, float])
def test_a_receiver_on_the_edge_of_the_range_is_inside_it(number):
    market = view(on_a_line([0.1, 0.4], [1, 1], link=0.4), number)
    assert conflict_graph(market, 0.5) == [{1}, {0}]
    assert conflict_graph(market, Fraction(1, 2) - Fraction(1, 10**30)) == [set(), set()]


def test_any_receiver_makes_a_conflict():
    data = on_a_line([0, 10], [1, 1])
    data["bidders"][0]["receivers"].append([9, 0])
    assert conflict_graph(view(data), 1) == [{1}, {0}]


@pytest.mark.parametrize("distance", [-1, float("nan"), float("inf")])
def test_a_range_must_be_a_distance(distance):
    with pytest.raises(SpacheckError, match="interference_range"):
        veritas(view(on_a_line([0], [1])), distance)


def test_a_measured_market_is_refused_with_the_cause():
    bidder = {"bid": 1, "demand": 1, "threshold": 1, "receivers": [{"from_bidders": [1]}]}
    data = {"format": 1, "kind": "spectrum", "channels": 1, "noise": 0, "bidders": [bidder]}
    with pytest.raises(SpacheckError, match="needs positions"):
        veritas(view(data))


@settings(max_examples=40)
@given(strategies.spectrum_markets())
def test_neighbours_never_share_a_channel(market):
    market = SpectrumView(market, exact)
    for mechanism in (veritas, range_veritas):
        channels, _ = mechanism(market)
        for i, neighbours in enumerate(conflict_graph(market)):
            assert set(channels[i]).isdisjoint(market.primary_channels)
            assert all(set(channels[i]).isdisjoint(channels[j]) for j in neighbours)


@pytest.mark.parametrize("name", ["veritas", "range-veritas"])
def test_it_keeps_its_claims_but_not_the_sinr_condition(name):
    assert verdicts(name, calls=2000) == dict.fromkeys(["valid", "rational", "truthful"], "passed")
    assert verdicts(name, claims="feasible", first=True)["feasible"] == "violated"


def test_it_is_truthful_with_another_range():
    target = auction(partial(range_veritas, interference_range=5), claims="truthful")
    assert verdicts(target, calls=1500)["truthful"] == "passed"
