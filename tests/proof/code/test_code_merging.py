"""Merged paths: sizes that forking cannot reach, and claims that it cannot judge."""

from pathlib import Path

import pytest

import spacheck
from spacheck.proof.code import sizes
from spacheck.symbolic.merging import ordering

LARGE = Path(__file__).parents[2] / "benchmarks" / "large_auctions.py"


@pytest.fixture
def no_forking(monkeypatch):
    monkeypatch.setattr(sizes, "_fork", None)


@pytest.mark.parametrize("name", ["by_sorted", "by_max_and_index", "by_numpy", "by_a_heap"])
def test_vickrey_is_proved_for_nine_bidders(built_in, no_forking, name):
    for claim, standing in built_in(f"{LARGE}:{name}", bidders=[9, 9]).prove(9).items():
        assert standing.complete, f"{claim}: {standing.reason}"


@pytest.mark.parametrize(
    "price",
    [
        "ranked[2] if ranked[2] != 3 * ranked[7] + 7001 else ranked[1]",
        "ranked[2] + (ranked[5] == ranked[6] == 1234.5)",
        "ranked[3] if bids[7] == ranked[0] and bids[0] == ranked[7] else ranked[2]",
    ],
)
def test_a_fault_that_needs_eight_bidders_is_refuted(written, no_forking, price):
    source = f"""
        def auction(bids):
            ranked = sorted(bids, reverse=True)
            won = sorted(range(8), key=lambda i: -bids[i])[:2]
            return [int(i in won) for i in range(8)], [({price}) * (i in won) for i in range(8)]
        """
    subject = written(source, bidders=[8, 8], claims="truthful")
    assert subject.refuted(subject.prove(8)) == {"truthful"}


def test_a_rare_crash_is_a_lead_though_it_ends_the_merging(written, no_forking):
    source = "def auction(bids): return with_fee(bids, 0 / (max(bids) - min(bids) - 7777))"
    subject = written(source, bidders=[8, 8])
    standings = subject.prove(8)
    assert subject.refuted(standings) == {"valid"}
    assert not any(standing.complete for standing in standings.values())


def test_a_wrong_model_of_python_is_caught_by_the_replay(written, monkeypatch):
    # With the order reversed, the merged run would see a correct auction.
    by_keys = ordering._by_keys
    monkeypatch.setattr(ordering, "_by_keys", lambda *given: by_keys(*given[:-1], not given[-1]))
    source = """
        def auction(bids):
            order = sorted(range(4), key=lambda i: (bids[i], i))
            return award(bids, order[0], bids[order[1]])
        """
    subject = written(source, bidders=[4, 4])
    assert "truthful" in subject.refuted(subject.prove(4))


def test_a_time_out_says_why_paths_were_not_merged(written, monkeypatch):
    def out_of_time(*_):
        raise sizes.OutOfTime

    monkeypatch.setattr(sizes, "_fork", out_of_time)
    source = "def auction(bids):\n    class Empty: pass\n    return second_price(bids)"
    reason = written(source, bidders=[4, 4]).prove(4)["truthful"].reason
    assert "mine0.py:2: `class Empty:` is not merged" in reason


@pytest.mark.parametrize("name", ["spa-s", "spa-m"])
def test_the_reference_is_proved_for_three_bidders_on_every_topology(built_in, no_forking, name):
    for standing in built_in(name, bidders=[3, 3], channels=[2, 2]).prove(3).values():
        assert standing.complete
        assert standing.scope["topologies"] == "all"


SECOND_PRICE = "def auction(bids): return second_price(bids)"
# A class in the function keeps it from being merged from its source.
FORKED = "def auction(bids):\n    class Empty: pass\n    return second_price(bids)"
TWO_AT_A_DISCOUNT = """
def auction(bids):
    quantities, payments = second_price(bids)
    return quantities, [payment / len(bids) for payment in payments]
"""


@pytest.mark.parametrize(
    ("source", "claim", "holds"),
    [
        (SECOND_PRICE, "efficient", True),
        (FORKED, "efficient", True),
        (
            "def auction(bids): return second_price([min(b, 5000) for b in bids])",
            "efficient",
            False,
        ),
        (SECOND_PRICE, "false-name-proof", True),
        (TWO_AT_A_DISCOUNT, "false-name-proof", False),
        (SECOND_PRICE, "collusion-proof", False),
        (FORKED, "collusion-proof", False),
        (
            "def auction(bids): return [b >= 3 for b in bids], [3 * (b >= 3) for b in bids]",
            "collusion-proof",
            True,
        ),
    ],
)
def test_further_claims_are_proved_or_refuted(written, source, claim, holds):
    subject = written(source, claims=claim, supply=1 if claim == "efficient" else None)
    standings = subject.prove(2)
    assert standings[claim].complete == holds
    assert (claim in subject.refuted(standings)) != holds
    if holds:
        assert set(subject.claims[claim].proof_assumes) < {
            "",
            *standings[claim].scope["assumptions"],
        }


def test_a_claim_with_no_deviation_to_judge_is_vacuous(written):
    assert written(SECOND_PRICE, claims="collusion-proof").prove(1)["collusion-proof"].vacuous
    subject = written(SECOND_PRICE, claims="false-name-proof", bidders=[2, 2])
    assert subject.prove(2)["false-name-proof"].vacuous


@pytest.mark.parametrize(
    ("name", "assumed"),
    [
        ("assignment-vcg", "there are up to 2 items"),
        ("multi-unit-vcg", "a report, true or false, has up to 2 units"),
    ],
)
def test_reports_of_several_numbers_are_proved_within_a_stated_scope(name, assumed):
    result = spacheck.prove(name, bidders=2, claims="truthful", workers=1)["truthful"]
    assert result.verdict == "proved"
    assert assumed in result.scope["assumptions"]
