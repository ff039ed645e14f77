"""Offers on a grid, and offers below 0."""

from decimal import Decimal

import pytest

import spacheck
from spacheck.errors import SpacheckError
from spacheck.reporting.figures.offers import bar, bar_to
from spacheck.reporting.figures.shapes import Axis
from tests.searching import search, verdicts, with_diagnoses

SENT = []
OF_A_TRUTHFUL_AUCTION = "rational,truthful,monotone,critical-price,best-first,sells-all"
ONE = {"supply": 1, "max_quantity": 1}


def procurement(asks, cap=100, share=1):
    winner, *others = sorted(range(len(asks)), key=asks.__getitem__)
    price = asks[others[0]] if others else cap
    price = share * price + (1 - share) * asks[winner]
    sold = [int(i == winner) for i in range(len(asks))]
    return sold, [price * x for x in sold]


def sale(bids, floor=-50):
    winner = max(range(len(bids)), key=bids.__getitem__)
    price = max([floor, *bids[:winner], *bids[winner + 1 :]])
    won = [int(i == winner) for i in range(len(bids))]
    return won, [price * x for x in won]


@pytest.mark.parametrize(
    "declared",
    [
        {"range": (-50, 100)},
        {"range": (-50, 0)},
        {"range": (-50, -10)},
        {"range": (-50, 100), "money": "integer"},
        {"range": (-50, 100), "tick": 0.05},
    ],
    ids=str,
)
def test_second_price_holds_below_zero(declared):
    context = {"cap": declared["range"][1]}
    options = {"calls": 600, **ONE, **declared}
    claims = f"{OF_A_TRUTHFUL_AUCTION},efficient"
    selling = verdicts(procurement, claims=claims, context=context, **options)
    buying = verdicts(sale, claims=OF_A_TRUTHFUL_AUCTION, reserve=-50, **options)
    assert set(selling.values()) == set(buying.values()) == {"passed"}


def floored(asks):
    sold, paid = procurement(asks)
    return sold, [max(0, x) for x in paid]


def test_a_fault_below_zero_is_found_and_priced():
    declared = {"range": (-50, 100), "claims": "truthful"}
    (result,) = with_diagnoses(search(floored, first=True, **declared), floored, **declared)
    example = result.counterexample
    assert all(-10 <= ask < 0 and ask == int(ask) for ask in example.market.asks)
    assert example.diagnosis.charged == 0
    assert example.diagnosis.should_be == example.market.asks[1 - example.bidders[0]]
    assert verdicts(floored, range=(0, 100), calls=500)["truthful"] == "passed"


def test_a_free_unit_harms_a_buyer_that_values_it_below_zero():
    def gift(bids):
        return [1] * len(bids), [0] * len(bids)

    assert verdicts(gift, range=(-5, 5), first=True)["rational"] == "violated"


def test_derived_payments_go_below_zero():
    derived = spacheck.with_payments(lambda asks: procurement(asks)[0])
    assert verdicts(derived, range=(-50, 100), calls=300)["truthful"] == "passed"


def test_a_prior_goes_below_zero_if_the_range_does():
    options = {"prior": {"uniform": [-20, -10]}, "bidders": 2, "runs": 40, "workers": 1}
    means = {
        each["measure"]: each["mean"]
        for each in spacheck.measure(sale, range=(-50, 0), **options).to_json()["measures"]
    }
    assert -20 < means["revenue"] < means["welfare"] < -10 and means["regret"] == 0
    with pytest.raises(SpacheckError, match="goes below 0"):
        spacheck.measure(sale, **options)


def test_figures_reach_below_zero():
    example = search(floored, first=True, range=(-50, 100))["truthful"].counterexample
    assert len([point for point in example.curve if point.bid < 0]) > 10
    axis = Axis.over([-1, 3], 0, 100)
    assert bar_to(-1, axis, 0, "bar") == bar(0, 25, "bar")


def recording(asks):
    SENT.extend(asks)
    return procurement(asks, cap=10**5, share=0.5)


@pytest.mark.parametrize(
    ("tick", "declared"), [(0.01, {}), (0.25, {"random": "ties"}), (500, {"money": "integer"})]
)
def test_every_offer_is_on_a_tick(tick, declared):
    SENT.clear()
    declared = {"tick": tick, "bidders": 2, "claims": "truthful,anonymous,shill-proof", **declared}
    report = search(recording, calls=300, **declared)
    assert report["truthful"].verdict == "violated"
    with_diagnoses(report, recording, **declared)
    assert [x for x in SENT if Decimal(repr(x)) % Decimal(repr(tick))] == []


def steps_in_cents(asks):
    SENT.extend(price for curve in asks for price, _ in curve)
    sold = [sum(size for price, size in curve if price <= -1) for curve in asks]
    return sold, [-x for x in sold]


def test_curves_keep_to_ticks_below_zero():
    SENT.clear()
    found = verdicts(steps_in_cents, valuation="curve", tick=0.01, range=(-20, 20), calls=1500)
    assert set(found.values()) == {"passed"}
    assert min(SENT) == -20 and all(round(x, 2) == x for x in SENT)


def whole_halves(bids):
    """Truthful only if every bid is a multiple of 0.5."""
    won, paid = sale([int(2 * bid) / 2 for bid in bids], 0)
    return won, paid


def test_a_proof_is_for_the_ticks_alone():
    options = {"bidders": 2, "claims": ["truthful"], "workers": 1}
    result = spacheck.prove(whole_halves, tick=0.5, **options)["truthful"]
    assert result.verdict == "proved"
    assert "offers are multiples of 0.5" in result.scope["assumptions"]
    assert spacheck.prove(whole_halves, tick=0.25, **options)["truthful"].verdict == "violated"


def test_a_proof_covers_negative_offers():
    options = {"bidders": 2, "claims": ["truthful"], "workers": 1, "range": (-50, 100)}
    assert spacheck.prove(procurement, **options)["truthful"].verdict == "proved"
    assert spacheck.prove(floored, **options)["truthful"].verdict == "violated"


@pytest.mark.parametrize(
    ("target", "declared", "cause"),
    [
        (sale, {"tick": 0}, "tick: must be above 0"),
        (sale, {"tick": 0.5, "money": "integer"}, "`tick` must be a whole number"),
        (sale, {"tick": 1, "range": (0.5, 1.5)}, "at least two ticks"),
        (sale, {"reserve": "flor", "context": {"floor": 1}}, "Did you mean 'floor'"),
        (sale, {"no_limit": "urgent"}, "not among its `attributes`"),
        ("spa-s", {"range": (-1, 5)}, "cannot be below 0"),
    ],
)
def test_declarations_that_cannot_hold_are_refused(target, declared, cause):
    with pytest.raises(SpacheckError, match=cause):
        search(target, **declared)
