import copy
import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacheck import SpacheckError, load_market
from spacheck.core.files import parse_json
from spacheck.core.market_files import market_from_json
from spacheck.core.numbers import exact, parse_number, show, to_json_number

MARKET = {
    "format": 1,
    "kind": "spectrum",
    "channels": 2,
    "path_loss": 4,
    "noise": 1e-16,
    "primary": {
        "transmitter": [0, 0],
        "power": 20,
        "channels": [0],
        "limits": [{"position": [0, 3000], "max_interference": 1e-14}],
    },
    "bidders": [
        {
            "id": "Sørli",
            "bid": 7.5,
            "demand": 2,
            "power": 20,
            "threshold": 16,
            "transmitter": [9000, 0],
            "receivers": [[9000, 2000]],
        }
    ],
}
TEXT = json.dumps(MARKET, ensure_ascii=False)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("7.5", "NaN", "bidders[0].bid: NaN is not a finite number"),
        ("7.5", "-1", "bidders[0].bid: must be 0 or more"),
        ("7.5", "true", "bidders[0].bid: expected a number"),
        ("7.5", '"7,5"', "bidders[0].bid: '7,5' is not a number"),
        ("7.5", '"1/0"', "bidders[0].bid: '1/0' divides by zero"),
        ("7.5", "1e10000000", "bidders[0].bid: the exponent"),
        ("7.5", "9" * 5000, "bidders[0].bid: a number may have at most"),
        ("7.5", "[1]", "bidders[0].bid: expected 2 entries"),
        ("7.5", '1, "bid": 2', "bidders[0].bid: this key appears twice"),
        ('"bid": 7.5,', "", "bidders[0].bid: missing"),
        ('"demand": 2', '"demand": 1.5', "bidders[0].demand: must be a whole number"),
        (
            '"threshold"',
            '"Threshold"',
            "bidders[0].Threshold: unknown key. Did you mean 'threshold'",
        ),
        (
            '"channels": [0]',
            '"channels": [2]',
            "primary.channels[0]: must be a whole number from 0 to 1",
        ),
        ('"channels": 2', '"channels": 1000000', "channels: must be a whole number from 1 to 4096"),
        ("[[9000, 2000]]", "[]", "bidders[0].receivers: needs at least 1"),
        ('"path_loss": 4,', "", "path_loss: missing"),
        ('"format": 1', '"format": 2, "new": 1', "format: 2 is newer"),
        ("}]}", "}]", "line 1, column"),
        (TEXT, "[" * 100_000, "nested too deeply"),
        (TEXT, "", "it is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_market_names_its_field(tmp_path, old, new, told):
    path = tmp_path / "m.json"
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(SpacheckError) as caught:
        load_market(path)
    assert str(caught.value).startswith(str(path)) and told in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding):
    path = tmp_path / "m.json"
    path.write_bytes(TEXT.replace(", ", ",\r\n").encode(encoding))
    assert load_market(path) == market_from_json(MARKET)


def places(value, path=()):
    children = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    return [
        place for key, child in children for place in [(*path, key), *places(child, (*path, key))]
    ]


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=6),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@given(st.sampled_from(places(MARKET)), JSON)
def test_any_value_in_any_field_is_read_or_refused(place, value):
    changed = parent = copy.deepcopy(MARKET)
    for step in place[:-1]:
        parent = parent[step]
    parent[place[-1]] = value
    try:
        market = market_from_json(parse_json(json.dumps(changed), "m.json"), "m.json")
    except SpacheckError as error:
        assert str(error).startswith("m.json: ")
    else:
        assert len(market.network.tolerances) == market.size


@given(
    st.fractions() | st.integers() | st.floats(allow_nan=False, min_value=-1e300, max_value=1e300)
)
def test_a_number_is_written_and_read_back_exactly(number):
    assert exact(parse_number(str(to_json_number(number)))) == exact(number)


def test_a_decimal_means_its_exact_value():
    assert exact(parse_json("0.1", "")) == Fraction(1, 10)
    assert parse_json("0.10000000000000000001", "") == Fraction(10**19 + 1, 10**20)


def test_a_rounded_number_is_marked():
    assert [show(x) for x in (2.0, 0.25, Fraction(1, 3), 1 / 3)] == [
        "2",
        "0.25",
        "1/3",
        "~0.333333",
    ]
