"""Mutants of the auctions of several numbers, and what the oracle and the search make of them."""

import functools
import inspect
from types import SimpleNamespace

import spacheck
from spacheck.core.decorator import undecorated
from tests.benchmarks.mutation import adapter
from tests.benchmarks.mutation.isolation import isolated
from tests.benchmarks.mutation.mutants import digest, essence, mutants_of
from tests.benchmarks.mutation.oracle.calling import quietly
from tests.benchmarks.mutation.several_oracle import corpus, judging, labelling, rules
from tests.benchmarks.mutation.stages import HANG_SECONDS, on_disk, proofs_of
from tests.benchmarks.mutation.store import Results
from tests.benchmarks.mutation.subjects import built_in, load
from tests.searching import SEVERAL, search

MOST_FOR_AN_AUCTION = 100
_CONFIRMING_MARGIN = 1e-12
_SEARCH_SECONDS, _LONG = 30, 600
_ORACLE = digest([essence(inspect.getsource(x)) for x in (corpus, judging, labelling, rules)])


class Bench:
    """One auction, with what its mutants share. Rows are stored until their code changes."""

    def __init__(self, name):
        self.name, self.rules = name, rules.RULES[name]
        self.function = undecorated(SEVERAL[name].function)
        self.declared = adapter.declared(SEVERAL[name].function)
        self._results = functools.cache(Results)

    def judge(self, function, margin=labelling.MARGIN):
        return judging.Judge(function, self.rules, margin)

    def mutants(self, most=MOST_FOR_AN_AUCTION):
        markets = corpus.corpus(self.rules, self.declared, 60, grids=False)
        program = built_in(self.function, self.declared)
        return mutants_of(self.name, program, most, lambda f: [*map(self.judge(f).run, markets)])

    @functools.cached_property
    def _markets(self):
        return corpus.corpus(self.rules, self.declared, labelling.RANDOM_MARKETS)

    @functools.cached_property
    def _usual(self):
        with quietly():
            judge = self.judge(self.function)
            if breach := labelling.label(judge, self.declared, self._markets):
                raise RuntimeError(f"the oracle fails {self.name} itself: {breach}")
            return list(map(judge.run, self._markets))

    def _stored(self, stage, mutant, work, *key):
        results = self._results(stage)
        keyed = SimpleNamespace(id=mutant.id, key=digest(mutant.key, _ORACLE, *key))
        if not results.get(keyed):
            results.put(keyed, work())
        return results.get(keyed)

    def labelled(self, mutant):
        def work():
            given = self.declared, self._markets, self._usual
            ended = _loaded(mutant, lambda f: labelling.label(self.judge(f), *given))
            return {"breach": ended.value, "seconds": ended.seconds}

        return self._stored("oracle", mutant, work)

    def searched(self, mutant, calls):
        return self._stored("several", mutant, lambda: self._search(mutant, calls), calls)

    def proved(self, mutant, claim, size):
        return self._stored("prover", mutant, lambda: proofs_of(mutant, {size: [claim]}))

    def _search(self, mutant, calls):
        with on_disk(mutant) as target:
            ended = isolated(lambda: _answers(search, target, calls, first=True), _SEARCH_SECONDS)
            if ended.how != "finished":  # Only a real check is watched for hangs.
                options = {"fail_fast": True, "timeout": HANG_SECONDS}
                ended = isolated(lambda: _answers(spacheck.check, target, calls, **options), _LONG)
        results = ended.value or [{"verdict": ended.how}]
        found = [result for result in results if result["verdict"] == "violated"]

        def confirmed(function):
            judge = self.judge(function, _CONFIRMING_MARGIN)
            return [judge.confirms(x["property"], x["counterexample"]) for x in found]

        answers = _loaded(mutant, confirmed).value if found else []
        return {
            "found": [
                {"claim": x["property"], "calls": x["calls"], "confirmed": answer}
                | ({} if answer else {"counterexample": x["counterexample"]})
                for x, answer in zip(found, answers)
            ],
            "verdicts": sorted({result["verdict"] for result in results}),
            "seconds": ended.seconds,
        }


def _answers(check, target, calls, **options):
    try:
        yield adapter.results_of(check(target, seed=0, calls=calls, **options))
    except spacheck.SpacheckError as error:
        yield [{"verdict": f"error: {error}"}]


def _loaded(mutant, work):
    def in_child():
        with quietly():
            yield work(load(target))

    with on_disk(mutant) as target:
        ended = isolated(in_child, _LONG)
    if ended.how != "finished":
        raise RuntimeError(f"the oracle could not judge {mutant.id}: {ended.how}")
    return ended
