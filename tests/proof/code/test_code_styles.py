"""Correct auctions are proved however they are written, and faulty ones never are."""

from pathlib import Path

import pytest


def sources(name):
    parts = (Path(__file__).parent / name).read_text().split("### ")[1:]
    return [pytest.param(text, id=title) for title, text in (p.split("\n", 1) for p in parts)]


@pytest.mark.parametrize("source", sources("correct_auctions.txt"))
def test_a_correct_auction_is_proved(written, source):
    for name, standing in written(source).prove(3).items():
        assert standing.complete, f"{name}: {standing.reason}"
        assert standing.scope["bidders"] == 3


@pytest.mark.parametrize("source", sources("hidden_faults.txt"))
def test_a_hidden_fault_is_never_proved(written, source):
    subject, name = written(source), "rational" if "with_fee(" in source else "truthful"
    subject.claims = {name: subject.claims[name]}  # Or `valid` takes it on to the next size.
    standing = subject.prove(2)[name]
    assert not standing.complete
    assert not standing.vacuous
    assert standing.leads or "mine0.py:" in standing.reason, standing.reason
