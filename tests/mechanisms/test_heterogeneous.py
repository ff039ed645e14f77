import pytest
from hypothesis import given, settings

from spacheck import SpectrumView, strategies
from spacheck.core.market_files import market_from_json
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.mechanisms.heterogeneous import (
    ignoring_demand,
    in_turn,
    keeping_best,
)
from spacheck.mechanisms import spa_m, spa_s
from tests.searching import hunt, verdicts

READINGS = [in_turn, ignoring_demand, keeping_best]


def rivals(bids, demands, **more):
    """Two channels, and bidders that all clash."""
    site = {"power": 4, "threshold": 4, "transmitter": [0, 0], "receivers": [[0, 1]]}
    bidders = [{"bid": bid, "demand": demand, **site} for bid, demand in zip(bids, demands)]
    market = {"format": 1, "kind": "spectrum", "channels": 2, "path_loss": 2, "noise": 0}
    return market | {"bidders": bidders} | more


def view(data):
    return SpectrumView(market_from_json(data), exact)


@pytest.mark.parametrize("reading", READINGS)
class TestEveryReading:
    def test_each_channel_has_its_own_winner_and_price(self, reading):
        assert reading(view(rivals([[5, 1], [2, 4]], [2, 2]))) == ([[0], [1]], [2, 1])

    def test_a_single_bid_is_the_same_bid_on_each_channel(self, reading):
        assert reading(view(rivals([3, [2, 4]], [2, 2]))) == ([[0], [1]], [2, 3])

    def test_the_primary_troubles_only_its_own_channel(self, reading):
        primary = {"transmitter": [0, 0], "power": 9, "channels": [1], "limits": []}
        assert reading(view(rivals([[5, 5]], [2], primary=primary))) == ([[0]], [0])

    @settings(max_examples=25)
    @given(strategies.spectrum_markets(strategies.topologies(measured=True)))
    def test_it_is_spa_m_when_everyone_wants_every_channel(self, reading, market):
        market = market._replace(demands=(market.network.channels,) * market.size)
        assert reading(SpectrumView(market, exact)) == spa_m(SpectrumView(market, exact))

    @settings(max_examples=15)
    @given(strategies.spectrum_markets(strategies.topologies(channels=(1, 1))))
    def test_it_is_spa_s_on_one_channel(self, reading, market):
        market = market._replace(demands=(1,) * market.size)
        assert reading(SpectrumView(market, exact)) == spa_s(SpectrumView(market, exact))


def test_the_readings_differ_over_a_demand():
    market = view(rivals([[5, 9], [2, 4]], [1, 1]))
    assert in_turn(market) == ([[0], [1]], [2, 0])
    assert ignoring_demand(market) == ([[0, 1], []], [6, 0])
    assert keeping_best(market) == ([[1], []], [4, 0])


def test_a_buyer_keeps_the_greatest_surplus_and_not_the_highest_bid():
    assert keeping_best(view(rivals([[5, 9], [2, 8]], [1, 1]))) == ([[0], []], [2, 0])


@pytest.mark.parametrize(
    ("name", "claim"),
    [("spa-heterogeneous", "truthful"), ("spa-heterogeneous-uncapped", "feasible")],
)
def test_the_search_finds_what_a_reading_breaks(name, claim):
    assert hunt(name)[claim].verdict == "violated"


def test_the_search_finds_nothing_else():
    assert set(verdicts("spa-heterogeneous", claims="feasible,rational").values()) == {"passed"}
    assert set(verdicts("spa-heterogeneous-best").values()) == {"passed"}


def test_run_and_verify_take_a_bid_for_each_channel(cli, write):
    write("market.json", rivals([[5, 1], [2, 4]], [2, 2]))
    outcome = cli("run", "spa-heterogeneous", "market.json", "--json", "-").json
    assert (outcome["channels"], outcome["payments"]) == ([[0], [1]], [2, 1])
    write("outcome.json", outcome)
    assert cli("verify", "market.json", "outcome.json", "--as", "spa-heterogeneous").status == 0
    write("dear.json", outcome | {"payments": [2, 4.5]})
    judged = cli("verify", "market.json", "dear.json", "--json", "-")
    assert judged.verdicts == {"feasible": "passed", "rational": "violated"}
