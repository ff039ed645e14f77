"""The prover against the built-in mechanisms. Larger sizes are in the benchmark."""

import pytest

import spacheck
from spacheck.core.decorator import declarations_of
from spacheck.targets.catalogue import CATALOGUE
from tests.searching import ONE_NUMBER, SEVERAL

# The bidders and channels that a fault needs, where that is more than 2 and 1.
NEEDS = {
    "p-small-cloned": None,
    "spa-s-stale-groups": (3, 1),
    "spa-s-forgets-demand": (2, 2),
    "spa-s-priced-by-pairs": (3, 1),
    "spa-s-short-lookahead": None,
    "spa-m-off-by-one": (2, 2),
    "spa-m-lost-twice": (2, 2),
    "spa-m-once-per-rival": (2, 2),
    "spa-m-flat-price": (2, 2),
    "spa-s-pairs": (3, 1),
    "spa-s-partial": (2, 2),
    "call-market-lots-rest-to-first": None,
    "pay-as-bid-truncated": None,
    "trust-last-ask": (4, 2),
    "trust-summed-bids": None,
    "trust-fourth-sale": None,
    "trust-pairs": None,
    "trust-channel-by-rank": (4, 2),
    "trust-free-rider": None,
}
# Far more bidders than any proof of code reaches.
OUT_OF_REACH = {
    "second-price-book-overrun": 16,
    "second-price-book-truncated": 16,
    "second-price-book-flooded": 1001,
}
# The solver does not model a draw.
PROVABLE = {n: e for n, e in ONE_NUMBER.items() if "random" not in declarations_of(e.function)}
FAULTY = [name for name, entry in PROVABLE.items() if entry.breaks not in (None, "agrees")]


@pytest.mark.parametrize("name", OUT_OF_REACH)
def test_a_fault_of_large_markets_lies_outside_the_scope(built_in, name):
    standings = built_in(name).prove(4)
    assert CATALOGUE[name].breaks in standings
    for claim, standing in standings.items():
        assert standing.complete, f"{claim}: {standing.reason}"
        assert standing.scope["bidders"] == 4 < OUT_OF_REACH[name]


@pytest.mark.parametrize(
    "name", [name for name in FAULTY if NEEDS.get(name, True) and name not in OUT_OF_REACH]
)
def test_a_faulty_variant_is_refuted(built_in, name):
    broken = CATALOGUE[name].breaks
    subject = built_in(name, claims=broken)
    subject.claims = {broken: subject.claims[broken]}
    plain = subject.target.declarations.kind != "spectrum"
    bidders, channels = NEEDS.get(name, (4, 1) if plain else (2, 1))
    standings = subject.prove(bidders, channels=channels)
    assert not standings[broken].complete
    assert any(subject.confirms(broken, case) for case in standings[broken].leads)


def test_a_fault_of_floats_is_not_proved_though_real_arithmetic_lacks_it(built_in):
    name, broken = "pay-as-bid-truncated", "best-first"
    assert built_in(name, claims=broken).prove(2)[broken].complete
    assert spacheck.prove(name, bidders=2, claims=broken, workers=1)[broken].verdict == "violated"


@pytest.mark.parametrize("name", {e.twin: name for name, e in SEVERAL.items() if e.breaks}.values())
def test_a_fault_of_several_numbers_is_not_proved(built_in, name):
    broken = CATALOGUE[name].breaks
    # Its fault needs two sellers, and each value of the demand is a proof of its own.
    fixed = {"context": {"demand": 2}} if name.startswith("supply-curve") else {}
    subject = built_in(name, claims=broken, **fixed)
    subject.claims = {broken: subject.claims[broken]}
    standing = subject.prove(3, channels=3 if name == "item-by-item-discount" else 2)[broken]
    assert not standing.complete
    assert not standing.leads or any(subject.confirms(broken, case) for case in standing.leads)


@pytest.mark.parametrize("name", [name for name, entry in PROVABLE.items() if not entry.breaks])
def test_a_correct_mechanism_is_proved(built_in, name):
    subject = built_in(name)
    declared = subject.target.declarations
    sizes = {"double": (4, 1), "spectrum-double": (4, 2)}
    # Each choice of the bidders' attributes is a proof of its own.
    bidders, channels = (2, 1) if declared.attributes else sizes.get(declared.kind, (2, 1))
    for claim, standing in subject.prove(bidders, channels=channels).items():
        assert standing.complete, f"{claim}: {standing.reason}"


@pytest.mark.parametrize("name", ["spa-s", "spa-m"])
def test_the_reference_is_proved_on_every_topology(built_in, name):
    assert declarations_of(CATALOGUE[name].function)["measured"]
    standings = built_in(name).prove(2, channels=2, workers=2)
    assert set(standings) == {"valid", "feasible", "rational", "truthful"}
    for standing in standings.values():
        assert standing.complete
        assert standing.scope == {
            "bidders": 2,
            "channels": 2,
            "topologies": "all",
            "subject": "code",
            "arithmetic": "real",
            "range": [0, None],
            "assumptions": ["one bid for all channels, and no demand above the number of channels"],
        }


def test_the_printed_algorithm_fails_at_zero_tolerance(built_in):
    subject = built_in("spa-s-as-printed")
    standings = subject.prove(3)
    assert subject.refuted(standings) == {"valid"}
    assert 0 in standings["valid"].leads[0].market.network.tolerances
    assert not any(standing.complete for standing in standings.values())
