from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import spacheck
from spacheck.core.outcome import ShapeError
from spacheck.core.registry import domain_of
from spacheck.domains.scalar.market import PlainMarket

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
PLAIN = PlainMarket((5, 3), (), {}, {})
SPECTRUM = spacheck.load_market(EXAMPLES / "market.json").select([0, 1])


@pytest.mark.parametrize("name", ["class_based", "with_numpy", "stateful", "procurement"])
def test_each_example_adapter_is_short_and_passes(cli, name):
    assert len((EXAMPLES / f"{name}.py").read_text().splitlines()) <= 10
    done = cli(
        "check", f"{EXAMPLES / name}.py:auction", "--calls", 2000, "--no-solver", "--json", "-"
    )
    assert (done.status, done.verdicts["truthful"]) == (0, "passed")


def test_winners_by_id():
    assert spacheck.from_winners("abc", {"c": 4}) == ([0, 0, 1], [0, 0, 4])
    assert spacheck.from_winners(2, [(0, 3)], {0: 2}, per_unit=True) == ([2, 0], [6, 0])
    with pytest.raises(ValueError, match="the winner 2 is not among the bidder ids"):
        spacheck.from_winners(2, {2: 1})


def test_award_records_of_any_kind_add_up():
    awards = [
        {"bidder": 1, "quantity": 2, "price": 5},
        SimpleNamespace(bidder=1, quantity=1, price=1),
    ]
    assert spacheck.from_awards(2, awards) == ([0, 3], [0, 6])


def test_unit_prices():
    assert spacheck.from_unit_prices([2, 0], [1.5, None]) == ([2, 0], [3, 0])
    assert spacheck.from_unit_prices([2, 1], 3) == ([2, 1], [6, 3])


@pytest.mark.parametrize(
    "answer",
    [
        ((True, False), ("3/2", 0)),
        np.array([[1, 0], [1.5, 0]]),
        ([np.int64(1), np.False_], [np.float32(1.5), np.array(0)]),
        {"quantities": [1, 0], "payments": [Decimal("1.5"), Fraction(0)]},
    ],
)
def test_usual_number_types_are_read(answer):
    assert domain_of(PLAIN).read_outcome(answer, PLAIN)[:2] == ((1, 0), (1.5, 0))


def test_channels_may_come_in_any_order_and_container():
    assert domain_of(SPECTRUM).read_outcome(([{1, 0}, np.array([])], None), SPECTRUM).channels == (
        (0, 1),
        (),
    )


@pytest.mark.parametrize(
    ("answer", "market", "told"),
    [
        (None, PLAIN, r"expected \(quantities, payments\)"),
        (([1, -1], None), PLAIN, r"quantities\[1\] is negative"),
        (([1, 0], [None, 0]), PLAIN, r"payments\[0\] should be a number"),
        (([1, 0], [float("inf"), 0]), PLAIN, "not a finite number"),
        (({0: 1}, None), PLAIN, "from_winners"),
        (([1, 0], None), SPECTRUM, "should be a list of channels"),
        (([[0, 0], []], None), SPECTRUM, "names a channel twice"),
        (([[-1], []], None), SPECTRUM, "channels count from 0 to 1"),
        (([[True, False], []], None), SPECTRUM, "channels count from 0 to 1"),
    ],
)
def test_a_wrong_shape_says_what_was_expected(answer, market, told):
    with pytest.raises(ShapeError, match=told):
        domain_of(market).read_outcome(answer, market)
