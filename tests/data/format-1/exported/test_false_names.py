# spacheck found that spa-m broke `false-name-proof`:
# B gains 0.5 by bidding under 2 names: B, B'.
# This test fails for as long as it does so on the market below.

from pathlib import Path

from spacheck.project.testing import assert_holds

# With true values.
MARKET = {
    "format": 1,
    "kind": "spectrum",
    "channels": 2,
    "noise": 0,
    "bidders": [
        {
            "id": "A",
            "bid": 1,
            "demand": 2,
            "threshold": 1,
            "receivers": [{"from_bidders": [1, 0], "from_primary": 0}],
        },
        {
            "id": "B",
            "bid": 1,
            "demand": 1,
            "threshold": 1,
            "receivers": [{"from_bidders": [4, 2], "from_primary": 0}],
        },
    ],
}

# The same market, changed.
DEVIATION = {
    "format": 1,
    "kind": "spectrum",
    "channels": 2,
    "noise": 0,
    "bidders": [
        {
            "id": "A",
            "bid": 1,
            "demand": 2,
            "threshold": 1,
            "receivers": [{"from_bidders": [1, 0, 0], "from_primary": 0}],
        },
        {
            "id": "B",
            "bid": 1,
            "demand": 2,
            "threshold": 1,
            "receivers": [{"from_bidders": [4, 2, 2], "from_primary": 0}],
        },
        {
            "id": "B'",
            "bid": 1,
            "demand": 2,
            "threshold": 1,
            "receivers": [{"from_bidders": [4, 2, 2], "from_primary": 0}],
        },
    ],
}


def test_false_names():
    assert_holds(
        "spa-m",
        "false-name-proof",
        MARKET,
        deviation=DEVIATION,
        declarations={"bidders": "2..3", "channels": 2},
        bidders=[1],
        owners=[0, 1, 1],
        seed=2127133567,
        exact=True,
        directory=Path(__file__).parent / "..",
    )
