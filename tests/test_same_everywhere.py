"""One snapshot for every Python and every version of a library: a seed means the same on each."""

import hashlib
from dataclasses import dataclass

import pytest

from spacheck.targets.constants import constants_in
from spacheck.targets.python import PythonTarget
from tests.searching import search

CAP = 7000
# From 6,000 calls the search goes on to large markets, where a clock may stop it.
CALLS = 5000


@dataclass
class Rules:
    reserve: float = 2.5
    slots: int = 12


def numerous(bids, fee=0.75):
    class Local:
        step: int = 41

    def inner(x: float = 300, y: float = -19) -> float:
        return x if x < 2**9 else y

    low = [b * 3 for b in bids[4:6] if b > 255 or b in (21, 22)]
    high = {i: b + 256 for i, b in enumerate(bids) if any(b < c * 17 for c in [CAP, 8.5])}
    if low and Rules().reserve > 1e-3:
        return 33
    return high, Local, inner


def test_the_constants_of_a_target(snapshot):
    assert str(constants_in(numerous)) == snapshot


@pytest.mark.parametrize(
    "name", ["second-price", "first-price", "mcafee", "spa-s", "spa-s-next-price"]
)
def test_the_search_for_a_seed(name, monkeypatch, snapshot):
    digest, call = hashlib.sha256(), PythonTarget.__call__

    def noting(target, market, *rest, **options):
        # The search bids the target's own prices, and from Python 3.12 `sum` rounds differently.
        digest.update(str([f"{float(offer):.9g}" for offer in market.offers]).encode())
        return call(target, market, *rest, **options)

    monkeypatch.setattr(PythonTarget, "__call__", noting)
    results = [f"{r.property}: {r.verdict}, {r.calls}" for r in search(name, seed=1, calls=CALLS)]
    assert [*results, digest.hexdigest()[:12]] == snapshot
