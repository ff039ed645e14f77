"""Each rule on outcomes with known answers, and then through the search and the solver."""

import itertools
from fractions import Fraction

import pytest

import spacheck
from spacheck.core.case import Case, Trial
from spacheck.core.declaration_parser import check_declarations
from spacheck.core.declarations import Declarations
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import Step
from spacheck.core.rng import SeededRng
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.scalar.mechanisms import call_markets
from spacheck.properties.registry import property_named
from tests.searching import search, verdicts

RULES = ("one-price", "market-clearing", "best-first", "first-come", "pro-rata", "sells-all")


def broken(bids, asks, sizes, quantities, payments, *, names=RULES, unlimited=None, **declared):
    kind = "double" if bids and asks else "bids" if bids else "asks"
    attributes = {"sizes": sizes, "any": unlimited}
    terms = {"max_quantity": sizes and "sizes", "no_limit": unlimited and "any"}
    declared = Declarations(**check_declarations({"kind": kind, **terms, **declared}, "test"))
    market = PlainMarket(tuple(bids), tuple(asks), {}, {k: v for k, v in attributes.items() if v})
    trial = Trial(Case(market), Outcome(tuple(quantities), tuple(payments)))
    judged = (property_named(name, declared) for name in names)
    return {each.name for each in judged if not each.skip_reason() and each.breach(trial)}


@pytest.mark.parametrize(
    ("book", "declared", "expected"),
    [
        (([9], [2, 2], None, [1, 1, 0], [9, 9, 0]), {}, {"market-clearing", "pro-rata"}),
        (([9], [2, 2], None, [1, 1, 0], [2, 2, 0]), {}, {"pro-rata"}),
        (([9], [2], None, [1, 1], [9, 2]), {}, {"one-price", "market-clearing"}),
        (([9], [2], None, [0, 0], [0, 0]), {}, {"sells-all", "market-clearing"}),
        (([2], [2], None, [0, 0], [0, 0]), {}, set()),
        (([5, 5], [], [2, 2], [2, 1], [10, 5]), {}, {"pro-rata"}),
        (([5, 5], [], [2, 2], [1.5, 1.5], [7.5, 7.5]), {}, {"first-come"}),
        (([5, 5], [], [2, 2], [2, 1], [10, 5]), {"lot": 1}, set()),
        (([5, 5], [], [2, 2], [2, 0], [10, 0]), {"lot": 1}, {"pro-rata"}),
        (([5, 5], [], [25, 25], [20, 20], [100, 100]), {"lot": 10, "supply": 45}, set()),
        (([6, 6], [], None, [0, 1], [0, 6]), {}, {"first-come", "pro-rata"}),
        (([7, 6], [], None, [0, 1], [0, 6]), {}, {"best-first", "market-clearing"}),
        (([], [-20, 5], None, [1, 0], [-20, 0]), {"supply": 1}, set()),
        (([], [-20, -5], None, [1, 0], [0, 0]), {"supply": 1}, {"market-clearing"}),
        (([7, 3], [], None, [1, 0], [4, 0]), {"supply": 2}, {"sells-all"}),
        (([7, 3], [], None, [1, 0], [4, 0]), {"supply": 2, "reserve": 4}, set()),
        (([7, 4], [], None, [1, 0], [4, 0]), {"supply": 2, "reserve": 4}, {"sells-all"}),
        # Each payment is rounded to a cent.
        (([1, 1], [], [1, 2], [1, 2], [0.33, 0.67]), {"rounding": 0.005}, set()),
        (([1, 1], [], [1, 2], [1, 2], [0.33, 0.67]), {}, {"one-price", "market-clearing"}),
        # What floats leave over is neither a trade nor a shortfall.
        (([], [5, 90], [0.1 + 0.2, 1], [0.3, 6e-17], [1.5, 5e-15]), {"supply": 0.1 + 0.2}, set()),
        # A tiny trade with a rounded price hides no difference between the others.
        (([9] * 3, [], [1e-6, 1, 1], [1e-6, 1, 1], [0, 3, 4]), {"rounding": 0.01}, set(RULES[:2])),
        # A limit that stands for infinity makes no trade look like dust.
        (([7, 6], [], [10**9] * 2, [0.0, 1.0], [0, 6]), {}, {"best-first", "market-clearing"}),
        (([1, 5], [2], None, [1, 0, 1], [5, 0, 5]), {"unlimited": [1, 0, 0]}, set()),
        (([1], [2], [2, 1], [1, 1], [2, 2]), {"unlimited": [1, 0]}, set()),
        (
            ([1, 5], [2], None, [0, 1, 1], [0, 5, 5]),
            {"unlimited": [1, 0, 0]},
            {"best-first", "market-clearing"},
        ),
    ],
)
def test_an_outcome_breaks_just_these_rules(book, declared, expected):
    assert broken(*book, **declared) == expected


def test_each_step_of_a_curve_is_an_offer():
    curves = [(Step(-3, 2), Step(8, 2)), (Step(5, 2),)]
    curve = {"valuation": "curve", "supply": 3}
    assert broken([], curves, None, [2, 1], [10, 5], **curve) == set()
    assert broken([], curves, None, [3, 0], [24, 0], **curve) == {"best-first", "market-clearing"}


def test_large_volumes_hide_no_wrong_price():
    curve = {"valuation": "curve", "supply": 5010}
    curves = [(Step(40, 5000), Step(3000, 5000)), (Step(40.01, 10),)]
    assert broken([], curves, None, [5000, 10], [250_000, 500], **curve) == set()
    assert broken([], curves, None, [5000, 10], [250_000, 501], **curve) == set(RULES[:2])
    assert "best-first" in broken([], curves, None, [4999, 10], [0, 0], **curve)


def by_definition(bids, asks, sizes, got, paid):
    orders = [(x, i >= len(bids), sizes[i], got[i]) for i, x in enumerate([*bids, *asks])]
    prices = {Fraction(p, q) for p, q in zip(paid, got) if q}
    pairs = [(a, b) for a, b in itertools.permutations(enumerate(orders), 2)]

    def lead(order, price):
        return price - order[0] if order[1] else order[0] - price

    def clears(price):
        return not any(
            (lead(o, price) < 0 and o[3]) or (lead(o, price) > 0 and o[3] < o[2]) for o in orders
        )

    same = [(i, a, j, b) for (i, a), (j, b) in pairs if a[1] == b[1]]
    short = [(a, b) for (_, a), (_, b) in pairs if a[3] < a[2] and b[3] < b[2]]
    breaks = (
        len(prices) > 1,
        len(prices) > 1 or not any(map(clears, prices or range(-3, 4))),
        any(lead(a, b[0]) > 0 and a[3] < a[2] and b[3] for _, a, _, b in same),
        any(a[0] == b[0] and i < j and a[3] < a[2] and b[3] for i, a, j, b in same),
        any(a[0] == b[0] and a[3] * b[2] != b[3] * a[2] for _, a, _, b in same),
        any(b[1] and not a[1] and a[0] > b[0] for a, b in short),
    )
    return set(itertools.compress(RULES, breaks))


def test_the_rules_agree_with_their_definitions_on_random_outcomes():
    seen = set()
    for turn in range(600):
        rng = SeededRng("book", turn)
        bids, asks = ([rng.whole(-1, 2) for _ in range(rng.whole(1, 3))] for _ in "ba")
        sizes = [rng.whole(1, 2) for _ in bids + asks]
        got, price = [rng.whole(0, size) for size in sizes], rng.whole(-1, 2)
        book = bids, asks, sizes, got, [q * (price + rng.chance(5)) for q in got]
        assert broken(*book) == by_definition(*book), book
        seen |= {(name, name in by_definition(*book)) for name in RULES}
    assert len(seen) == 2 * len(RULES)


@pytest.mark.parametrize(
    ("book", "declared", "feasible"),
    [
        (([3], [], None, [1], [3]), {"reserve": 4}, False),
        (([4], [], None, [1], [4]), {"reserve": 4}, True),
        (([], [-3], None, [1], [-3]), {"reserve": -4}, False),
        (([3], [], None, [1], [4]), {"reserve": 4, "unlimited": [True]}, True),
        (([3], [], [9], [0.1 * 3], [0]), {"lot": 0.1}, True),
        (([3], [], [9], [2.5], [0]), {"lot": 1}, False),
    ],
)
def test_feasible_keeps_the_reserve_and_the_lot(book, declared, feasible):
    assert broken(*book, names=["feasible"], **declared) == (set() if feasible else {"feasible"})


def above_four(bids, least=4):
    winner = max(range(len(bids)), key=bids.__getitem__)
    return [int(i == winner and bids[i] >= least) for i in range(len(bids))], None


def test_efficient_allows_for_a_reserve_and_for_no_more():
    claims = {"claims": "efficient,sells-all", "supply": 1, "calls": 600}
    assert set(verdicts(above_four, reserve=4, **claims).values()) == {"passed"}
    for declared in ({}, {"reserve": 3}):
        found = verdicts(above_four, **claims, **declared)
        assert found["efficient"] == found["sells-all"] == "violated"


def test_efficient_puts_orders_with_no_limit_first():
    assert verdicts("call-market-unlimited", claims="efficient", calls=500)["efficient"] == "passed"
    faulty = verdicts("call-market-unlimited-tie", claims="efficient", first=True)
    assert faulty["efficient"] == "violated"


def test_a_rule_for_equal_offers_is_vacuous_without_any():
    def distinct(bids):
        return len(set(bids)) == len(bids)

    found = verdicts(above_four, claims="first-come,pro-rata", assume=distinct, calls=600)
    assert found["first-come"] == found["pro-rata"] == "vacuous"


def test_rules_with_no_meaning_say_why():
    assert "supply" in search(above_four, claims="sells-all", calls=200)["sells-all"].reason
    assert "one good" in search("spa-s", claims="best-first", calls=200)["best-first"].reason


def test_the_solver_proves_a_call_market_and_breaks_a_faulty_one():
    report = spacheck.prove("call-market", bidders=3, workers=1)
    assert {result.verdict for result in report} == {"proved"}

    def hidden(bids, asks):
        fills, payments = call_markets.call_market(bids, asks, [1] * len(bids + asks))
        return fills, [0 if -2101 < 7 * bids[0] < -2100.99 else paid for paid in payments]

    declared = {"claims": ["market-clearing"], "range": (-500, 500), "workers": 1}
    assert spacheck.prove(hidden, bidders=2, **declared)["market-clearing"].verdict == "violated"


def test_a_reserve_holds_in_a_spectrum_market_too():
    assert verdicts("spa-s", reserve=3, claims="feasible", first=True)["feasible"] == "violated"
    report = spacheck.prove("spa-s", reserve=3, claims=["feasible"], bidders=2, workers=1)
    assert report["feasible"].verdict == "violated"
