"""Weights that read gains, or take logarithms and roots of what no bid flows into."""

import pytest
import z3

from tests.weighted import CORRECT, FAULTY, LOG_GAIN, PRICE, variant

BY_ROOT = """
import math
def auction(bids, sizes):
    scores = [bid / math.sqrt(size) for bid, size in zip(bids, sizes)]
    best = scores.index(max(scores))
    price = max([0, *scores[:best], *scores[best + 1 :]]) * sizes[best] ** 0.5
    return award(bids, best, price + ({}))
"""
SIZES = {"sizes": {"between": [0.5, 100]}}


@pytest.mark.parametrize("name", ["capacity", "root and demand"])
def test_a_variant_is_proved_on_every_topology(written, name):
    standings = written(variant(CORRECT[name])).prove(2, channels=1)
    assert {(s.complete, s.scope["topologies"]) for s in standings.values()} == {(True, "all")}


@pytest.mark.parametrize(
    "name",
    [
        "a fee above some gain",
        "a fee for unequal receivers",
        "log of a gain that may be 0",
        "there may be no limits",
    ],
)
def test_a_faulty_twin_is_refuted(written, name):
    weight, price, claim = FAULTY[name]
    subject = written(variant(weight, price), claims="rational")
    assert claim in subject.refuted(subject.prove(2, channels=1))


def test_a_fault_that_no_network_has_leads_to_samples(written):
    """A bidder that hears no rival never has one to pay for."""
    price = f"{PRICE} + (sum(market.received(1 - i, i)) == 0 == sum(market.received(i, 1 - i)))"
    price = f"{price} * (not market.primary_channels)"
    subject = written(variant(LOG_GAIN, price), claims="rational", bidders=2)
    standing = subject.prove(2, channels=1)["rational"]
    assert (standing.complete, standing.scope["topologies"]) == (True, 60)
    assert "no real network" in standing.notes[0]


def test_the_root_of_an_attribute_is_held_to_its_true_values(written, tmp_path):
    subject = written(
        BY_ROOT.format("math.log(sizes[0]) > 4.61"), attributes=SIZES, claims="rational"
    )
    assert all(s.complete for s in subject.prove(2, export=tmp_path / "out").values())
    for file in (tmp_path / "out").iterdir():
        solver = z3.Solver()
        solver.from_file(str(file))
        assert solver.check() == z3.unsat
    subject = written(BY_ROOT.format("math.log(sizes[0]) > 4.6"), attributes=SIZES)
    assert "rational" in subject.refuted(subject.prove(1))
