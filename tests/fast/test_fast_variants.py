"""Variants on the engine, against their own Python."""

from fractions import Fraction
from random import Random

import pytest

from spacheck.core.market_files import market_to_json
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.mechanisms.assembled import compilable_rules
from spacheck.domains.spectrum.mechanisms.fast.variants import compiled_for
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.mechanisms import Admit, Mechanism, Price, Rank
from tests.fast.hard_markets import BUILDERS, crowded

VARIANTS = [
    Mechanism(Rank(weight=lambda b: b.tolerance**0.5 / b.demand)),
    Mechanism(Rank(weight=lambda b: b.position % 3 - Fraction(1, 2) * (b.demand > 2))),
    Mechanism(Rank(weight=lambda b: 1, ties="later"), Admit(demand="partial", reserve=2)),
    Mechanism(Rank(order="descending", decimals=0), Admit(reserve=1, at_reserve="refused")),
]


@pytest.mark.parametrize("build", BUILDERS)
def test_outcomes_are_those_of_the_variant(build):
    for seed in range(12):
        market, rules = build(Random(seed)), VARIANTS[seed % len(VARIANTS)]
        view = SpectrumView(market, exact if seed % 3 else float)
        assert compilable_rules(rules) is rules
        found, expected = compiled_for(rules, market.network)(view), rules(view)
        assert (found, found.set_by) == (expected, expected.set_by), seed


def test_other_rules_stay_in_python():
    class Derived(Mechanism):
        pass

    others = [Mechanism(admit=Admit(channels="fullest")), Mechanism(admit=Admit(test="pairs"))]
    others += [Mechanism(price=Price(lookahead=900)), Derived(), lambda market: Mechanism()(market)]
    assert not any(map(compilable_rules, others))


def test_run_takes_a_variant(cli, write):
    write("market.json", market_to_json(crowded(Random(1)), float))
    write(
        "mine.py",
        """
        import random
        from spacheck.mechanisms import Mechanism, Rank

        auction = Mechanism(Rank(weight=lambda bidder: random.random()))
        """,
    )
    words = "run", "mine.py:auction", "market.json", "--json", "-"
    fast, plain = cli(*words, "--engine", "fast"), cli(*words)
    assert fast.json == plain.json and any(plain.json["payments"])
    assert "compiled engine" in fast.err and "compiled engine" not in plain.err
