"""A gap in the imitation must not become a proof, and a tie must not cost one."""

import statistics

import pytest

from spacheck.symbolic import stand_ins

# Vickrey, with a comparison that is a tie on every path.
TIED = """
import statistics
import numpy as np
def auction(bids):
    scores = [0.9 * x for x in bids]
    w = [s == max(scores) for s in scores].index(True)
    price = max([b for i, b in enumerate(bids) if i != w], default=0)
    {}
    return award(bids, w, price)
"""
CAUGHT = """if 35000 < 7 * price < 35003:
        try:
            price = {}
        except Exception:
            pass"""
TRUNCATED = """if 7 * price == 35014:
        k = (bids[w] - price) // 500
        price += 2 * statistics.mean(np.array([k, 0])) - k"""


ALWAYS_ZERO = [].count  # Not written in Python, which the guard would notice.


def assert_no_proof(subject, bidders=2):
    status = subject.prove(bidders)["truthful"]
    assert not status.complete
    assert status.leads or "mine0.py:" in status.reason, status.reason
    return status


@pytest.mark.parametrize(
    "own_bid",
    [
        "np.array([bids[w]]).clip(0)[0]",
        "np.array([bids[w]]).astype(float, copy=False)[0]",
        "np.array([[bids[w]]]).transpose(1, 0)[0, 0]",
        "np.array([bids[w]]).flatten('F')[0]",
        "divmod(np.array([bids[w]]), 10**9)[1][0]",
        "statistics.fmean([bids[w]], [1])",
    ],
)
def test_an_error_of_the_imitation_cannot_be_caught_and_forgotten(written, own_bid):
    assert_no_proof(written(TIED.format(CAUGHT.format(own_bid))))


def test_the_mean_of_numpy_integers_truncates(written):
    subject = written(TIED.format(TRUNCATED), money="integer")
    assert "truthful" in subject.refuted(subject.prove(2))


def test_an_error_at_one_example_does_not_speak_for_the_others(written):
    change = """try:
        np.insert(np.array(bids), 5000 - price, 0)
        price = bids[w]
    except IndexError:
        pass"""
    assert_no_proof(written(TIED.format(change), money="integer"))


def test_numpy_may_round_integers_in_place(written):
    change = """own = np.array([price])
    np.round(own)[0] = bids[w]
    price = own[0] if 7 * price == 35014 else price"""
    subject = written(TIED.format(change), money="integer")
    faulty = subject.target.function([6000, 5002])[1][0] == 6000
    assert subject.prove(2)["truthful"].complete != faulty


@pytest.mark.parametrize(
    ("money", "change"),
    [
        ("integer", "if 7 * price == 35014: price += statistics.fmean([(bids[w] - price) // 500])"),
        ("real", "price += statistics.fmean([bids[w] - price]) * (0.9 * price == 0.9 * price)"),
        (
            "real",
            "price += statistics.fmean([max(0, bids[w] - price)]) * (bids[0] == bids[-1] + 3)",
        ),
        ("real", "if 5000 < price < 5000.5: price += statistics.fmean([bids[w] // 50000])"),
        ("real", "if price % 7 == 3: price += statistics.fmean([price // 900])"),
        ("real", "if bids[0] == bids[-1]: price += statistics.fmean([price // 900])"),
    ],
)
def test_the_replay_alone_finds_a_gap(written, monkeypatch, money, change):
    """The model is made wrong on purpose, and mostly only far from z3's witness."""
    monkeypatch.setitem(vars(stand_ins.STAND_INS[id(statistics.fmean)]), "_model", ALWAYS_ZERO)
    assert "on floats" in assert_no_proof(written(TIED.format(change), money=money)).reason


def test_the_replay_finds_a_gap_in_a_rule(written, monkeypatch):
    monkeypatch.setitem(vars(stand_ins.STAND_INS[id(statistics.fmean)]), "_model", ALWAYS_ZERO)
    source = f"""import spacheck
def cheap(payments): return statistics.fmean(payments) < 1000
{TIED.format("")}
auction = spacheck.auction(auction, properties=dict(cheap=cheap), claims="cheap")"""
    assert "on floats" in written(source).prove(2)["cheap"].reason


def test_rounding_that_is_no_tie_is_no_excuse(written):
    assert_no_proof(written(TIED.format("price += ((bids[w] * 0.1) * 3 - bids[w] * 0.3) * 1e14")))


@pytest.mark.parametrize(
    "change",
    [
        "",
        "price = price * 0.1 * 10 if price * 0.1 * 10 >= price else price",
        "if bids[w] * 0.7 + price * 0.1 - bids[w] * 0.7 - price * 0.1 > 0: print('residue')",
        "if sum(scores + scores) > np.dot(scores, [2] * len(bids)): print('residue')",
        "if abs(price * 0.7 / 0.7 - price) > 1e-9: print('residue')",
        "if price // 0.1 * 0.1 > price or round(price * 0.3, 1) < 0: print('residue')",
    ],
)
def test_a_tie_excuses_what_it_changes(written, change):
    for name, status in written(TIED.format(change)).prove(3).items():
        assert status.complete, f"{name}: {status.reason}"


@pytest.mark.parametrize(
    ("test", "is_proved"),
    [
        ("Fraction(payments[0]) >= 0", True),
        ("Fraction(payments[0], 100) >= 0", True),
        ("Fraction(payments[0]).limit_denominator(10) >= 0", False),
        ("Fraction.from_float(payments[0]) >= 0", False),
        ("Decimal(1).max(Decimal(payments[0])) >= 0", False),
        ("Decimal((0, (1,), payments[0] % 3)) >= 0", False),
    ],
)
@pytest.mark.parametrize("form", ["feasible=rule", "properties=dict(own=rule)"])
def test_a_rule_is_not_blamed_for_a_symbol(written, form, test, is_proved):
    name = "own" if "own" in form else "feasible"
    source = f"""
        from decimal import Decimal
        from fractions import Fraction
        import spacheck
        def rule(payments):
            return {test}
        @spacheck.auction({form}, money="integer", claims="{name}")
        def auction(bids):
            return second_price(bids)
    """
    status = written(source).prove(2)[name]
    assert status.complete == is_proved, status.reason
    assert is_proved or ("mine0.py:5: " in status.reason and "raised" not in status.reason)


def test_a_rule_is_blamed_for_its_own_error(written):
    rules = {"own": lambda payments: payments + 1}
    subject = written(TIED.format(""), claims="own", properties=rules)
    assert "the property 'own' raised TypeError" in subject.prove(2)["own"].reason
