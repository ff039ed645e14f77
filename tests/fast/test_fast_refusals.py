"""What the engine turns away, and how it gets by with less."""

import subprocess
import sys
from dataclasses import replace

import numba
import numpy as np
import pytest

from spacheck.domains.spectrum.mechanisms import fast
from spacheck.domains.spectrum.mechanisms.fast.compiling import kernel
from spacheck.domains.spectrum.mechanisms.fast.limits import require_within_limit
from spacheck.errors import SpacheckError
from tests.benchmarks.engine_markets import as_market, paper_market

SITES, BIDS, DEMANDS = paper_market(3, 0)


def test_importing_loads_no_heavy_library():
    code = (
        "import sys; from spacheck.mechanisms import fast; "
        "print(fast.available(), 'numba' in sys.modules, 'numpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "True False False\n"


def test_without_numba_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    assert not fast.available()
    with pytest.raises(SpacheckError, match="pip install numba"):
        fast.clear(as_market(SITES, BIDS, DEMANDS), partial=False)
    with pytest.raises(SpacheckError, match="pip install numba"):
        fast.clear_arrays(SITES, BIDS, DEMANDS, partial=False)


def test_a_kernel_compiles_with_nowhere_to_cache_it():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(namespace["double"])
    assert kernel(namespace["double"])(21) == 42


def test_the_limit_is_where_it_is_said_to_be():
    most = fast.max_bidders(receivers_each=2, channels=10)
    assert most >= 200_000
    require_within_limit(most, 2 * most, 10)
    with pytest.raises(SpacheckError, match=f"the limit is 1.7 GB, or {most:,} bidders"):
        require_within_limit(most + 1, 2 * most + 2, 10)


def test_a_measured_market_is_limited_by_its_pairs():
    require_within_limit(14_000, 14_000, 10, measured=True)
    with pytest.raises(SpacheckError, match=r"or 14,5\d\d bidders"):
        require_within_limit(15_000, 15_000, 10, measured=True)


def test_a_market_past_the_limit_is_refused():
    arrays = paper_market(fast.max_bidders(channels=500) + 1, 0, channels=500)
    with pytest.raises(SpacheckError, match="too large for the fast engine"):
        fast.clear_arrays(*arrays, partial=False)
    with pytest.raises(SpacheckError, match="too large for the fast engine"):
        fast.clear(as_market(*arrays), partial=False)


def test_a_bid_for_each_channel_is_refused():
    market = as_market(SITES, BIDS, DEMANDS).with_offer(0, (1,) * 10)
    with pytest.raises(SpacheckError, match="one bid from each bidder"):
        fast.clear(market, partial=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"channels": 0}, "channels: must be from 1 to 4096"),
        ({"path_loss": np.nan}, "path_loss: must be from"),
        ({"noise": 1e-200}, "noise: must be 0 or at least"),
        ({"powers": [1, -1, 1]}, r"powers\[1\]: must be from"),
        ({"thresholds": [1, 1]}, "thresholds: expected one number or 3"),
        ({"transmitters": [1, 2, 3]}, "transmitters: expected rows of x and y"),
        ({"transmitters": [[0, 0], [0, 0], [0, np.inf]]}, r"transmitters\[2\]: must be within"),
        ({"receiver_counts": [1, 2, 1]}, "receivers: expected 4 row"),
        ({"primary_channels": [10]}, "primary_channels: must be from 0 to 9"),
        ({"max_interference": "much"}, "max_interference: expected an array of numbers"),
        ({"bids": [1, np.nan, 1]}, r"bids\[1\]: must be from 0"),
        ({"demands": [1, 1, 1.5]}, r"demands\[2\]: must be a whole number"),
    ],
)
def test_bad_arrays_are_named(change, message):
    fields = dict(change)
    bids, demands = fields.pop("bids", BIDS), fields.pop("demands", DEMANDS)
    with pytest.raises(SpacheckError, match=message):
        fast.clear_arrays(replace(SITES, **fields), bids, demands, partial=False)
