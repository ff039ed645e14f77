"""One seed here; the `detection` benchmark runs twenty."""

import pytest

from spacheck.core.case import Case
from spacheck.core.user_rules import admits
from spacheck.properties.agrees import Agrees
from spacheck.properties.registry import property_named
from spacheck.search.confirming import Confirmer
from spacheck.search.runner import Runner
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec
from tests.searching import hunt, search, verdicts

FAULTY = [name for name, entry in CATALOGUE.items() if entry.breaks]
CORRECT = [name for name, entry in CATALOGUE.items() if not entry.breaks]


def among(kept, case):
    """The case with only these of its true bidders."""
    bidders = tuple(kept.index(i) for i in case.bidders if i in kept)
    if case.deviation is None:
        return Case(case.market.select(kept), bidders)
    owners = case.owners or range(case.market.size)
    left = {
        j: i if i is None else kept.index(i) for j, i in enumerate(owners) if i in (*kept, None)
    }
    return Case(
        case.market.select(kept), bidders, case.deviation.select([*left]), (*left.values(),)
    )


def test_the_catalogue_is_large_enough():
    assert sum(name.startswith("spa-") for name in FAULTY) >= 20
    assert sum(name.startswith("spa-") for name in CORRECT) >= 8


@pytest.mark.parametrize("name", FAULTY)
def test_a_fault_is_caught_and_needs_every_bidder(name):
    entry = CATALOGUE[name]
    result = hunt(name)[entry.breaks]
    assert result.verdict == "violated"
    example = result.counterexample
    target = load_target(TargetSpec(name))
    declarations = target.declarations
    if entry.breaks == "agrees":
        judged, twin = Agrees(declarations), load_target(TargetSpec(entry.twin))
    else:
        judged, twin = property_named(entry.breaks, declarations), None
    judge = Confirmer(Runner(target, twin))
    assert judge.check(judged, example.case)
    for gone in range(example.market.size):
        kept = [i for i in range(example.market.size) if i != gone]
        smaller = example.market.select(kept)
        if not admits(declarations, smaller):
            continue
        if not judged.compares_runs:
            assert not judge.check(judged, Case(smaller))
        elif kept and (not example.bidders or {*example.bidders} - {gone}):
            assert not judge.check(judged, among(kept, example.case))


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_mechanism_raises_no_alarm(name):
    calls = 5000 if name == "lottery" else 2500  # Its pass takes 2,000, besides clearing suspects.
    assert set(verdicts(name, calls=calls).values()) == {"passed"}


@pytest.mark.parametrize("name", [name for name in FAULTY if CATALOGUE[name].twin])
def test_each_twin_is_a_correct_mechanism(name):
    assert CATALOGUE[name].twin in CORRECT


@pytest.mark.parametrize(
    ("name", "violated"),
    [
        ("second-price", set()),
        ("first-price", {"truthful", "critical-price"}),
        ("k-plus-first-price", set()),
        ("gsp", {"truthful", "critical-price"}),
        ("position-vcg", set()),
        ("greedy-knapsack", set()),
        ("single-minded-greedy", set()),
        ("proportional-share", set()),
        ("mcafee", set()),
    ],
)
def test_textbook_verdicts(name, violated):
    claims = "feasible,rational,truthful,monotone,critical-price,losers-pay-nothing,no-subsidy"
    found = verdicts(name, claims=claims)
    assert {claim for claim, verdict in found.items() if verdict != "passed"} == violated


def test_the_same_seed_gives_the_same_counterexample():
    first, second = (search("spa-s-priced-by-pairs", seed=5, first=True) for _ in range(2))
    assert first["truthful"].counterexample == second["truthful"].counterexample


def test_a_lone_bidders_fault_mentions_a_larger_one():
    example = search("first-price")["truthful"].counterexample
    assert (example.market.size, example.also.market.size) == (1, 2)


def test_the_hard_situations_all_occur():
    situations = search("spa-s", calls=12_000)["truthful"].scope["situations"]
    assert set(situations) >= {
        "pairs fit but their sum does not",
        "one-way interference",
        "a chain",
        "a clique",
        "a sum just under its threshold",
        "a sum on its threshold",
        "a sum just over its threshold",
        "a limit that binds",
        "only a later receiver fails",
        "zero tolerance",
        "tolerance near zero",
        "tolerances far apart",
        "points closer than 1",
        "tied scores",
        "radio scale",
        "ten or more bidders",
    }


@pytest.mark.parametrize("name", ["spa-s-pairs", "spa-s-newcomer-only", "spa-s-raw-bid-price"])
def test_shrinking_leaves_every_bidder_a_signal(name):
    example = hunt(name)[CATALOGUE[name].breaks].counterexample
    assert min(example.market.network.tolerances) > 0
