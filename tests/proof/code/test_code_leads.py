"""The solver's share of a check."""

import pytest

from spacheck.proof import strategy
from spacheck.proof.code import examine, prover

SPECTRUM = """
from spacheck.mechanisms import spa_m

def auction(market):
    {first}
    channels, payments = spa_m(market)
    fee = surcharge(market.bids)
    return channels, [paid + fee * bool(won) for paid, won in zip(payments, channels)]
"""
SHELLS = {
    "plain": "def auction(bids):\n    return with_fee(bids, surcharge(bids))\n",
    "numpy": "import numpy as np\ndef auction(bids):\n"
    "    return with_fee(bids, surcharge(np.array(bids, dtype=float)))\n",
    "spectrum": SPECTRUM.format(first=""),
    "geometry": SPECTRUM.format(first="market.to_json()"),
}
FAULTS = {
    "window": """
def surcharge(bids):
    start = sum(range(101)) - 50
    return -1 if len(bids) > 2 and start < bids[-1] < start + 2**-1 else 0
""",
    "close-and-large": """
def surcharge(bids):
    ranked = sorted(bids, reverse=True)
    large = 7**5 / 3
    return 0.25 if ranked[1:] and ranked[1] > large and ranked[0] - ranked[1] < 1 / 97 else 0
""",
}


@pytest.mark.parametrize("shell", SHELLS)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_narrow_fault_is_caught(written, shell, fault):
    assert written(SHELLS[shell] + FAULTS[fault]).catches("truthful")


def test_a_window_above_5000_gives_a_small_robust_case(written):
    subject = written("def auction(bids):\n    return with_fee(bids, 5000 < bids[0] < 5000.5)")
    case = next(case for name, case in subject.leads() if name == "truthful")
    assert subject.confirms("truthful", case)
    assert 5000.25 in (*case.market.bids, *case.deviation.bids)


@pytest.mark.parametrize(
    "detour",
    ["type(bids[0])", "set(bids)", "str(bids)", "random.random()", "CALLS.append(0)"],
)
def test_it_goes_on_past_what_would_end_a_proof(written, detour):
    source = f"""
        import random
        CALLS = []
        def auction(bids):
            {detour}
            return with_fee(bids, 5000 < bids[0] < 5000.5)
    """
    assert written(source).catches("truthful")


@pytest.mark.parametrize("name", ["spa-s", "second-price", "mcafee"])
def test_a_correct_auction_gives_no_leads(built_in, name):
    assert built_in(name).leads(30) == []


def test_leads_are_the_same_every_time(built_in):
    subject = built_in("spa-s-next-price")
    first = subject.leads(20)
    assert first
    assert subject.leads(20) == first


def test_no_effort_gives_no_leads(built_in):
    assert built_in("first-price").leads(0) == []


def test_a_target_that_kills_its_process_gives_no_leads(written):
    assert written("import os\ndef auction(bids):\n    os._exit(1)").leads() == []


def gave_up(subject, effort=100):
    *earlier, last = strategy.leads(subject.target, list(subject.claims.values()), effort)
    assert all("stopped" in suspects.gave_up for suspects in earlier)
    return last.gave_up


@pytest.mark.parametrize(
    ("first", "declared", "effort", "words"),
    [
        ("pass", {"bidders": 2}, 100, None),
        ("pass", {}, 1, "or more bidders (its effort was used up)"),
        ("pass", {"random": "ties"}, 100, "(the target is random)"),
        ("pass", {"bidders": 2, "claims": "false-name-proof"}, 100, "(no solver form)"),
        ("math.log(1 + bids[0])", {"bidders": 2}, 100, "mine0.py:3)"),
        ("os._exit(3)", {}, 100, "ended its process"),
    ],
)
def test_it_says_why_it_stopped_short(written, first, declared, effort, words):
    source = f"import math, os\ndef auction(bids):\n    {first}\n    return second_price(bids)"
    reason = gave_up(written(source, **declared), effort)
    assert words in reason if words else reason is None


@pytest.mark.parametrize(("module", "name"), [(examine, "Oracle"), (prover, "Batch")])
def test_a_crash_is_never_silent(built_in, monkeypatch, module, name):
    monkeypatch.setattr(module, name, None)
    assert "crashed, which is a bug in spacheck" in gave_up(built_in("second-price"))
