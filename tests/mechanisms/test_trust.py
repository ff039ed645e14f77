"""Spectrum with sellers, through every command."""

import pytest
from hypothesis import given, settings

from spacheck import SpectrumView, strategies
from spacheck.core.market_files import is_same, market_from_json, market_to_json
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.mechanisms.trust import trust
from tests.searching import hunt, search, verdicts


def market(bids, places, asks):
    """Buyers at one place clash, and those at different places can share."""
    bidders = [
        {"bid": bid, "demand": 1, "power": 4, "threshold": 4}
        | {"transmitter": [100 * x, 0], "receivers": [[100 * x, 1]]}
        for bid, x in zip(bids, places)
    ]
    top = {"format": 1, "kind": "spectrum", "channels": len(asks), "path_loss": 2, "noise": 0}
    return top | {"bidders": bidders, "asks": asks}


# The groups are A+B, C+D and E. They bid 2 x 5, 2 x 3 and 1, against asks of 1, 4 and 7.
TOWN = market([5, 8, 9, 3, 1], [0, 1, 0, 1, 0], [4, 7, 1])
CLEARED = {"channels": [[2], [2], [], [], []], "payments": [3, 3, 0, 0, 0, 0, 0, 4]}

PROGRAM = """
    import json, sys
    for line in sys.stdin:
        market = json.loads(line)
        bids, asks = [b["bid"] for b in market["bidders"]], market["asks"]
        channels, payments = [[] for _ in bids], [0] * (len(bids) + len(asks))
        if asks[-1] <= 2 <= bids[0]:
            channels[0], payments[0], payments[-1] = [len(asks) - 1], 2, asks[-1]
        print(json.dumps({"channels": channels, "payments": payments}), flush=True)
"""


def cleared(given):
    view = SpectrumView(given, exact)
    return trust(view, list(map(exact, given.asks)))


def test_the_last_profitable_pair_sets_both_prices():
    assert cleared(market_from_json(TOWN)) == tuple(CLEARED.values())


@settings(max_examples=60)
@given(strategies.deviations(strategies.spectrum_double_markets()))
def test_no_drawn_lie_pays_on_either_side(case):
    (liar,), true = case.bidders, case.market
    value, owned = exact(true.offers[liar]), liar - len(true.bids)

    def utility(channels, payments):
        if owned < 0:
            return value * len(channels[liar]) - payments[liar]
        return payments[liar] - value * any(owned in own for own in channels)

    assert utility(*cleared(true)) >= max(0, utility(*cleared(case.deviation)))
    assert is_same(market_from_json(market_to_json(true)), true)


def test_a_seller_takes_its_channel_out_of_the_market():
    primary = {"transmitter": [0, 900], "power": 1, "channels": [2], "limits": []}
    part = market_from_json(TOWN | {"primary": primary}).select([0, 3, 6, 7])
    assert (part.bids, part.asks, part.goods) == ((5, 3), (7, 1), 2)
    assert part.network.primary_channels == (1,)


def test_a_fault_in_the_sellers_price_is_shown_with_a_lying_seller():
    example = hunt("trust-last-ask")["truthful"].counterexample
    assert (example.market.buyers, example.market.goods, example.gain) == (2, 2, 1)
    assert example.market.is_seller(example.bidders[0])


def test_the_stronger_properties_have_their_known_verdicts():
    kept = {"monotone", "critical-price", "demand-truthful", "losers-pay-nothing"}
    lost = {"efficient", "collusion-proof", "false-name-proof", "radio-truthful"}
    found = verdicts("trust", claims=sorted(kept | lost), calls=5000)
    assert found == dict.fromkeys(["valid", *kept], "passed") | dict.fromkeys(lost, "violated")


def test_parts_of_a_users_market_are_searched():
    found = search("trust-free-rider", on=market_from_json(TOWN), first=True)["budget-balanced"]
    assert (found.counterexample.market.buyers, found.counterexample.market.goods) == (3, 2)


def test_run_and_verify(cli, write):
    write("market.json", TOWN)
    assert cli("run", "trust", "market.json", "--json", "-").json.items() >= CLEARED.items()
    write("outcome.json", CLEARED)
    assert cli("verify", "market.json", "outcome.json", "--as", "trust").status == 0
    write("unpaid.json", CLEARED | {"payments": [3, 3, 0, 0, 0, 0, 0, 0.5]})
    judged = cli("verify", "market.json", "unpaid.json", "--json", "-")
    assert judged.results["rational"]["counterexample"]["bidders"] == [7]


def test_a_program_that_pays_sellers_their_ask_is_caught(cli, write, tmp_path):
    write("auction.py", PROGRAM)
    words = "--kind spectrum-double --claims truthful --fail-fast --html page.html --json -"
    done = cli("check", "exec:python auction.py", *words.split())
    example = done.results["truthful"]["counterexample"]
    assert example["bidders"] == [1]
    assert example["market"]["asks"] < example["deviation"]["asks"] <= [2]
    assert "Seller k owns channel k" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("target", "changes", "error"),
    [
        ("trust", {"asks": [1]}, "asks: seller k owns channel k, so expected 3 entries; found 1"),
        ("trust", {"asks": []}, "trust takes a spectrum market with `asks`"),
        ("spa-s", {}, "market.json has a spectrum market with `asks`"),
    ],
)
def test_a_market_that_does_not_suit_is_refused(cli, write, target, changes, error):
    write("market.json", TOWN | changes)
    done = cli("run", target, "market.json")
    assert done.status == 2 and error in " ".join(done.err.split())
