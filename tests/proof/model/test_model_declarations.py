import time

import pytest

from spacheck.domains.spectrum.model import prover
from spacheck.domains.spectrum.model.coverage import obstacle
from spacheck.domains.spectrum.model.prover import ladder
from spacheck.domains.spectrum.model.unknowns import Size
from spacheck.mechanisms import Admit, Mechanism, Price, Profile, Rank

FEE = Mechanism(price=Price(winner_fee=0.01))


@pytest.mark.parametrize("bidders", [2, None])
def test_a_reserve_above_the_range_is_vacuous(prove, bidders):
    proof = prove("spa-s-reserve", bidders=bidders, settings={"range": [0, 1]})
    assert proof.proved == {"valid"}
    for name in ("feasible", "rational", "truthful"):
        assert proof[name].vacuous
        assert "nobody can win" in proof[name].reason


def test_a_lone_bidder_says_nothing_of_lies(prove):
    proof = prove("spa-s", bidders=1)
    assert proof.proved == {"valid", "feasible", "rational"}
    assert proof["truthful"].vacuous


def test_a_weight_that_leaves_everyone_out_is_vacuous(prove):
    proof = prove(Mechanism(Rank(weight=lambda bidder: -1)), ["truthful"], 2)
    assert proof["truthful"].vacuous


def test_a_size_below_the_declared_one_is_vacuous(prove):
    proof = prove("spa-s", bidders=2, settings={"bidders": [3, None]})
    assert all(s.vacuous and s.scope is None for s in proof.standings.values())


def test_a_high_reserve_within_the_range_is_not_vacuous(prove):
    mechanism = Mechanism(admit=Admit(reserve=5000.1))
    assert prove(mechanism, ["truthful"], 2, settings={"range": [0, 5000.1]}).proved


def test_rounding_forgives_just_that_much(prove):
    assert prove(FEE, ["rational"], 2, settings={"rounding": 0.01}).proved
    assert prove(FEE, ["rational"], 2, settings={"rounding": 0.009}).refutes("rational")


def test_a_range_above_the_reserve_hides_an_uncharged_one(prove):
    name = "spa-s-free-reserve"
    assert prove(name, ["rational", "truthful"], 2, settings={"range": [2, 9]}).proved == {
        "rational",
        "truthful",
    }
    assert prove(name, ["truthful"], 1, settings={"range": [1.5, 9]}).refutes("truthful")


def test_whole_number_money_leaves_no_room_below_a_small_reserve(prove):
    mechanism = Mechanism(admit=Admit(reserve=1), price=Price(charges_reserve=False))
    proof = prove(mechanism, ["truthful"], 1, settings={"money": "integer"})
    assert proof.proved
    assert "bids are whole numbers" in proof["truthful"].scope["assumptions"]
    assert prove(mechanism, ["truthful"], 1).refutes("truthful")


def test_whole_number_money_gets_leads_when_prices_are_fractions(prove):
    mechanism = Mechanism(price=Price(rule="last-winner", winner_fee=0.25))
    proof = prove(mechanism, ["truthful", "rational"], settings={"money": "integer"})
    assert proof.refutes("truthful")
    assert proof.refutes("rational")


@pytest.mark.parametrize(
    "settings",
    [
        {"money": "integer", "range": [10, 20]},
        {"range": [0, 0.5]},
        {"bidders": [4, 6], "channels": [2, 2]},
    ],
)
def test_leads_keep_to_the_declarations(prove, settings):
    assert prove("spa-s-next-price", ["truthful"], 5, settings=settings).refutes("truthful")


def test_declared_limits_bound_the_scope(prove):
    proof = prove("spa-s", ["truthful"], None, 4, settings={"bidders": [1, 3], "channels": [1, 2]})
    scope = proof["truthful"].scope
    assert (proof.proved, scope["bidders"], scope["channels"]) == ({"truthful"}, 3, 2)


def test_a_part_is_worthless_to_a_single_minded_buyer(prove):
    assert prove("spa-m", ["rational"], settings={"valuation": "single-minded"}).refutes("rational")
    assert prove("spa-s", ["rational"], settings={"valuation": "multi-minded"}).proved


def test_what_the_model_cannot_read_is_not_proved(prove):
    settings = {"feasible": lambda market: False, "properties": {"mine": lambda market: False}}
    proof = prove("spa-s", ["feasible", "mine", "budget-balanced", "rational"], 1, 1, settings)
    assert proof.proved == {"rational"}
    assert "`feasible` rule" in proof["feasible"].reason
    assert "no formula" in proof["mine"].reason
    assert "`assume`" in obstacle(prove("spa-s", settings={"assume": lambda market: True}).target)


def test_a_weight_may_use_all_of_the_profile(prove):
    def weight(bidder: Profile):
        return (bidder.tolerance**0.5 - 1) * (bidder.position % 3) / bidder.demand

    proof = prove(Mechanism(Rank(weight=weight)), bidders=None)
    assert len(proof.proved) == 4
    assert "ranking weight" in proof["valid"].scope["assumptions"][-1]
    faulty = Mechanism(Rank(weight=lambda b: b.tolerance - 5), price=Price(rule="next-ranked"))
    assert prove(faulty, ["truthful"]).refutes("truthful")


def test_standings_grow_from_small_markets(prove):
    history = prove("spa-s", ["rational"], 7, 1).history
    assert [s["rational"].scope["bidders"] for s in history] == [1, 2, 3, 4, 6, 7, 7]
    assert [s["rational"].complete for s in history] == [False] * 5 + [True] * 2


def test_the_ladder_adds_channels_last():
    assert list(ladder(Size(2, 1), Size(3, 7))) == [(2, 4), (3, 4), (3, 6), (3, 7)]


def test_a_large_bound_is_reached_by_induction(prove):
    standing = prove("spa-m", ["truthful"], 1000, 2)["truthful"]
    assert (standing.complete, standing.scope["bidders"]) == (True, 1000)


@pytest.mark.parametrize("bidders", [3, None])
def test_nothing_is_proved_after_the_deadline(prove, bidders):
    proof = prove("spa-s", bidders=bidders, deadline=time.monotonic() - 1)
    assert all(s.scope is None and "time ran out" in s.reason for s in proof.standings.values())


@pytest.mark.parametrize("bidders", [4, None])
def test_no_answer_is_no_proof(prove, monkeypatch, bidders):
    settle = prover.Query.settle

    def gives_up(query, name, whole=True, effort=0):
        easy = name.startswith(("truthful-1-", "truthful-2-"))
        return settle(query, name) if easy else prover.Answer.UNKNOWN

    monkeypatch.setattr(prover.Query, "settle", gives_up)
    standing = prove("spa-s", ["truthful"], bidders, 1)["truthful"]
    assert (standing.complete, standing.scope["bidders"]) == (False, 2)
    assert standing.reason == "the solver gave no answer at 3 bidders and 1 channel"
