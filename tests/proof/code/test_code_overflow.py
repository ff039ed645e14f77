"""numpy's integers wrap, so a proof must rule that out, and say up to which offer it has."""

import pytest

# The fee applies only after an overflow, and so rarely that no replay meets it.
SOURCE = """
import numpy as np
def auction(bids):
    fee = 0
    if bids[-1] == 7002:
        a = np.array(bids[:1])
        fee = int(({}) < 0)
    return with_fee(bids, fee)
"""
OVERFLOWING = [
    "(a * a)[0]",
    "a[0] * a[0]",
    "a[0] * bids[0]",
    "a[0] ** 2",
    "np.square(a)[0]",
    "a @ a",
    "np.prod([bids[0], bids[0]])",
    "(a * 10**9)[0]",
    "np.array([bids[0] * 10**9], dtype=np.int64)[0]",
    "np.int64(bids[0] * 1e9)",
    "np.int64(1) // (bids[0] * 10**9 + 1)",
]


def truthful(written, expression, **settings):
    subject = written(SOURCE.format(expression), money="integer", **settings)
    return subject.prove(2)["truthful"]


def limits(standing):
    return [text.split(", as")[0] for text in standing.scope["assumptions"] if "64-bit" in text]


@pytest.mark.parametrize("expression", OVERFLOWING)
def test_what_may_overflow_is_not_proved(written, expression):
    standing = truthful(written, expression)
    assert not standing.complete
    assert "may overflow here; declare a `range`" in standing.reason


@pytest.mark.parametrize("expression", ["(a * a)[0]", "(a * 10**9)[0]"])
def test_a_range_can_rule_it_out(written, expression):
    standing = truthful(written, expression, range=(0, 3 * 10**9))
    assert standing.complete, standing.reason
    assert limits(standing) == ["offers are at most 3,000,000,000"]


@pytest.mark.parametrize(("expression", "top"), [("(a * a)[0]", 4e9), ("(a + a)[0]", 5e18)])
def test_a_wide_range_does_not(written, expression, top):
    assert "may overflow" in truthful(written, expression, range=(0, int(top))).reason


@pytest.mark.parametrize("expression", ["a[0]", "(a * 10_000 + a).sum()", "a[0] // 3 + a[0] % 7"])
def test_linear_code_is_proved_up_to_a_stated_offer(written, expression):
    standing = truthful(written, expression)
    assert standing.complete, standing.reason
    assert limits(standing) == ["offers are at most 1,000,000,000,000"]


def test_python_integers_have_no_limit(written):
    standing = written(SOURCE.replace("np.array", "list").format("a[0] * 10**30"), money="integer")
    assert limits(standing.prove(2)["truthful"]) == []
