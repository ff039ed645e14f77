import pytest

from spacheck import SpectrumView
from spacheck.core.market import default_ids
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.domains.spectrum.mechanisms import small
from tests.searching import hunt, verdicts


def market(bids, demands=None, *, channels=1, cliques=None, signals=None, **more):
    """Two bidders may share a channel if one of `cliques` holds both. By default, all may."""
    size = len(bids)

    def arriving(source, i):
        if source == i:
            return signals[i] if signals else 1
        return 0 if any({source, i} <= clique for clique in cliques or [{source, i}]) else 99

    receivers = tuple((Receiver(tuple(arriving(j, i) for j in range(size))),) for i in range(size))
    network = MeasuredNetwork(
        channels=channels, thresholds=(1,) * size, receivers=receivers, **{"noise": 0} | more
    )
    demands = tuple(demands or [1] * size)
    return SpectrumView(SpectrumMarket(network, tuple(bids), demands, default_ids(size)), exact)


@pytest.mark.parametrize("mechanism", [small.p_small_s, small.p_small_m, small.p_small_cloned])
class TestWithOneChannelEach:
    def test_the_lowest_is_dropped_and_the_rest_pay_its_bid(self, mechanism):
        assert mechanism(market([7, 3, 5])) == ([[0], [], [0]], [3, 0, 3])

    def test_the_later_of_two_lowest_is_dropped(self, mechanism):
        assert mechanism(market([3, 3], signals=[1, 2])) == ([[0], []], [3, 0])

    def test_a_group_bids_its_lowest_bid_for_each_member_that_stays(self, mechanism):
        groups = [{0, 1}, {2, 3, 4}]
        assert mechanism(market([9, 5, 3, 4, 4], cliques=groups))[1] == [0, 0, 0, 3, 3]
        assert mechanism(market([9, 7, 3, 4, 4], cliques=groups))[1] == [7, 0, 0, 0, 0]

    def test_a_group_of_one_takes_no_channel(self, mechanism):
        assert mechanism(market([9, 1, 0], cliques=[{1, 2}]))[0] == [[], [0], []]

    def test_the_most_tolerant_are_grouped_first(self, mechanism):
        either = market([5, 4, 3], cliques=[{0, 1}, {0, 2}], signals=[1, 1, 2])
        assert mechanism(either)[1] == [3, 0, 0]

    def test_a_bidder_that_cannot_decode_alone_is_left_out(self, mechanism):
        assert mechanism(market([5, 4, 3], signals=[2, 2, 1], noise=2))[1] == [4, 0, 0]

    def test_the_primary_keeps_its_channels(self, mechanism):
        assert mechanism(market([2, 1], channels=2, primary_channels=(0,)))[0] == [[1], []]
        assert mechanism(market([2, 1], primary_channels=(0,))) == ([[], []], [0, 0])


def test_a_group_that_does_not_fit_is_passed_over_or_served_in_part():
    mixed = market([9, 8, 7, 6, 5, 4], [2, 2, 3, 3, 1, 1], channels=4)
    assert small.p_small_s(mixed) == ([[0, 1], [], [], [], [2], []], [16, 0, 0, 0, 4, 0])
    assert small.p_small_m(mixed) == ([[0, 1], [], [2, 3], [], [], []], [16, 0, 12, 0, 0, 0])


def test_a_cloned_bidder_gains_by_sinking_the_group_that_would_drop_it():
    """Bidder 0 has the value 5, and the groups are {0, 9}, {0, 2, 8} and {20, 30}."""

    def utility(mechanism, bid):
        cliques = [{0, 1}, {0, 2, 3}, {4, 5}]
        offered = market([bid, 9, 2, 8, 20, 30], [2, 1, 1, 1, 1, 1], channels=2, cliques=cliques)
        assert small.schedule(offered, [0, *range(6)]) == [[0, 1], [0, 2, 3], [4, 5]]
        channels, payments = mechanism(offered)
        return 5 * len(channels[0]) - payments[0]

    assert (utility(small.p_small_cloned, 5), utility(small.p_small_cloned, 3)) == (0, 3)
    assert utility(small.p_small_m, 3) <= utility(small.p_small_m, 5)


def test_the_search_finds_the_cloning_fault():
    assert hunt("p-small-cloned")["truthful"].verdict == "violated"


@pytest.mark.parametrize("name", ["p-small-s", "p-small-m"])
def test_the_baselines_keep_their_claims(name):
    assert set(verdicts(name, calls=5000).values()) == {"passed"}
