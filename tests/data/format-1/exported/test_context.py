# spacheck found that mine.py:weighted broke `truthful`:
# buyer 0 gains 1 by bidding 4 instead of its true value of 3.
# This test fails for as long as it does so on the market below.

from pathlib import Path

from spacheck.project.testing import assert_holds

# With true values.
MARKET = {
    "format": 1,
    "kind": "plain",
    "bids": [3, 2],
    "asks": [],
    "context": {"reserve": 2},
    "attributes": {"weights": [1, 2]},
}

# The same market, changed.
DEVIATION = {
    "format": 1,
    "kind": "plain",
    "bids": [4, 2],
    "asks": [],
    "context": {"reserve": 2},
    "attributes": {"weights": [1, 2]},
}


def test_context():
    assert_holds(
        "mine.py:weighted",
        "truthful",
        MARKET,
        deviation=DEVIATION,
        declarations={
            "context": {"reserve": 2},
            "attributes": {"weights": {"between": [1, 3]}},
        },
        bidders=[0],
        owners=[0, 1],
        seed=349270537,
        directory=Path(__file__).parent / "..",
    )
