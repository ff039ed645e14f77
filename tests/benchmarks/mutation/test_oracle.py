import itertools
import os
import re
from pathlib import Path

import pytest

from tests.benchmarks.mutation import oracle
from tests.benchmarks.mutation.isolation import isolated
from tests.benchmarks.mutation.oracle import calling
from tests.benchmarks.mutation.oracle.calling import Terms, quietly
from tests.benchmarks.mutation.oracle.corpus import corpus
from tests.benchmarks.mutation.oracle.judging import confirms
from tests.benchmarks.mutation.oracle.labelling import label
from tests.benchmarks.mutation.oracle.physics import Radio
from tests.benchmarks.mutation.oracle.prices import right_price
from tests.benchmarks.mutation.stages import Bench
from tests.benchmarks.mutation.subjects import subjects

ONE_ITEM = Terms("bids", supply=1)


@pytest.fixture(autouse=True)
def _with_the_alarm():
    with quietly():
        yield


def at_price(rank):
    def auction(bids):
        won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
        ranked = [*sorted(bids, reverse=True), 0, 0]
        return won, [ranked[rank if len(bids) > rank else 1] * x for x in won]

    return auction


def sizes(function, terms=ONE_ITEM):
    found = label(function, terms, corpus(terms, 30, most_bidders=5))
    return {claim: case["bidders"] for claim, case in found.items()}


def test_it_imports_nothing_but_itself_and_the_standard_library():
    for path in Path(oracle.__file__).parent.glob("*.py"):
        for module in re.findall(
            r"^\s*(?:from|import) ((?:spacheck|tests)\S*)", path.read_text(), re.M
        ):
            assert module.startswith(oracle.__name__)


@pytest.mark.parametrize("name", subjects())
def test_it_passes_each_correct_mechanism(name):
    bench = Bench(subjects()[name])
    assert label(bench.function, bench.terms, corpus(bench.terms, 40, 5, enumerated=False)) == {}


def test_it_gives_each_broken_claim_with_its_smallest_size():
    assert sizes(at_price(1)) == {}
    assert sizes(at_price(0)) == {"truthful": 1}
    assert sizes(at_price(2)) == {"truthful": 3}
    assert sizes(lambda bids: ([1] * len(bids), [0] * len(bids))) == {"feasible": 2}
    assert sizes(lambda bids: ([0] * len(bids), [1] * len(bids))) == {"rational": 1}
    assert sizes(lambda bids: ([0], [0])) == {"valid": 2}


def test_it_survives_a_hang(monkeypatch):
    monkeypatch.setattr(calling, "_SECONDS_FOR_A_CALL", 0.2)
    assert sizes(lambda bids: any(False for _ in itertools.count())) == {"valid": 1}


def test_a_child_is_held_to_its_time_and_memory():
    def endless():
        yield "so far"
        while True:
            pass

    def with_a_worker():
        yield "so far"
        list(endless()) if os.fork() == 0 else os.wait()

    assert isolated(endless, 1)[:2] == ("so far", "out of time")
    assert isolated(with_a_worker, 1)[:2] == ("so far", "out of time")
    assert isolated(lambda: [len(bytes(2**33))], 5).how == "died"


def test_it_believes_only_a_true_counterexample():
    def example(bids, lies):
        plain = {"kind": "plain", "asks": [], "context": {}, "attributes": {}}
        return {"market": plain | {"bids": bids}, "deviation": plain | {"bids": lies}}

    assert confirms(at_price(0), ONE_ITEM, "truthful", example([3, 1], ["5/2", 1]))
    assert not confirms(at_price(0), ONE_ITEM, "rational", example([3, 1], [2, 1]))
    assert not confirms(at_price(1), ONE_ITEM, "truthful", example([3, 1], [2, 1]))
    assert not confirms(at_price(1), ONE_ITEM, "truthful", example([3, 1], [2, 0]))


def test_interference_adds_up_and_a_threshold_may_be_met_exactly():
    def bidder(*heard):
        return {"threshold": 2, "receivers": [{"from_bidders": heard, "from_primary": 0.1}]}

    bidders = [bidder(0.6, 0.2, 0.2), bidder(0, 1, 0), bidder(0, 0, 1)]
    primary = {"channels": [1], "limits": [{"from_bidders": [0, 1, 1], "max_interference": 1}]}
    radio = Radio({"channels": 2, "noise": 0.1, "bidders": bidders, "primary": primary})
    assert radio.float_tolerances == [0.2, 0.4, 0.4]
    assert [radio.feasible(group, 0) for group in ([0, 1], [0, 1, 2], [1, 2])] == [
        True,
        False,
        True,
    ]
    assert [radio.feasible(group, 1) for group in ([0], [0, 1], [1, 2])] == [True, False, False]


@pytest.mark.parametrize("name", ["position-vcg", "proportional-share", "mcafee", "spa-s", "spa-m"])
def test_the_right_price_is_what_a_truthful_mechanism_charges(name):
    bench = Bench(subjects()[name])
    for market in corpus(bench.terms, 12, 4, enumerated=False):
        for bidder, paid in enumerate(calling.run(bench.function, market).payments):
            price = right_price(bench.function, bench.terms, market, bidder)
            assert price == pytest.approx(paid, rel=1e-8, abs=1e-8)


def test_no_price_is_right_if_the_lowest_bid_wins():
    def auction(bids):
        return [int(bid == min(bids)) for bid in bids], [0] * len(bids)

    market = corpus(ONE_ITEM, 0)[-1]
    assert right_price(auction, ONE_ITEM, market, 0) is None
