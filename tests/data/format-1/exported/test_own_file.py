# spacheck found that mine.py:last_winner broke `truthful`:
# buyer 0 gains 1 by bidding 2 instead of its true value of 3.
# This test fails for as long as it does so on the market below.

from pathlib import Path

from spacheck.project.testing import assert_holds

# With true values.
MARKET = {
    "format": 1,
    "kind": "plain",
    "bids": [3, 4, 1],
    "asks": [],
    "context": {},
    "attributes": {},
}

# The same market, changed.
DEVIATION = {
    "format": 1,
    "kind": "plain",
    "bids": [2, 4, 1],
    "asks": [],
    "context": {},
    "attributes": {},
}


def test_own_file():
    assert_holds(
        "mine.py:last_winner",
        "truthful",
        MARKET,
        deviation=DEVIATION,
        bidders=[0],
        owners=[0, 1, 2],
        seed=10050141,
        directory=Path(__file__).parent / "..",
    )
