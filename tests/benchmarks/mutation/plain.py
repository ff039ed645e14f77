"""The test of `plain_hypothesis.py`, with the oracle as its judge and a limit on calls."""

import contextlib

import hypothesis
from hypothesis import strategies as st

from tests.benchmarks.mutation.oracle.corpus import options
from tests.benchmarks.mutation.oracle.judging import broken_by
from tests.benchmarks.mutation.oracle.markets import Market

_BIDS = st.floats(0, 10_000) | st.integers(0, 20)
_PLACES = st.tuples(st.integers(0, 20), st.integers(0, 20))
_STEPS = st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=1, max_size=3)
_POWERS = st.integers(1, 20)
_LIMITS = st.fixed_dictionaries({"position": _PLACES, "max_interference": st.floats(0.001, 1)})
_MARGIN = 1e-9  # The same as spacheck's.


class _Stop(BaseException):
    """Hypothesis lets it through, and neither shrinks nor reports it."""


@st.composite
def _bidders(draw, channels):
    x, y = draw(_PLACES)
    return {
        "transmitter": [x, y],
        "receivers": [[x + a, y + b] for a, b in draw(_STEPS)],
        "power": draw(_POWERS),
        "threshold": draw(st.integers(1, 16)),
        "bid": draw(_BIDS),
        "demand": draw(st.integers(1, channels)),
    }


@st.composite
def _spectrum_markets(draw):
    channels = draw(st.integers(1, 4))
    market = {
        "kind": "spectrum",
        "channels": channels,
        "bidders": draw(st.lists(_bidders(channels), min_size=1, max_size=12)),
        "noise": draw(st.floats(0, 0.1)),
        "path_loss": draw(st.sampled_from([2, 4])),
    }
    if draw(st.booleans()):
        market["primary"] = {
            "power": draw(_POWERS),
            "transmitter": draw(_PLACES),
            "channels": list(range(draw(st.integers(1, channels)))),
            "limits": draw(st.lists(_LIMITS, max_size=2)),
        }
    return market


@st.composite
def _plain_markets(draw, terms):
    def value(declared):
        return draw(st.sampled_from(options(declared)))

    side = st.lists(_BIDS, min_size=1, max_size=12)
    bids = [] if terms.kind == "asks" else draw(side)
    asks = [] if terms.kind == "bids" else draw(side)
    context = {name: value(each) for name, each in terms.context.items()}
    rows = {name: [value(each) for _ in bids + asks] for name, each in terms.attributes.items()}
    return {"kind": "plain", "bids": bids, "asks": asks, "context": context, "attributes": rows}


def first_breach(function, terms, most_calls):
    """The claims that its first failing example breaks, if any, and the calls until then."""
    markets = _spectrum_markets() if terms.kind == "spectrum" else _plain_markets(terms)
    result = {"claims": [], "calls": 0}

    @hypothesis.seed(0)
    @hypothesis.settings(
        max_examples=10**7,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(markets, st.integers(0, 23), _BIDS)
    def test(data, liar, lie):
        market = Market.read(data)
        deviation = market.with_offer(liar % len(market.offers), float(lie))
        result["claims"] = list(broken_by(function, terms, market, deviation, _MARGIN))
        result["calls"] += 2
        if result["claims"] or result["calls"] >= most_calls:
            raise _Stop

    with contextlib.suppress(_Stop):
        test()
    return result
