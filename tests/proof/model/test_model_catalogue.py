import pytest

from spacheck.core.decorator import undecorated
from spacheck.domains.spectrum.mechanisms.assembled import rules_of
from spacheck.domains.spectrum.model.coverage import obstacle
from spacheck.domains.spectrum.model.lemmas import Lemmas
from spacheck.proof.goal import Goal
from spacheck.properties.registry import property_named
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec

ASSEMBLED = [entry for entry in CATALOGUE.values() if rules_of(undecorated(entry.function))]
CORRECT = [entry.name for entry in ASSEMBLED if entry.breaks is None]
FAULTY = [entry.name for entry in ASSEMBLED if entry.breaks not in (None, "agrees")]
WITHOUT_MODEL = {
    f"spa-s-{fault}"
    for fault in (
        *("stale-groups", "rounded-scores", "priced-without-limits", "newcomer-only"),
        *("first-receiver", "weakest-receiver", "no-limits", "no-primary", "no-noise"),
        *("epsilon", "slack"),
    )
}
DEFAULT = {"valid", "feasible", "rational", "truthful"}
EVERY_CLAIM = [*DEFAULT, "monotone", "critical-price", "losers-pay-nothing", "no-subsidy"]


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_mechanism_meets_every_lemma_and_claim_at_any_size(name):
    target = load_target(TargetSpec(name))
    declared = target.declarations
    lemmas = Lemmas(rules_of(target.function), declared, Goal(properties=(), bidders=None))
    assert lemmas.theory.unproved == []
    assert all(lemmas.prove(property_named(claim, declared)) for claim in EVERY_CLAIM)
    assert lemmas.prove(property_named("all-or-nothing", declared)) == name.startswith("spa-s")


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_mechanism_is_proved_directly(prove, name):
    assert prove(name, sorted(EVERY_CLAIM), bidders=4, channels=2).proved == set(EVERY_CLAIM)


def test_the_scope_says_what_was_proved(prove):
    proof = prove("spa-m", bidders=None, channels=None)
    assert proof.proved == DEFAULT
    assert proof["truthful"].scope == {
        "bidders": "any",
        "channels": "any",
        "topologies": "all",
        "subject": "model",
        "arithmetic": "real",
        "range": [0, None],
        "assumptions": [
            "the code follows its rules (compared on sample markets, not proved)",
            "one bid for all channels",
        ],
    }


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_mechanism_is_refuted_or_has_no_model(prove, name):
    """Asking for any number of bidders tries the induction, and then the direct proof."""
    broken = CATALOGUE[name].breaks
    proof = prove(name, [broken], bidders=None, channels=None if name.startswith("spa-m") else 2)
    if name in WITHOUT_MODEL:
        assert proof[broken].scope is None
        assert "does not encode" in proof[broken].reason
    else:
        assert proof.refutes(broken)
        assert (proof[broken].scope or {"bidders": 0})["bidders"] < proof[broken].leads[
            0
        ].market.size


def test_a_short_lookahead_needs_ten_bidders(prove):
    assert prove("spa-s-short-lookahead", ["truthful"], 9, 1).proved == {"truthful"}
    proof = prove("spa-s-short-lookahead", ["truthful"], 10, 1)
    assert proof.refutes("truthful")
    assert proof["truthful"].scope["bidders"] == 9


def test_the_printed_algorithm_crashes_at_zero_tolerance(prove):
    proof = prove("spa-s-as-printed")
    assert proof.refutes("valid")
    assert 0 in proof["valid"].leads[0].market.network.tolerances
    assert "a run that crashes is judged by `valid` alone" in proof["truthful"].scope["assumptions"]


def test_leads_have_small_whole_bids_and_no_ties(prove):
    lead = prove("spa-s-next-price", ["truthful"], 8, 4)["truthful"].leads[0]
    bids = {*lead.market.bids, *lead.deviation.bids}
    assert (lead.market.size, lead.market.network.channels) == (2, 1)
    assert len(bids) == 3
    assert bids <= set(range(7))


def test_a_failed_induction_without_a_counterexample_keeps_a_bounded_scope(prove):
    standing = prove("spa-s-next-price", ["no-subsidy"], None, 1)["no-subsidy"]
    assert (standing.complete, standing.leads, standing.scope["bidders"]) == (False, (), 12)
    assert "does not go through" in standing.reason


def test_a_failed_induction_does_not_claim_any_number_of_channels(prove):
    standing = prove("spa-s-next-price", ["no-subsidy"], 2, None)["no-subsidy"]
    assert (standing.complete, standing.leads, standing.scope["channels"]) == (False, (), 4)
    assert standing.reason.endswith("no counterexample with up to 2 bidders and 4 channels")


def test_other_mechanisms_have_no_model():
    target = load_target(TargetSpec("mine", function=lambda market: ([], [])))
    assert "not assembled" in obstacle(target)
