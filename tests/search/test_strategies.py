import pytest
from hypothesis import Phase, find, given, settings

from spacheck import SpacheckError, SpectrumView, strategies
from spacheck.core.market_files import is_same, market_from_json, market_to_json
from spacheck.domains.spectrum.edges import clashes
from spacheck.mechanisms import Mechanism, Price, spa_m


def gain(mechanism, case):
    (liar,), value = case.bidders, case.market.bids[case.bidders[0]]
    honest, lying = (mechanism(SpectrumView(market)) for market in (case.market, case.deviation))
    utilities = [value * len(channels[liar]) - paid[liar] for channels, paid in (honest, lying)]
    return (utilities[1] - utilities[0]) / max(1, *case.market.bids, *case.deviation.bids)


@given(strategies.deviations(strategies.spectrum_markets()))
def test_no_drawn_lie_pays_in_spa_m(case):
    assert gain(spa_m, case) <= 1e-9


def test_a_drawn_lie_exposes_a_wrong_price():
    wrong = Mechanism(price=Price(rule="next-ranked"))
    cases = strategies.deviations(strategies.spectrum_markets())
    case = find(
        cases, lambda case: gain(wrong, case) > 1e-6, settings=settings(phases=[Phase.generate])
    )
    assert case.owners == tuple(range(case.market.size))


@pytest.mark.parametrize("layout", strategies.LAYOUTS)
def test_every_layout_gives_markets_that_can_be_saved(layout):
    @settings(max_examples=25)
    @given(strategies.spectrum_markets(strategies.topologies(layout=layout, bidders=(0, 7))))
    def survives(market):
        assert is_same(market_from_json(market_to_json(market)), market)

    survives()


def test_a_layout_has_the_structure_it_promises():
    networks = strategies.topologies(layout="any_k_fit", bidders=(4, 4))
    assert find(networks, lambda network: {len(g) for g in clashes(network, 0)} == {3}).size == 4


@given(strategies.plain_markets(buyers=(1, 2), sellers=(1, 3), range=(5, 9), money="integer"))
def test_plain_markets_keep_their_bounds(market):
    assert 1 <= len(market.bids) <= 2 and 1 <= len(market.asks) <= 3
    assert set(market.offers) <= {5, 6, 7, 8, 9}


def test_a_mistyped_layout_gets_a_suggestion():
    with pytest.raises(SpacheckError, match="Did you mean 'chain'"):
        strategies.topologies(layout="chian")
