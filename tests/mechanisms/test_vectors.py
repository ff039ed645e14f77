import json
from fractions import Fraction
from pathlib import Path

import pytest

from spacheck.core.files import parse_json
from spacheck.core.market_files import market_from_json, market_to_json
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.mechanisms.assembled import rules_of
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.mechanisms import spa_m, spa_s

LINES = (Path(__file__).parents[1] / "data" / "spa.jsonl").read_text().splitlines()
ROWS = [parse_json(line, "spa.jsonl") for line in LINES]
each_row = pytest.mark.parametrize("row", ROWS, ids=[row["name"] for row in ROWS])


def test_there_are_fifty_rows():
    assert len(ROWS) == 50


@each_row
def test_the_reference_and_its_rules_match_exactly(row):
    market = market_from_json(row["market"])
    for name, reference in (("spa-s", spa_s), ("spa-m", spa_m)):
        for mechanism in (reference, rules_of(reference)):
            channels, payments = mechanism(SpectrumView(market, exact))
            assert channels == row[name]["channels"]
            assert payments == [Fraction(p) for p in row[name]["payments"]]
            assert not any(isinstance(p, float) for p in payments)


@each_row
def test_a_market_survives_being_saved(row):
    market = market_from_json(row["market"])
    assert market_from_json(parse_json(json.dumps(market_to_json(market)), "copy")) == market
