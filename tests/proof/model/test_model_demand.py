"""`demand-truthful` in the model."""

import pytest

from spacheck.domains.spectrum.mechanisms import spa
from spacheck.domains.spectrum.mechanisms.spa_variants import demand_weight
from spacheck.mechanisms import Admit, Mechanism, Price, Rank

CLAIM = "demand-truthful"
PARTIAL = Admit(demand="partial")


@pytest.mark.parametrize(
    ("name", "bidders"),
    [("spa-s", None), ("spa-m", None), ("spa-s-by-bid", 3), ("spa-m-reserve", 3)],
)
def test_no_false_demand_pays(prove, name, bidders):
    standing = prove(name, [CLAIM], bidders, 3 if bidders else 2)[CLAIM]
    assert (standing.complete, standing.scope["bidders"]) == (True, bidders or "any")


@pytest.mark.parametrize(
    ("mechanism", "bidders"),
    [
        ("spa-m-flat-price", None),
        ("spa-s-next-price", 3),
        (Mechanism(), 3),  # Truthful in bids, but all or nothing for buyers who value a part.
        (Mechanism(Rank(weight=lambda bidder: 2 + bidder.tolerance)), 3),
    ],
)
def test_a_lead_changes_one_demand(prove, mechanism, bidders):
    proof = prove(mechanism, [CLAIM], bidders)
    assert proof.refutes(CLAIM)
    for case in proof[CLAIM].leads:
        pairs = enumerate(zip(case.market.demands, case.deviation.demands))
        assert tuple(i for i, (true, said) in pairs if true != said) == case.bidders
        assert case.owners == tuple(range(case.market.size))
        assert proof.claims[CLAIM].permits(case)


def test_a_lie_may_need_the_bid_and_a_demand_above_the_channels(prove):
    proof = prove(Mechanism(admit=PARTIAL, price=Price(rule="own-bid")), [CLAIM], 2, 1)
    assert proof.refutes(CLAIM)
    case = proof[CLAIM].leads[0]
    assert case.deviation.bids != case.market.bids
    assert max(case.market.demands + case.deviation.demands) == 2


def test_a_false_bid_alone_is_no_false_demand(prove):
    assert prove("spa-s-pay-your-bid", [CLAIM, "truthful"], 2, 1).proved == {CLAIM}


def test_rounding_forgives_just_that_much(prove):
    mechanism = Mechanism(price=Price(winner_fee=0.01))
    for rounding, proved in ((0.01, True), (0.009, False)):
        settings = {"rounding": rounding, "valuation": "single-minded"}
        proof = prove(mechanism, [CLAIM], 2, 1, settings)
        assert (bool(proof.proved), proof.refutes(CLAIM)) == (proved, not proved)


@pytest.mark.parametrize(
    ("weight", "bidders"),
    [(demand_weight, None), (demand_weight, 2), (lambda bidder: 1 + (bidder.demand > 10**9), 2)],
)
def test_nothing_is_proved_of_a_weight_that_may_read_the_demand(prove, weight, bidders):
    proof = prove(Mechanism(Rank(weight=weight), PARTIAL), [CLAIM, "truthful"], bidders, 1)
    assert proof.proved == {"truthful"}
    assert all(standings[CLAIM].scope is None for standings in proof.history)
    assert "may change this ranking weight" in proof[CLAIM].reason


def test_code_that_ranks_by_demand_voids_the_proof(prove, monkeypatch):
    monkeypatch.setattr(spa, "score", lambda m, i: m.bids[i] * m.tolerances[i] * m.demands[i])
    standing = prove("spa-m", [CLAIM])[CLAIM]
    assert standing.scope is None
    assert "disagree" in standing.reason
