import re

import numpy
import pytest


def assert_neighbours_compete(network):
    places = numpy.array([station.transmitter for station in network.stations], dtype=float)
    sample = range(0, network.size, 5)
    conflicts = 0
    for i in sample:
        order = numpy.argsort(numpy.hypot(*(places - places[i]).T), kind="stable")
        others = [int(j) for j in order[:4] if j != i][:3]
        conflicts += sum(not network.feasible([i, j], 0) for j in others)
    assert all(network.feasible([i], 0) for i in range(network.size))
    assert conflicts > 0.8 * 3 * len(sample)
    assert network.feasible([int(places[:, 0].argmin()), int(places[:, 0].argmax())], 0)


def test_cbrs_needs_no_option(imported, public_data):
    done = imported(public_data("cbrs-los-angeles.csv").read_bytes())
    assert done.market.size == 2769
    assert done.values("power")[0] == pytest.approx(50.1187, rel=1e-5)
    assert "eirp_10mhz: power in dBm, by convention" in done.out
    assert done.account["projection"]["max_stretch"] < 1e-4
    assert_neighbours_compete(done.market.network)


def test_tv_needs_the_one_option_that_the_message_names(imported, public_data):
    content = public_data("us-tv-transmitters.csv").read_bytes()
    refused = imported(content)
    assert refused.status == 2
    (option,) = re.findall(r"--\S+ \S+", refused.err)
    done = imported(content, *option.split())
    assert done.market.size == len(set(done.market.ids)) == 2074
    assert len(done.account["renamed"]) == 24
    assert done.values("power")[0] == 15_000
    assert done.account["projection"]["centre"] == pytest.approx([38.5, -93.8], abs=0.1)
    assert "too much of the globe" in done.said
    assert_neighbours_compete(done.market.network)
