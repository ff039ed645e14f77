"""Verdicts on auctions of several numbers, and counterexamples worked out again from their JSON."""

import pytest

from spacheck import SpacheckError, auction
from spacheck.core.result_json import counterexample_to_json
from tests.searching import search, verdicts
from tests.several import auctions
from tests.several.auctions import SOUND, UNTRUTHFUL, area, best_bundle, best_item, in_time

WORTH = {
    "additive": lambda bid, award: sum(value * quantity for value, quantity in zip(bid, award)),
    "unit-demand": best_item,
    "marginal": lambda bid, award: sum(bid[:award]),
    "curve": area,
    "xor": best_bundle,
    None: lambda bid, award: bid * award,
}


def by_name(function):
    return function.__name__


def utility(market, outcome, i):
    award, offer = outcome["quantities"][i], (market["bids"] + market["asks"])[i]
    if "arrival" in (rows := market["attributes"]):
        worth = (
            0 if award is None else in_time(offer, rows["arrival"][i], rows["deadline"][i], award)
        )
    else:
        worth = WORTH[market.get("valuation")](offer, award)
    return (worth - outcome["payments"][i]) * (1 if i < len(market["bids"]) else -1)


@pytest.mark.parametrize("target", SOUND, ids=by_name)
def test_a_truthful_auction_passes(target):
    found = verdicts(target, calls=2000)
    assert found["truthful"] == found["rational"] == found["valid"] == "passed"
    assert found["feasible"] == ("skipped" if target is auctions.online else "passed")


@pytest.mark.parametrize("target", UNTRUTHFUL[:-1], ids=by_name)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_lie_is_found_that_is_small_and_gains_what_is_said(target, seed):
    example = search(target, seed=seed, first=True)["truthful"].counterexample
    case = counterexample_to_json(example)
    gains = (
        utility(case["market"], case["deviation_outcome"], i)
        - utility(case["market"], case["outcome"], i)
        for i in case["bidders"]
    )
    assert sum(gains) == pytest.approx(case["gain"])
    assert case["gain"] > 0.05
    assert example.market.size <= 3 and example.market.goods <= 3
    assert "." not in str([case["market"][side] for side in ("bids", "asks")])


def test_a_lottery_is_judged_in_expectation():
    example = search(auctions.random_discount, first=True)["truthful"].counterexample
    assert example.explanation.startswith("On average")


def test_a_price_that_is_slightly_off_is_found_beside_its_step():
    def overcharges(bids):
        awards, paid = auctions.vickrey_units(bids)
        return awards, [0.99 * price for price in paid]

    assert verdicts(overcharges, valuation="marginal", supply=3)["truthful"] == "violated"


def test_a_solver_may_stop_just_short_of_the_optimum_unless_precision_says_otherwise():
    def settles(bids):
        allocations = auctions.packings(bids)
        totals = [sum(map(best_bundle, bids, each)) for each in allocations]
        chosen = next(a for a, total in zip(allocations, totals) if total >= max(totals) * 0.99995)
        exact, prices = auctions.vcg_bundles(bids)
        rows = zip(bids, chosen, exact, prices)
        loss = max(totals) - sum(map(best_bundle, bids, chosen))
        return chosen, [p + best_bundle(b, c) - best_bundle(b, e) + loss for b, c, e, p in rows]

    declared = {"valuation": "xor", "bidders": (2, 3), "claims": "truthful"}
    passed = search(settles, **declared)["truthful"]
    assert passed.verdict == "passed" and any("0.01%" in phrase for phrase in passed.untried)
    assert verdicts(settles, precision=1e-8, **declared)["truthful"] == "violated"


def test_a_solver_may_take_tiny_values_for_nothing():
    def ignores_dust(bids):
        kept = [[(bundle, value * (value > 1e-4)) for bundle, value in bid] for bid in bids]
        return auctions.vcg_bundles(kept)

    assert search(ignores_dust, valuation="xor", bidders=(1, 3), range=(0, 1), calls=2000).ok


def test_whole_money_is_judged_to_the_last_unit():
    def overcharges(bids):
        awards, paid = auctions.each_item(bids)
        return awards, [price + 2 * sum(won) for won, price in zip(awards, paid)]

    declared = {"valuation": "additive", "money": "integer", "range": (10**6, None)}
    assert verdicts(overcharges, claims="truthful", **declared)["truthful"] == "violated"


@pytest.mark.parametrize(
    ("target", "claim", "verdict"),
    [
        (auctions.vcg_bundles, "efficient", "passed"),
        (auctions.greedy_bundles, "efficient", "violated"),
        (auctions.assignment, "efficient", "passed"),
        (auctions.one_after_another, "efficient", "violated"),
        (auctions.each_item, "efficient", "passed"),
        (auctions.vickrey_units, "efficient", "passed"),
        (auctions.vcg_power, "efficient", "passed"),
        (auctions.posted_trade, "efficient", "violated"),
        (auctions.online, "efficient", "skipped"),
        (auctions.vcg_bundles, "false-name-proof", "violated"),
        (auctions.each_item, "false-name-proof", "passed"),
        (auctions.second_firm, "false-name-proof", "passed"),
        (auctions.vcg_bundles, "revenue-monotone", "violated"),
        (auctions.each_item, "revenue-monotone", "passed"),
        (auctions.each_item, "collusion-proof", "violated"),
        (auctions.assignment, "anonymous", "passed"),
        (auctions.posted_trade, "anonymous", "violated"),
        (auctions.posted_trade, "budget-balanced", "passed"),
        (auctions.vcg_bundles, "monotone", "passed"),
        (auctions.one_after_another, "monotone", "violated"),
        (auctions.second_firm, "monotone", "passed"),
        (auctions.each_item, "critical-price", "skipped"),
        (auctions.second_firm, "critical-price", "skipped"),
        (auctions.each_item, "shill-proof", "violated"),
        (auctions.posted_trade, "shill-proof", "passed"),
        ("second-price", "shill-proof", "violated"),
        ("first-price", "shill-proof", "passed"),
    ],
)
def test_other_properties(target, claim, verdict):
    assert verdicts(target, claims=claim, calls=2500, first=True)[claim] == verdict


def test_without_payments_the_allocation_is_held_to_weak_monotonicity():
    def allocates(bids):
        return auctions.one_after_another(bids)[0], None

    assert "no prices can" in str(search(allocates, valuation="unit-demand")["monotone"])


def test_a_shill_belongs_to_nobody_and_its_payment_is_no_revenue():
    example = search("second-price", claims="shill-proof")["shill-proof"].counterexample
    assert example.owners == (0, None) and example.deviation_outcome.quantities == (1, 0)

    def entry_fee(bids):
        winner = bids.index(max(bids))
        return [i == winner for i in range(len(bids))], [1] * len(bids)

    assert verdicts(entry_fee, claims="shill-proof")["shill-proof"] == "passed"


@pytest.mark.parametrize(
    ("declared", "answer", "says"),
    [
        ({"valuation": "additive"}, lambda bid: [1] * len(bid), "2 of item 0, but the supply is 1"),
        (
            {"valuation": "xor", "supply": [1, 2]},
            lambda bid: [1],
            "3 of item 1, but the supply is 2",
        ),
        ({"valuation": "marginal", "supply": 1}, lambda bid: 1, "2 units, but the supply is 1"),
    ],
)
def test_each_item_has_its_supply(declared, answer, says):
    report = search(lambda bids: (list(map(answer, bids)), None), claims="feasible", **declared)
    assert says in str(report["feasible"])


def test_a_pass_names_the_limits_that_worth_hides():
    @auction(valuation="additive", worth=lambda: 1, supply=1, claims=["feasible"])
    def for_everyone(bids, asks):
        return [{"item": 0} if bid[0] > 1 else None for bid in bids + asks], None

    supply, balance, *_ = search(for_everyone, calls=600)["feasible"].untried
    assert "supply of each item" in supply and "bought equals sold" in balance


def test_a_seller_cannot_sell_more_than_it_has():
    def buys_all(asks):
        sold = [sum(size for price, size in steps if price < 5) for steps in asks]
        return sold, [5 * quantity for quantity in sold]

    def buys_one_more(asks):
        return [quantity + 1 for quantity in buys_all(asks)[0]], None

    assert set(verdicts(buys_all, valuation="curve").values()) == {"passed"}
    assert "has not offered" in str(search(buys_one_more, valuation="curve")["feasible"])


def test_only_the_lies_that_may_be_claimed_count():
    def by_size(bids, size):
        return [bid > each for bid, each in zip(bids, size)], [
            s * (b > s) for b, s in zip(bids, size)
        ]

    declared = {"attributes": {"size": {"between": [1, 4]}}, "claims": "truthful"}
    public = search(by_size, **declared)["truthful"]
    assert public.verdict == "passed" and "lies about size" in public.untried
    assert "claiming size 1 instead of 2" in str(search(by_size, private="size", **declared))
    upwards = search(
        by_size, private="size", may_claim=lambda a, b: b["size"] > a["size"], **declared
    )
    assert upwards.ok and "lies about size" not in upwards["truthful"].untried


def test_an_owner_may_lose_on_one_bid_what_it_gains_on_another():
    @auction(**auctions.OWNED)
    def bills_the_first(bids, firm):
        won, paid = auctions.second_firm(bids, firm)
        first = firm.index(firm[won.index(1)])
        return won, [sum(paid) * (i == first) for i in range(len(bids))]

    assert search(bills_the_first).ok
    assert verdicts(bills_the_first, owner=None)["rational"] == "violated"


@pytest.mark.parametrize("firms", [{"one_of": ["a", "b", "c"]}, ["a", "a", "b", "c"]])
def test_a_false_name_or_a_shill_may_pose_as_a_new_owner(firms):
    def one_for_each_firm(bids, firm):
        best = {name: i for _, i, name in sorted(zip(bids, range(len(bids)), firm))}
        won = [int(best[name] == i and bids[i] >= 2) for i, name in enumerate(firm)]
        return won, [2 * units for units in won]

    owned = {"attributes": {"firm": firms}, "owner": "firm", "calls": 1500, "first": True}
    example = search(one_for_each_firm, claims="false-name-proof", **owned)["false-name-proof"]
    true, said = (m.attributes["firm"] for m in example.counterexample.case.markets)
    assert len(true) == 1 and len(set(said)) == len(said) == 2
    shilled = verdicts(auctions.second_firm, claims="shill-proof", **owned)
    assert shilled["shill-proof"] == "violated"


def test_lies_that_truthful_tells_are_untried_only_without_payments():
    def allocates(bids, arrival, deadline):
        return auctions.serve(bids, arrival, deadline)[0], None

    for target, untried in ((auctions.online, False), (allocates, True)):
        report = search(target, **auctions.ONLINE, claims="truthful,monotone", calls=600)
        assert report["monotone"].verdict == "passed"
        assert ("lies about arrival" in report["monotone"].untried) == untried


def test_awards_that_are_worth_the_same_excuse_no_other_price():
    def sells(label, share):
        @auction(worth=lambda bid: bid)
        def first_price(bids):
            won = [i == bids.index(max(bids)) for i in range(len(bids))]
            return [label if x else None for x in won], [share * max(bids) * x for x in won]

        return first_price

    alike = search(sells("left", 1), reference=sells("right", 1), calls=600)["agrees"]
    assert alike.verdict == "passed" and "same welfare" in alike.untried[0]
    assert verdicts(sells("left", 1), reference=sells("right", 0.5)) == {"agrees": "violated"}


def test_a_tie_that_is_not_broken_the_same_way_twice_is_no_difference():
    seen = set()

    @auction(valuation="additive")
    def backwards_at_first(bids):
        step = 1 if repr(bids) in seen else -1
        seen.add(repr(bids))
        awards, paid = auctions.each_item(bids[::step])
        return awards[::step], paid[::step]

    found = verdicts(backwards_at_first, reference=auctions.each_item, calls=1000)
    assert found == {"agrees": "passed"}


def test_two_solvers_that_break_ties_their_own_way_agree():
    def backwards(bids):
        awards, paid = auctions.vcg_bundles(bids[::-1])
        return awards[::-1], paid[::-1]

    assert search(auctions.vcg_bundles, reference=backwards).ok
    assert verdicts(auctions.vcg_bundles, reference=auctions.greedy_bundles) == {
        "agrees": "violated"
    }


@pytest.mark.parametrize(
    ("target", "name"),
    [
        (auctions.each_item, "`additive` or `unit-demand`"),
        (auctions.vickrey_units, "`marginal`"),
        (auctions.greedy_bundles, "`xor`"),
        (lambda bids: ([sum(q for p, q in steps if p > 2) for steps in bids], None), "`curve`"),
    ],
)
def test_a_target_that_takes_a_plain_bid_apart_is_told_its_valuation(target, name):
    example = search(target, valuation="multi-minded", first=True)["valid"].counterexample
    assert f"wants the valuation {name}:" in example.hint


@pytest.mark.parametrize(
    ("declared", "says"),
    [
        ({"items": 2}, "`items` needs a `valuation`"),
        ({"private": "sise", "attributes": {"size": [1, 2]}}, "Did you mean 'size'"),
        ({"private": "size", "attributes": {"size": 1}}, "has one value"),
        ({"owner": "firm"}, "`owner` names 'firm'"),
        ({"may_claim": min}, "`private` names none"),
        ({"valuation": "curve", "supply": [1, 2]}, "only for a `valuation` with items"),
        ({"valuation": "xor", "supply": [1, 2], "items": 3}, "lists 2 items"),
        ({"worth": lambda award, prize: 0}, "`worth` takes an unknown 'prize'"),
        ({"worth": lambda award: 1 / 0}, "`worth` raised ZeroDivisionError"),
        ({"worth": lambda award: None}, "should be a number"),
    ],
)
def test_a_declaration_that_makes_no_sense_is_refused(declared, says):
    with pytest.raises(SpacheckError, match=says):
        search(lambda bids, **rest: ([1] * len(bids), [0] * len(bids)), **declared)


@pytest.mark.parametrize(
    ("declared", "award", "says"),
    [
        ({"valuation": "additive", "items": 2}, 1, "a quantity for each of the 2 items; got 1"),
        ({"valuation": "additive", "items": 2}, [0, -1], "quantities[0][1] is negative"),
        ({"valuation": "xor", "items": 2}, [2], "item indices below 2"),
        ({"valuation": "xor", "items": 2}, [True, False], "item indices below 2"),
        ({"valuation": "curve"}, [1], "should be a number"),
        ({"worth": lambda award: 1}, object(), "should be a JSON value"),
    ],
)
def test_an_award_of_the_wrong_shape_is_explained(declared, award, says):
    report = search(lambda bids: ([award] * len(bids), None), first=True, **declared)
    assert says in str(report["valid"])


@pytest.mark.parametrize(
    "declared", [{"worth": lambda award: 0}, {"valuation": "single-minded", "max_quantity": 2}]
)
def test_nothing_at_stake_is_no_pass(declared):
    def gift(bids):
        return [int(i == bids.index(max(bids))) for i in range(len(bids))], [0] * len(bids)

    found = verdicts(gift, calls=300, **declared)
    assert found["truthful"] == found["rational"] == "vacuous"
