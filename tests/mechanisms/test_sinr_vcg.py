"""VCG with a bid for each channel, against brute force that shares no code with the search."""

import random
from itertools import product

import pytest

from spacheck import SpectrumView
from spacheck.core.market import default_ids
from spacheck.core.numbers import exact
from spacheck.core.rng import SeededRng
from spacheck.domains.spectrum.layouts import on_a_line
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms import vcg
from spacheck.domains.spectrum.topologies import adversarial_network

FLAT_FAULTS = [vcg.first_channel_prices, vcg.lowest_bid, vcg.sorted_bids]


def markets(count, *, flat=False):
    for seed in range(count):
        draw = random.Random(seed).randint
        size, channels = draw(1, 3), draw(1, 3)
        network = adversarial_network(SeededRng(seed), size, channels, measured=True)
        rows = [[draw(0, 9) for _ in range(channels)] for _ in range(size)]
        bids = tuple(tuple(row[:1] * channels if flat else row) for row in rows)
        demands = tuple(draw(1, channels) for _ in bids)
        yield SpectrumMarket(network, bids, demands, default_ids(size))


def clear(auction, market):
    return auction(SpectrumView(market, exact))


def most_welfare(market, buyers):
    channels = range(market.goods)
    options = []
    for picks in product([0, 1], repeat=len(buyers) * market.goods):
        held = [pair for pair, pick in zip(product(buyers, channels), picks) if pick]
        fits = all(market.network.feasible([i for i, c in held if c == k], k) for k in channels)
        if fits and all(sum(j == i for j, _ in held) <= market.demands[i] for i in buyers):
            options.append(sum(market.bids[i][k] for i, k in held))
    return max(options)


def test_each_buyer_keeps_what_it_adds_to_the_best_welfare():
    for market in markets(60):
        (channels, payments), everyone = clear(vcg.sinr_vcg, market), range(market.size)
        worth = [sum(bid[k] for k in own) for bid, own in zip(market.bids, channels)]
        assert sum(worth) == most_welfare(market, everyone)
        for i in everyone:
            rivals = most_welfare(market, [j for j in everyone if j != i])
            assert worth[i] - payments[i] == sum(worth) - rivals


def test_a_winner_pays_for_the_rival_that_it_moves():
    market = SpectrumMarket(on_a_line([0, 0], [4, 4], 2), ((9, 1), (7, 4)), (1, 1), ("A", "B"))
    assert clear(vcg.sinr_vcg, market) == ([[0], [1]], [3, 0])


@pytest.mark.parametrize("fault", FLAT_FAULTS)
def test_a_fault_vanishes_with_flat_values(fault):
    assert all(clear(fault, m) == clear(vcg.sinr_vcg, m) for m in markets(60, flat=True))
    assert any(clear(fault, m) != clear(vcg.sinr_vcg, m) for m in markets(60))
