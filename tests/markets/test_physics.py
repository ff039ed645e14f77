from fractions import Fraction
from itertools import combinations

from hypothesis import given

from spacheck import strategies
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver, as_measured


def measured(rows, **terms):
    receivers = tuple((Receiver(tuple(row)),) for row in rows)
    return MeasuredNetwork(channels=2, thresholds=(1,) * len(rows), receivers=receivers, **terms)


def test_a_sum_exactly_on_its_threshold_fits_though_floats_say_no():
    network = measured([(0.3, 0.1, 0.2), (0, 1, 0), (0, 0, 1)], noise=0)
    assert network.feasible([0, 1, 2], 0)
    assert not measured([(0.3, 0.1, 0.2), (0, 1, 0), (0, 0, 1)], noise=1e-30).feasible([0, 1, 2], 0)


def test_limits_apply_on_the_primarys_channels_only():
    terms = {"primary_channels": (1,), "max_interference": (3,), "limit_exposure": ((2, 2),)}
    network = measured([(1, 0), (0, 1)], noise=0, **terms)
    assert [network.feasible([0, 1], 0), network.feasible([0, 1], 1), network.feasible([0], 1)] == [
        True,
        False,
        True,
    ]


def test_tolerance_uses_the_weakest_receiver_and_the_distance_floor():
    station = Station(8, (0, 0), ((0, 0.5), (0, 2)))
    network = GeometricNetwork(
        channels=1, noise=0.25, thresholds=(3,), path_loss=2, stations=(station,)
    )
    assert network.received(0, 0, True) == (8, 2)
    assert network.exact_tolerances == (Fraction(2, 3) - Fraction(1, 4),)


def test_an_odd_path_loss_rounds_each_gain_once():
    network = GeometricNetwork(
        channels=1, noise=0, thresholds=(1,), path_loss=3, stations=(Station(1, (0, 0), ((1, 1),)),)
    )
    assert network.rounds_gains and network.received(0, 0, True) == (Fraction(2**-1.5),)


@given(strategies.topologies(bidders=(1, 4), measured=True))
def test_the_quick_answer_is_the_exact_one(network):
    for size in range(1, network.size + 1):
        for group in combinations(range(network.size), size):
            for channel in range(network.channels):
                loads = network.loads(group, channel, precise=True)
                assert network.feasible(group, channel) == all(
                    x.interference <= x.allowed for x in loads
                )


@given(strategies.topologies(bidders=(1, 4)))
def test_the_measured_form_keeps_the_received_powers(network):
    copy = as_measured(network)
    assert all(copy.received(j, 0) == network.received(j, 0) for j in (None, *range(network.size)))
