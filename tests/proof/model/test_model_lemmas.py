"""Each step of the proof for any size fails when what it rests on is broken."""

import pytest
import z3

from spacheck.domains.spectrum.model import lemmas, queries, unbounded
from spacheck.domains.spectrum.model.cases import cases_of, term_of
from spacheck.domains.spectrum.model.induction import Fact, Theory
from spacheck.domains.spectrum.model.prices import Charge
from spacheck.domains.spectrum.model.terms import every, implies, no, some
from spacheck.domains.spectrum.model.unbounded import Rules
from spacheck.mechanisms import Admit, Mechanism, Price, Rank
from spacheck.proof.goal import Goal
from spacheck.symbolic.solver import Answer
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec

LOSS, CHARGED = Rules.loss, Rules._charged
GOAL = Goal(properties=(), bidders=None)
n = z3.Int("n")


def any_order(rules, t):
    return Fact(rules.market.score(t) >= 0)


def any_sign(rules, t):
    return Fact(implies(t >= 1, rules.market.score(t - 1) >= rules.market.score(t)))


def lost_at(shift):
    return lambda r, t, u: every(r.free(t + 1) < r.free(t), r.free(t + 1) < u + shift)


def honesty_costs_the_bid(rules, amount, before, bid, won):
    return z3.If(
        bid == rules.bidder.bids[0], amount + bid, CHARGED(rules, amount, before, bid, won)
    )


# For each lemma: faulty rules, or a change to the model, that all the lemmas before it survive.
BREAKS = {
    "a-lost-channel-stays-lost": (Rules, "closed", lambda *_: Fact(True)),
    "a-rival-frees-no-channel": (unbounded, "_plus", lambda n, free: z3.If(free, n, n + 1)),
    "the-free-count-never-rises": (Rules, "free", lambda r, t: -r.count(r.market.channels, t)),
    "a-higher-bid-has-no-less-room": Mechanism(Rank(order="ascending")),
    "only-free-channels-are-passed": (Rules, "_passed", lambda r, n, *_: n + 1),
    "a-later-channel-passes-more": (Rules, "sooner", lambda r, t, j, k: j + 1 == k),
    "a-further-channel-displaces-one": (
        Rules,
        "_picks",
        lambda r, k, t, c, d: every(r.is_free(t, k), d > 2 * r.passed(c, t, k)),
    ),
    "it-takes-its-demand-or-all-that-is-free": (Rules, "_taken", lambda r, n, *_: n + 1),
    "scores-are-in-order": (Rules, "ranked", any_order),
    "a-unit-is-kept-until-its-price-is-set": (Rules, "_leaves_fewer", lost_at(-1)),
    "a-unit-within-the-room-costs-at-most-the-bid": (Rules, "_leaves_fewer", lost_at(1)),
    "a-unit-beyond-the-room-costs-at-least-the-bid": (
        Rules,
        "loss",
        lambda r, u: Charge(LOSS(r, u).due, LOSS(r, u).quote - 1),
    ),
    "a-further-unit-is-no-cheaper": (
        Rules,
        "loss",
        lambda r, u: Charge(every(LOSS(r, u).due, u <= r.free(0)), LOSS(r, u).quote),
    ),
    "worth-is-value-times-units": (lemmas, "ZERO", z3.RealVal(1)),
    "no-units-cost-less-than-nothing": (Rules, "ranked", any_sign),
    "units-won-honestly-are-worth-their-cost": Mechanism(price=Price(charge="one-early")),
    "units-won-only-by-lying-cost-their-worth": Mechanism(
        admit=Admit(reserve=2), price=Price(charges_reserve=False)
    ),
    "a-lie-makes-no-unit-cheaper": (Rules, "_charged", honesty_costs_the_bid),
}


@pytest.mark.parametrize("lemma", BREAKS)
def test_a_lemma_is_refuted_when_its_rule_or_premise_is_broken(monkeypatch, tmp_path, lemma):
    rules = BREAKS[lemma]
    if not isinstance(rules, Mechanism):
        monkeypatch.setattr(*rules)
        rules = Mechanism()
    declarations = load_target(TargetSpec("spa-s")).declarations
    goal = Goal(properties=(), bidders=None, export=tmp_path)
    assert lemmas.Lemmas(rules, declarations, goal).theory.unproved[0] == lemma
    assert ":status sat" in (tmp_path / f"model-lemma-{lemma}.smt2").read_text()
    assert {path.stem.removeprefix("model-lemma-") for path in tmp_path.iterdir()} <= set(BREAKS)


@pytest.mark.parametrize(
    ("given", "claim", "uses"),
    [
        (True, n >= 1, ()),  # Only the base fails.
        (True, n <= 5, ()),  # Only a step does.
        (n < 0, False, ()),  # It is about nothing.
        (True, n <= 5, (Fact(n > n),)),  # Its facts clash.
    ],
)
def test_a_lemma_that_is_not_proved_says_nothing(given, claim, uses):
    lemma = Theory(GOAL, True, True).by_induction("false", (n,), given, claim, *uses)
    assert lemma(9).truth is True


def test_an_induction_says_nothing_below_zero():
    lemma = Theory(GOAL, True, True).by_induction("true", (n,), True, n >= 0)
    assert z3.is_true(z3.simplify(lemma(-1).truth))


@pytest.mark.parametrize("query", ["lemma-scores-are-in-order", "truthful-any-size", "unrolled"])
def test_no_answer_to_one_query_is_no_proof(prove, monkeypatch, query):
    settle = queries.Query.settle

    def gives_up(self, name, *others):
        return Answer.UNKNOWN if name.startswith(query) else settle(self, name, *others)

    monkeypatch.setattr(queries.Query, "settle", gives_up)
    standing = prove("spa-s", ["truthful"], 2, None)["truthful"]
    assert (standing.complete, standing.scope["channels"]) == (False, 4)


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("priced_as", lambda rules, unit, won: won),  # The right price, which the code lacks.
        ("ranked", lambda rules, t: Fact(rules.market.score(t) > 0)),
    ],
)
def test_rules_that_depart_from_the_bounded_model_void_the_proof(prove, monkeypatch, name, wrong):
    monkeypatch.setattr(Rules, name, wrong)
    standing = prove(Mechanism(price=Price(charge="one-early")), ["no-subsidy"], None)["no-subsidy"]
    assert standing.scope is None
    assert "depart from the bounded model" in standing.reason


@pytest.mark.parametrize(("value", "expected"), [(-1, -1), (0, 7), (1, 1), (2, 1), (3, 0), (5, 2)])
def test_the_cases_of_a_margin_cover_every_value(value, expected):
    def margin(number):
        quantity = number(n)
        return min(quantity, abs(3 - quantity)) if quantity else 7

    right = some(*(every(case, term_of(found) == expected) for case, found in cases_of(margin)))
    assert queries.Query(GOAL, n == value, no(right)).ask() is Answer.IMPOSSIBLE
