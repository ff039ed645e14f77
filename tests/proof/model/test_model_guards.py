"""What keeps a proof about the model from being a false claim about the code."""

import itertools
import random
from dataclasses import dataclass, fields
from fractions import Fraction

import numpy
import pytest

from spacheck.domains.spectrum.mechanisms import spa
from spacheck.domains.spectrum.model import coverage, encoding, prices, unknowns
from spacheck.domains.spectrum.model.agreement import Agreement
from spacheck.domains.spectrum.model.coverage import obstacle
from spacheck.domains.spectrum.model.unrolled import can_differ
from spacheck.mechanisms import Admit, Mechanism, Price, Rank
from spacheck.proof.goal import Goal
from spacheck.symbolic.solver import Answer
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec


def target_of(mechanism):
    return load_target(TargetSpec("mine", function=mechanism))


def assert_void(proof, reason):
    for standing in proof.standings.values():
        assert (standing.scope, standing.complete) == (None, False)
        assert reason in standing.reason


def later_wins_ties(market):
    entrants = [i for i, tolerance in enumerate(market.tolerances) if tolerance >= 0]
    return sorted(entrants, key=lambda i: (spa.score(market, i), i), reverse=True)


def drops_zero_tolerance(market, rank=spa.rank):
    return [i for i in rank(market) if market.tolerances[i] > 0]


def by_pairs(market, groups, i):
    return [k for k, g in enumerate(groups) if all(market.feasible([j, i], k) for j in [*g, i])]


def ignores_primary(market, groups, i):
    return [k for k, group in enumerate(groups) if market.feasible([*group, i], 0)]


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        ("rank", later_wins_ties),
        ("rank", drops_zero_tolerance),
        ("feasible_channels", by_pairs),
        ("feasible_channels", ignores_primary),
        ("critical_rivals_s", lambda market, ranking, i: []),
    ],
)
def test_broken_code_voids_the_proof(prove, monkeypatch, function, broken):
    monkeypatch.setattr(spa, function, broken)
    assert_void(prove("spa-s", bidders=None), "the model and the code disagree")


def test_an_unforeseen_crash_is_a_lead(prove, monkeypatch):
    monkeypatch.setattr(spa, "settle", lambda *arguments: 1 / 0)
    proof = prove("spa-s")
    assert_void(proof, "ZeroDivisionError")
    assert proof.refutes("valid")


def test_a_broken_encoding_voids_the_proof(prove, monkeypatch):
    monkeypatch.setattr(prices, "payment_of", lambda rules, bill, won: bill.amount * 0)
    assert_void(prove("spa-m"), "0 in the model")


def test_an_encoding_that_assumes_too_much_voids_the_proof(prove, monkeypatch):
    facts = unknowns.Unknowns._facts

    def no_zero_scores(self):
        return [*facts(self), *(rival.score > 0 for rival in self.rivals)]

    monkeypatch.setattr(unknowns.Unknowns, "_facts", no_zero_scores)
    assert_void(prove("spa-s"), "rules this market out")


def random_rules(draws):
    pick = draws.choice
    tests = ["sinr", "sinr", "pairs", "before-adding"]
    weights = [lambda b: b.tolerance, lambda b: 1, lambda b: b.tolerance * b.demand - 1]
    rules = ["own-bid", "next-ranked", "last-winner", "first-conflict", "externality"]
    charges = ["each-lost-channel", "one-early", "each-assignment", "once-per-rival", "first-rival"]
    return Mechanism(
        Rank(
            weight=pick(weights),
            ties=pick(["earlier", "later"]),
            order=pick(["descending", "descending", "ascending"]),
        ),
        Admit(
            demand=pick(["whole", "partial"]),
            channels=pick(["lowest", "highest", "fullest", "emptiest"]),
            test=pick(tests),
            reserve=pick([0, 0, 2, 0.1, -1]),
            at_reserve=pick(["admitted", "refused"]),
        ),
        Price(
            rule=pick(["critical"] * 8 + rules),
            rivals=pick(["reallocated", "reallocated", "as-allocated"]),
            test=pick([None, None, None, *tests]),
            lookahead=pick([None, None, None, 0, 2]),
            charge=pick(charges),
            quote=pick(["score", "score", "unguarded-score", "raw-bid", "unsorted"]),
            factor=pick([1, Fraction(1, 3)]),
            winner_fee=pick([0, 0.25]),
            entry_fee=pick([0, -1]),
            charges_reserve=pick([True, False]),
        ),
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_encoding_agrees_with_the_code_for_any_mix_of_options(seed):
    rules = random_rules(random.Random(seed))
    target = target_of(rules)
    assert obstacle(target) is None
    market = unknowns.Unknowns(rules, target.declarations, 5, 3)
    model = encoding.Encoding(market, demand_lies=seed % 2 == 0)
    goal = Goal(properties=(), bidders=5, seed=seed)
    assert Agreement(target, rules, goal).check(model, 10)
    small = encoding.Encoding(unknowns.Unknowns(rules, target.declarations, 3, 2))
    assert seed % 2 or can_differ(small, goal) is Answer.IMPOSSIBLE


def test_every_field_of_the_rules_has_been_considered():
    for rule, encoded in coverage.ENCODED.items():
        assert {field.name for field in fields(rule)} == set(encoded)


def test_an_option_or_a_field_added_later_is_an_obstacle(monkeypatch):
    price = Price()
    object.__setattr__(price, "rule", "uniform")
    assert "Price(rule='uniform')" in obstacle(target_of(Mechanism(price=price)))
    monkeypatch.delitem(coverage.ENCODED[Admit], "at_reserve")
    assert "at_reserve" in obstacle(target_of(Mechanism()))


@dataclass(frozen=True, kw_only=True)
class OwnPrice(Price):
    pass


@pytest.mark.parametrize(
    "mechanism",
    [
        Mechanism(price=OwnPrice()),
        Mechanism(price=Price(lookahead=-1)),
        Mechanism(price=Price(factor="2")),
        Mechanism(admit=Admit(reserve=float("nan"))),
        Mechanism(Rank(weight=3)),
    ],
)
def test_odd_rules_are_an_obstacle(mechanism):
    assert "does not encode" in obstacle(target_of(mechanism))


@pytest.mark.parametrize(
    "weight",
    [
        lambda bidder: 1 / bidder.tolerance,
        lambda bidder: 1 / (bidder.tolerance - 7.25),
        lambda bidder: None if 5000 < bidder.tolerance < 5000.5 else 1,
        lambda bidder: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10][bidder.position],
        lambda bidder: {1: 1, 2: 3}[bidder.demand],
        lambda bidder: "1",
    ],
)
def test_a_weight_that_fails_is_refuted(prove, weight):
    proof = prove(Mechanism(Rank(weight=weight)), bidders=None)
    assert_void(proof, "the ranking weight")
    assert proof.refutes("valid")


def changes_much_later():
    calls = itertools.count()
    return lambda bidder: 1 + (next(calls) > 10**9)


def remembers():
    seen = []
    return lambda bidder: seen.append(bidder) or 1


@pytest.mark.parametrize(
    "weight",
    [
        changes_much_later(),
        remembers(),
        lambda bidder: random.random(),
        lambda bidder: 1 + (random.random() < 1e-12),
        lambda bidder: 1 + (numpy.random.random() < 1e-12),
        lambda bidder: float("nan"),
    ],
)
def test_nothing_is_proved_of_a_weight_that_is_no_function(prove, weight):
    assert_void(prove(Mechanism(Rank(weight=weight))), "the ranking weight")


class SeesTheBid(float):
    def __rmul__(self, bid):
        return 0.0 if bid > 1e30 else bid * float(self)


@pytest.mark.parametrize("kind", [numpy.int16, numpy.uint64, numpy.float32, SeesTheBid])
def test_nothing_is_proved_of_a_weight_with_arithmetic_of_its_own(prove, kind):
    proof = prove(Mechanism(Rank(weight=lambda bidder: kind(2))), settings={"money": "integer"})
    assert_void(proof, f"returns a {kind.__name__}")


def test_a_weight_may_be_a_numpy_double(prove):
    mechanism = Mechanism(Rank(weight=lambda bidder: numpy.sqrt(bidder.tolerance)))
    assert prove(mechanism, ["truthful"], 2, 1).proved
