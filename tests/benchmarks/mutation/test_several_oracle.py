"""The oracle for several numbers, against the built-ins whose verdicts are known."""

import pytest

from spacheck.core.decorator import undecorated
from tests.benchmarks.mutation import adapter
from tests.benchmarks.mutation.oracle.calling import quietly
from tests.benchmarks.mutation.several import Bench
from tests.benchmarks.mutation.several_oracle import corpus, labelling
from tests.searching import SEVERAL, hunt

# The others are a correct auction's own code, under another declaration.
OWN_CODE = [
    name
    for name, entry in SEVERAL.items()
    if not entry.twin or undecorated(entry.function) != undecorated(SEVERAL[entry.twin].function)
]


def judge_of(name):
    bench = Bench(SEVERAL[name].twin or name)
    return bench, bench.judge(undecorated(SEVERAL[name].function))


@pytest.mark.parametrize("name", OWN_CODE)
def test_it_breaks_just_the_faulty_ones(name):
    bench, judge = judge_of(name)
    faulty = bool(SEVERAL[name].breaks)
    markets = corpus.corpus(bench.rules, bench.declared, 300 if faulty else 20, grids=False)
    with quietly():
        usual = list(map(bench.judge(bench.function).run, markets)) if faulty else None
        assert bool(labelling.label(judge, bench.declared, markets, usual)) == faulty


@pytest.mark.parametrize("name", ["uniform-price", "demand-vcg-rationed", "second-price-shills"])
def test_it_confirms_a_counterexample_only_on_the_faulty_code(name):
    claim = SEVERAL[name].breaks
    (result,) = (x for x in adapter.results_of(hunt(name)) if x["property"] == claim)
    bench, judge = judge_of(name)
    with quietly():
        assert judge.confirms(claim, result["counterexample"])
        assert not bench.judge(bench.function).confirms(claim, result["counterexample"])
