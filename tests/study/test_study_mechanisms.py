"""The compiled copies and the study's measures, held to the plain code."""

from functools import partial

import numpy as np
import pytest

from spacheck.core.domain import Usage
from spacheck.domains.spectrum.mechanisms import small, spa, veritas
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.paper.compiled import Auctions
from spacheck.paper.markets import draw, squared_distances
from spacheck.paper.measures import MEASURES, feasible_share, measure
from spacheck.paper.parameters import design_of

CROWDED = {"bidders": 22, "side": 20_000, "channels": 6, "primary_channels": 2}
CHANGES = [
    {},
    {"side": 45_000, "bidders": 36, "channels": 4, "primary_channels": 1},
    {"receivers": 3, "edges": "inside", "primary_uses": "last", "limits": 4},
    {"path_loss": 3, "threshold": 0.5, "small_groups": "cloned", "veritas_range": 1},
    {"noise": 2e-14, "demand": "2,7", "small_groups": "cloned"},  # Some cannot decode alone.
    {"noise": 1.0},  # None can.
    {"primary_channels": 6, "limit_scale": 0.01},
    {"bidders": 1},
    {"bidders": 6, "side": 3000, "channels": 60, "primary_channels": 0, "demand": "15,40"},
]


def plain_forms(drawn):
    setting = drawn.setting
    longest = squared_distances(drawn.transmitters[:, None], drawn.receivers).max() ** 0.5
    reach = {"interference_range": float(setting.veritas_range * longest)}
    reach = {} if setting.veritas_range == veritas.RANGE_IN_LINKS else reach
    return {
        "spa-s": spa.spa_s,
        "spa-m": spa.spa_m,
        "veritas": partial(veritas.veritas, **reach),
        "range-veritas": partial(veritas.range_veritas, **reach),
        "p-small-s": small.p_small_s,
        "p-small-m": small.p_small_cloned if setting.small_groups == "cloned" else small.p_small_m,
    }


@pytest.mark.parametrize("changes", CHANGES, ids=str)
def test_compiled_copies_equal_the_plain_mechanisms(changes):
    for run in range(4):
        drawn = draw(design_of(CROWDED | changes).base, 1, run)
        auctions, market = Auctions(drawn), drawn.market
        for name, plain in plain_forms(drawn).items():
            channels, payments = plain(SpectrumView(market, float, Usage()))
            taken, paid = auctions.clear(name)
            assert [np.flatnonzero(row).tolist() for row in taken] == list(map(sorted, channels))
            assert paid == pytest.approx(payments, rel=1e-9), name


def test_those_markets_have_losers_and_prices():
    auctions = Auctions(draw(design_of(CROWDED).base, 1, 0))
    for name in ("spa-s", "spa-m", "veritas", "range-veritas", "p-small-s", "p-small-m"):
        taken, paid = auctions.clear(name)
        assert paid.any() and not taken.any(axis=1).all(), name


def test_feasibility_is_that_of_the_network():
    random, seen = np.random.default_rng(0), set()
    setting = design_of(CROWDED | {"side": 60_000, "demand": 6, "receivers": 2, "limits": 3}).base
    for run in range(150):
        drawn = draw(setting, 2, run)
        taken, channel = np.zeros((22, 6), bool), run % 3
        group = random.choice(22, 4, replace=False).tolist()
        taken[group, channel] = True
        feasible = drawn.market.network.feasible(group, channel)
        assert (feasible_share(drawn, taken) == 100) == feasible
        seen.add((feasible, channel))
    assert len(seen) == 6


def test_measures_of_a_known_outcome():
    setting = design_of({"bidders": 4, "channels": 5, "primary_channels": 0, "demand": 5}).base
    taken = np.arange(5) < np.array([[5], [4], [1], [0]])
    drawn, payments = draw(setting, 0, 0), np.array([12.0, 8, 0, 0])
    values = measure(drawn, taken, payments, 100)
    if_single_minded = dict(zip(MEASURES, measure(drawn, taken, payments, 100, True)))
    assert if_single_minded["welfare"] == 5 * drawn.bids[0]
    assert dict(zip(MEASURES, values)) == pytest.approx(
        {
            "utilization": 2,
            "satisfaction": 75,
            "revenue": 20,
            "welfare": drawn.bids @ [5, 4, 1, 0],
            "served_in_part": 200 / 3,
            "price": 2,
            "pay_nothing": 100 / 3,
            "ratio_0_20": 100 / 3,
            "ratio_20_40": 0,
            "ratio_40_60": 0,
            "ratio_60_80": 100 / 3,
            "ratio_80_100": 100 / 3,
            "feasible": 100,
        }
    )


def test_markets_follow_the_paper_and_are_paired():
    design = design_of({})
    small_one, large = (draw(design.along("bidders")[i], 0, 3) for i in (0, -1))
    for name in ("transmitters", "receivers", "bids", "demands"):
        assert (getattr(large, name)[:50] == getattr(small_one, name)).all()
    links = squared_distances(large.transmitters[:, None], large.receivers) ** 0.5
    assert 1000 <= links.min() < 1050 and 4950 < links.max() <= 5000
    assert 49_500 < np.abs(large.transmitters).max() <= 50_000
    assert 0 < large.bids.min() < 1 and 99 < large.bids.max() <= 100
    assert set(large.demands) == {1, 2, 3}
    assert (draw(design.base, 0, 4).bids != draw(design.base, 0, 3).bids).all()
    assert (draw(design.base, 1, 3).bids != draw(design.base, 0, 3).bids).all()
    inside = draw(design_of({"edges": "inside"}).base, 0, 3)
    assert np.abs(inside.receivers).max() <= 50_000 < np.abs(large.receivers).max()
