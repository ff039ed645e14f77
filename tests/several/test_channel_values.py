"""Spectrum markets with a bid for each channel."""

import pytest
from hypothesis import given, settings

import spacheck
from spacheck import SpectrumView, strategies
from spacheck.core.declarations import Declarations
from spacheck.core.market_files import market_from_json
from spacheck.core.numbers import exact
from spacheck.core.registry import valuation_for
from spacheck.core.report_forms import Bundle
from spacheck.domains.spectrum.mechanisms.heterogeneous import keeping_best
from spacheck.properties.efficient import Efficient
from tests.mechanisms.test_heterogeneous import rivals
from tests.mechanisms.test_sinr_vcg import markets, most_welfare
from tests.searching import hunt, search, verdicts

PER_CHANNEL = {"kind": "spectrum", "heterogeneous": True}
PROGRAM = """
    import json, sys
    for line in sys.stdin:
        bids = [bidder["bid"] for bidder in json.loads(line)["bidders"]]
        won = [k for k, bid in enumerate(bids[0]) if bid >= 2][:1]
        rest = len(bids) - 1
        outcome = {"channels": [won] + [[]] * rest, "payments": [2 * len(won)] + [0] * rest}
        print(json.dumps(outcome), flush=True)
"""


def posted_price(market, asks, order=lambda bid: -bid, paid=lambda ask: 2):
    """Buyers choose in turn, at a price of 2."""
    buyers, on_sale = len(market.bids), {k: [] for k, ask in enumerate(asks) if ask <= 2}
    channels, payments = [[] for _ in range(buyers)], [0] * (buyers + len(asks))
    for i, bids in enumerate(market.bids):
        fit = [
            k for k, group in on_sale.items() if bids[k] >= 2 and market.feasible([*group, i], k)
        ]
        channels[i] = sorted(fit, key=lambda k: order(bids[k]))[: market.demands[i]]
        for k in channels[i]:
            on_sale[k].append(i)
            payments[i], payments[buyers + k] = payments[i] + 2, paid(asks[k])
    return channels, payments


@pytest.mark.parametrize(
    ("valuation", "won", "worth"),
    [
        ("multi-minded", (0, 1, 2), 5 + 9),
        ("multi-minded", (1,), 1),
        ("single-minded", (1,), 0),
        ("single-minded", (0, 1), 5 + 1),
    ],
)
def test_the_best_channels_count_up_to_the_demand(valuation, won, worth):
    market = market_from_json(rivals([[5, 1, 9]], [2], channels=3))
    values = valuation_for(Declarations(valuation=valuation, **PER_CHANNEL))
    assert values.value_of(market, 0, Bundle(won)) == worth


def test_the_optimum_is_that_of_brute_force():
    efficient = Efficient(Declarations(**PER_CHANNEL))
    for market in markets(60):
        allocations = efficient.constraints.allocations(market, None)
        best = max(efficient.welfare(market, each) for each in allocations)
        assert best == most_welfare(market, range(market.size))


def test_vcg_has_its_known_verdicts():
    kept = {"monotone", "efficient", "anonymous", "demand-truthful"}
    lost = {"false-name-proof", "radio-truthful"}
    found = verdicts("sinr-vcg", claims=[*sorted(kept | lost), "critical-price"], calls=2500)
    expected = dict.fromkeys(["valid", *kept], "passed") | dict.fromkeys(lost, "violated")
    assert found == expected | {"critical-price": "skipped"}


def test_a_fault_that_needs_unequal_values_is_shown_in_small_numbers():
    example = hunt("sinr-vcg-lowest-bid")["truthful"].counterexample
    assert example.market.goods == 2
    assert {x for bid in example.market.bids for x in bid} <= set(range(10))
    flat = verdicts("sinr-vcg-lowest-bid", heterogeneous=False, calls=1500)
    assert set(flat.values()) == {"passed"}


def test_sellers_beside_a_bid_for_each_channel():
    options = {"heterogeneous": True, "calls": 1500}
    claims = "feasible,rational,truthful,budget-balanced,shill-proof,false-name-proof"
    assert set(verdicts(posted_price, claims=claims, **options).values()) == {"passed"}

    def lowest_first(market, asks):
        return posted_price(market, asks, order=lambda bid: 0)

    def pays_the_ask(market, asks):
        return posted_price(market, asks, paid=lambda ask: ask)

    for auction, by_a_seller in ((lowest_first, False), (pays_the_ask, True)):
        example = search(auction, first=True, **options)["truthful"].counterexample
        assert example.market.is_seller(example.bidders[0]) == by_a_seller


def test_whole_bids_arrive_as_lists_of_ints():
    def auction(market):
        assert {type(x) for bid in market.bids for x in bid} == {int}
        return keeping_best(market)[0], None

    found = verdicts(auction, heterogeneous=True, money="integer", claims="valid", calls=300)
    assert found == {"valid": "passed"}


def test_a_target_that_indexes_a_bid_is_told_what_to_declare():
    example = search(lambda market: market.bids[0][0], first=True)["valid"].counterexample
    assert "unless `heterogeneous` is declared" in example.explanation


def test_a_diff_sends_lists_only_if_both_take_them():
    assert verdicts("sinr-vcg-lowest-bid", reference="sinr-vcg") == {"agrees": "violated"}
    found = search("spa-heterogeneous", reference="spa-m", channels=1, calls=400)["agrees"]
    assert found.verdict == "passed"
    assert any(phrase.startswith("a bid for each channel") for phrase in found.untried)


def test_the_users_own_market_is_searched():
    market = market_from_json(rivals([[5, 9], 2], [1, 1]))
    example = search("spa-heterogeneous", on=market, first=True)["truthful"].counterexample
    assert example.market.network == market.network and example.market.heterogeneous


def test_verify_counts_no_channel_beyond_the_demand():
    outcome = {"channels": [[0, 1]], "payments": [10]}
    assert spacheck.verify(rivals([[5, 9]], [1]), outcome)["rational"].counterexample.gain == 1


def test_nothing_is_proved_of_lists():
    report = spacheck.prove("spa-heterogeneous-best", bidders=2)
    assert {result.verdict for result in report} == {"unknown"}
    assert "--set heterogeneous=false" in report["feasible"].reason


def test_a_program_is_caught_drawn_and_replayed(cli, write, tmp_path):
    write("auction.py", PROGRAM)
    words = "--kind spectrum --set heterogeneous=true --claims truthful --fail-fast --json -"
    done = cli("check", "exec:python auction.py", "--html", "page.html", *words.split())
    example = done.results["truthful"]["counterexample"]
    first, second = example["market"]["bidders"][0]["bid"]
    assert example["gain"] == second - first > 0
    assert ">ch 1</text>" in (tmp_path / "page.html").read_text()
    assert cli("replay", example["file"]).status == 1


@settings(max_examples=40)
@given(strategies.deviations(strategies.spectrum_markets(heterogeneous=True)))
def test_no_drawn_lie_pays_a_buyer_who_keeps_its_best_wins(case):
    (liar,) = case.bidders

    def utility(market):
        channels, payments = keeping_best(SpectrumView(market, exact))
        return sum(exact(case.market.bids[liar][k]) for k in channels[liar]) - payments[liar]

    assert utility(case.market) >= max(0, utility(case.deviation))
