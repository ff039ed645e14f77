"""A cent's worth of rounding must not hide a gross fault."""

import pytest

from spacheck.domains.scalar.mechanisms.textbook import reverse_second_price
from tests.searching import search


def in_cents(asks):
    sold, prices = reverse_second_price(asks, 1000)
    return sold, [round(price, 2) for price in prices]


def forgets_some(asks):
    sold, prices = in_cents(asks)
    return sold, [0] * len(asks) if len(asks) >= 7 else prices


@pytest.mark.parametrize("first", [False, True])
def test_the_gross_fault_is_shown_and_no_hint(first):
    example = search(forgets_some, claims="rational", first=first)["rational"].counterexample
    worst = example.worst or example
    assert (worst.market.size, worst.gain, example.hint) == (7, 1, None)
    assert example.is_slight


@pytest.mark.parametrize(
    ("declared", "hinted"),
    [({}, ["rounding", "precision"]), ({"precision": 1e-6}, ["rounding"])],
)
def test_only_what_is_not_declared_is_suggested(declared, hinted):
    example = search(in_cents, claims="rational", **declared)["rational"].counterexample
    assert example.worst is None
    assert [key for key in ("rounding", "precision") if f"--set {key}" in example.hint] == hinted
