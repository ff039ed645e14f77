# spacheck found that spa-s-highest-channels broke `agrees`:
# They first part at A, which gets channels [1] in the target and [0] in the reference.
# This test fails for as long as it does so on the market below.

from pathlib import Path

from spacheck.project.testing import assert_holds

# With true values.
MARKET = {
    "format": 1,
    "kind": "spectrum",
    "channels": 2,
    "path_loss": 2,
    "noise": 0,
    "bidders": [
        {
            "id": "A",
            "bid": 1,
            "demand": 1,
            "threshold": 1,
            "power": 1,
            "transmitter": [0, 0],
            "receivers": [[0, 1]],
        },
    ],
}


def test_diff():
    assert_holds(
        "spa-s-highest-channels",
        "agrees",
        MARKET,
        reference="spa-s",
        comparison={"compare": "channels", "ties": "any"},
        bidders=[0],
        seed=2111612273,
        exact=True,
        directory=Path(__file__).parent / "..",
    )
