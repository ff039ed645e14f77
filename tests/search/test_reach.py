"""Large markets, extreme offers and rare branches: the faults found, and the alarms not raised."""

import itertools
import sys
import textwrap

import pytest

from spacheck.core.evidence import Claim, Coverage, Searched
from spacheck.core.outcome import Outcome
from spacheck.domains.scalar.market import PlainMarket
from spacheck.engine.campaigns.checkpoints import from_data, to_data
from spacheck.engine.campaigns.searching import merged
from spacheck.engine.job import Host
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import spec_of
from spacheck.reporting.tables import OutcomeColumns, bidders_table
from spacheck.search import isolation, sizes
from spacheck.search import search as searching
from spacheck.search.state import Plan
from tests.searching import hunt, search


@pytest.fixture(autouse=True)
def _soon_and_without_the_clock(monkeypatch):
    monkeypatch.setattr(searching, "_CALLS_BEFORE_STRETCHING", 200)
    monkeypatch.setattr(isolation, "_SECONDS_FOR_A_CALL", 60)
    monkeypatch.setattr(sizes, "_SLOW_CALL", 60)
    monkeypatch.setattr(sizes, "_SECONDS", 600)


def sold(count, winner, price):
    return [int(i == winner) for i in range(count)], [price * (i == winner) for i in range(count)]


def vickrey(bids, heard=None):
    kept = bids[:heard]
    winner = kept.index(max(kept))
    return sold(len(bids), winner, max([0, *kept[:winner], *kept[winner + 1 :]]))


def reverse(asks, infinity):
    winner = asks.index(min(asks))
    return sold(len(asks), winner, min([infinity, *asks[:winner], *asks[winner + 1 :]]))


def passes(target, **declared):
    report = search(target, calls=2400, **declared)
    assert {result.verdict for result in report} == {"passed"}
    return report["valid"]


@pytest.mark.parametrize(("fault", "size"), [("overrun", 16), ("truncated", 16), ("flooded", 1001)])
def test_a_cap_is_found_at_its_size(fault, size):
    (result,) = [r for r in hunt(f"second-price-book-{fault}") if r.counterexample]
    assert result.counterexample.market.size == size
    assert len(set(result.counterexample.market.offers)) <= 2
    assert any("bidders=1..15" in note for note in result.notes) == (fault == "overrun")


def test_a_declared_cap_is_kept():
    assert passes("second-price-book-overrun", bidders="1..15").scope["bidders"] == 15


def test_a_size_that_the_code_names_is_tried():
    def auction(bids):
        return vickrey(bids) if len(bids) != 777 else None

    assert search(auction, first=True)["valid"].counterexample.market.size == 777


def test_a_price_that_ignores_late_bids_is_untruthful():
    def auction(bids):
        winner = bids.index(max(bids))
        rivals = [bid for i, bid in enumerate(bids[:90]) if i != winner]
        return sold(len(bids), winner, max([0, *rivals]))

    example = search(auction, first=True, claims="truthful")["truthful"].counterexample
    assert example.market.size == 91


def test_a_cap_that_breaks_no_claim_is_mentioned():
    def auction(bids):
        return vickrey(bids, 15)

    assert any("With 16 bidders" in note for note in passes(auction, supply=1).notes)
    example = search(auction, first=True, claims="anonymous")["anonymous"].counterexample
    assert example.market.size == 16


def test_a_spectrum_cap_is_found():
    def auction(market):
        assert len(market.bids) <= 40
        return [[] for _ in market.bids], [0] * len(market.bids)

    assert search(auction, first=True)["valid"].counterexample.market.size == 41


def test_a_program_has_its_cap_found(tmp_path):
    script = """
        import json, sys
        for line in sys.stdin:
            zeros = [0] * len(json.loads(line)["bids"][:20])
            print(json.dumps({"quantities": zeros, "payments": zeros}), flush=True)
    """
    (tmp_path / "capped.py").write_text(textwrap.dedent(script))
    report = search(f"exec:{sys.executable} -S {tmp_path}/capped.py", first=True, kind="bids")
    assert report["valid"].counterexample.market.size == 21


def exponential(bids):
    if len(bids) > 13:
        for _ in itertools.product((0, 1), repeat=2 * len(bids)):
            pass
    return vickrey(bids)


def recursive(bids):
    def depth(i):
        return i and depth(i - 1)

    depth(len(bids))
    return vickrey(bids)


@pytest.mark.parametrize(("target", "why"), [(exponential, "steps"), (recursive, "stack")])
def test_running_out_of_room_is_a_limit(target, why):
    assert any(why in note for note in passes(target, supply=1).notes)


def test_a_slow_rule_is_a_limit_too():
    def optimal(bids, quantities):
        return bool(exponential(bids))

    def auction(bids):
        return vickrey(bids)

    assert passes(auction, supply=1, properties={"optimal": optimal}).scope["bidders"] <= 13


def bisecting(bids):
    won, prices = vickrey(bids)
    low, high = 0, max(bids) + 1
    while high - low > 1e-9:  # It never ends once floats are further apart than that.
        middle = (low + high) / 2
        low, high = (low, middle) if middle >= max(prices) else (middle, high)
    return won, [low * x for x in won]


def in_int64(bids):
    import numpy

    return vickrey(numpy.array(bids, dtype=numpy.int64).tolist())


@pytest.mark.parametrize(
    ("target", "money"),
    [
        (lambda asks: reverse(asks, 1e9), "real"),
        (lambda asks: reverse(asks, 1 << 30), "real"),
        (lambda asks: reverse(asks, 10**18), "integer"),
        (lambda asks: reverse(asks, sys.maxsize), "integer"),
        (lambda bids: vickrey([b * (b > 1e-8) for b in bids]), "real"),
        (bisecting, "real"),
        (in_int64, "integer"),
    ],
)
def test_the_usual_limits_of_correct_code_raise_no_alarm(target, money):
    passes(target, money=money, supply=1, bidders="1..5")


@pytest.mark.parametrize(
    ("target", "money"),
    [
        (lambda bids: vickrey([b % 2**64 for b in bids]), "integer"),
        (lambda bids: vickrey([b * 100 % 2**31 / 100 for b in bids]), "real"),
        (lambda bids: vickrey([9 if 0 < b < 1e-8 else b for b in bids]), "real"),
    ],
)
def test_a_gross_fault_at_an_extreme_offer_is_found(target, money):
    report = search(target, money=money, first=True, claims="truthful")
    assert report["truthful"].verdict == "violated"


def test_a_range_rules_out_overflow():
    passes("second-price-fixed-point-overflow", range="0..1000000000", bidders="1..5")


def coverage_of(target, **declared):
    job = SearchJob(Scenario(spec_of(target, declared)), Plan(calls=2400))
    return next(f.coverage for f in job.run(Host()).evidence if isinstance(f, Searched))


def test_only_lines_that_never_ran_are_listed(tmp_path):
    source = """\
        calls = []

        def unused():
            return 1

        def refuse(bids):
            raise ValueError(
                bids
            )

        def auction(bids):
            "Nobody wins."
            calls.append(None)
            if len(calls) == 102:
                calls.append("once, and not in the sample")
            if len(bids) > 20:
                calls.append("only in a child process")
            if min(bids) < 0:
                refuse(bids)
            return [0] * len(bids), [0] * len(bids)
    """
    (tmp_path / "watched.py").write_text(textwrap.dedent(source))
    coverage = coverage_of(f"{tmp_path}/watched.py:auction", bidders="1..40", range="0..5000")
    assert coverage.unreached == {"watched.py": (7, 19)}
    assert coverage.largest_offer == 5000


def test_a_built_in_lists_no_lines():
    assert coverage_of("second-price-review", bidders="1..3").unreached == {}


def test_pieces_agree_on_what_was_not_reached():
    def piece(offer, **unreached):
        coverage = Coverage(largest_offer=offer, unreached=unreached)
        return [from_data(to_data(Searched(Claim("valid"), coverage=coverage, calls=1)))]

    (whole,) = merged([piece(2**64 + 1, a=(1, 2), b=(3,)), piece(0.5, a=(2, 4))])
    assert (whole.coverage.largest_offer, whole.coverage.unreached) == (2**64 + 1, {"a": (2,)})


def test_a_large_market_is_shown_in_short_form():
    market = PlainMarket((1,) * 1000 + (2,), (), {}, {})
    outcome = Outcome(*map(tuple, sold(1001, 0, 1)))
    table = bidders_table(market, [OutcomeColumns("", outcome)])
    assert [row.cells[0] for row in table.rows] == [
        "buyer 0",
        "buyer 1 to 999 (each)",
        "buyer 1000",
    ]
