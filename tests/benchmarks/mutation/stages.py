"""What is done to one mutant in each stage. Each returns a row of JSON."""

import contextlib
import functools
import tempfile
from pathlib import Path

import spacheck
from tests.benchmarks.mutation import adapter, diagnosing, fixing, plain
from tests.benchmarks.mutation.isolation import isolated
from tests.benchmarks.mutation.mutants import terms_of
from tests.benchmarks.mutation.oracle import labelling
from tests.benchmarks.mutation.oracle.calling import HANGS, quietly, run
from tests.benchmarks.mutation.oracle.corpus import corpus
from tests.benchmarks.mutation.oracle.judging import confirms
from tests.benchmarks.mutation.subjects import load

PROOF_SECONDS = 3
HANG_SECONDS = 0.5  # At the default time-out, a few hangs would be a third of the search stage.
_SEARCH_SECONDS = 15  # Nothing watches that search for a hang. The real check then takes over.
_LONG = 600


@contextlib.contextmanager
def on_disk(program):
    with tempfile.TemporaryDirectory(prefix="mutant-") as folder:
        yield program.write(Path(folder))


class Bench:
    """One mechanism, with what its mutants share."""

    def __init__(self, original):
        with on_disk(original) as target:
            self.function = load(target)
        self.terms = terms_of(self.function)
        self.original = original

    @functools.cached_property
    def markets(self):
        return corpus(self.terms, labelling.RANDOM_MARKETS)

    @functools.cached_property
    def usual(self):
        with quietly():
            return [run(self.function, market) for market in self.markets]

    def original_breaks(self):
        """Must be empty, or the oracle is wrong."""
        with quietly():
            return labelling.label(self.function, self.terms, self.markets)

    def oracle(self, mutant):
        markets, usual = self.markets, self.usual
        ended = self._loaded(mutant, lambda f: labelling.label(f, self.terms, markets, usual))
        return {"breaks": ended.value, "seconds": ended.seconds}

    def search(self, mutant, *, then_check=True, hangs=False):
        """The search alone, and if that finds nothing, the whole of a default check."""
        with on_disk(mutant) as target:
            by, seconds = "search", 0
            if not hangs:
                ended = isolated(lambda: [adapter.first_violation(target)], _SEARCH_SECONDS)
                seconds = ended.seconds
            if hangs or ended.how != "finished" or (then_check and not _violations(ended.value)):
                declared = {"timeout": HANG_SECONDS} if hangs else {}
                ended = isolated(lambda: [_check(target, declared)], _LONG)
                by, seconds = "check", seconds + ended.seconds
        if ended.how != "finished":
            return {"by": by, "found": [], "verdicts": {"check": ended.how}, "seconds": seconds}
        found = _violations(ended.value)
        if found:
            judged = self._loaded(mutant, lambda f: [self._judged(f, each) for each in found])
            found, seconds = judged.value, seconds + judged.seconds
        verdicts = {result["property"]: result["verdict"] for result in ended.value}
        return {"by": by, "found": found, "verdicts": verdicts, "seconds": seconds}

    def hypothesis(self, mutant):
        calls = adapter.DEFAULT_CALLS
        ended = self._loaded(mutant, lambda f: plain.first_breach(f, self.terms, calls))
        return ended.value | {"seconds": ended.seconds}

    def prover(self, mutant, breaks, merged=False):
        """Asks for a proof of each broken claim, at the size at which the oracle broke it."""
        sizes = {}
        for claim, case in breaks.items():
            sizes.setdefault((case["bidders"], max(1, case["channels"])), []).append(claim)
        return proofs_of(mutant, sizes, merged)

    def fix(self, mutant):
        with on_disk(mutant) as target, on_disk(mutant) as faulty:
            row = fixing.fixed(target, **fixing.BRIEFLY)
            return row | (fixing.judged(self, target, faulty) if row["edit"] else {})

    def diagnosis(self, mutant, label):
        wanted = diagnosing.ABOUT_PRICES if diagnosing.is_about_prices(label) else ()
        with on_disk(mutant) as target:
            if label["breaks"].get("valid", {}).get("why") == HANGS.why:
                work = functools.partial(_diagnosed_hang, target)
            else:
                work = functools.partial(adapter.diagnosed, target, wanted)
            ended = isolated(work, 2 * _SEARCH_SECONDS)
        found = ended.value or {"results": []}
        row = {"seconds": ended.seconds, "spent": found.get("seconds")}
        for result in found["results"][:1]:
            judge = functools.partial(diagnosing.judged, terms=self.terms, mutant=mutant)
            row |= self._loaded(mutant, functools.partial(judge, result=result)).value
        return row

    def _loaded(self, mutant, work):
        def in_child():
            with quietly():
                yield work(load(target))

        with on_disk(mutant) as target:
            ended = isolated(in_child, _LONG)
        if ended.how != "finished":
            raise RuntimeError(f"the oracle could not judge {mutant.id}: {ended.how}")
        return ended

    def _judged(self, function, result):
        claim, example = result["property"], result["counterexample"]
        examples = filter(None, (example, example.get("also")))
        confirmed = all(confirms(function, self.terms, claim, each) for each in examples)
        row = {"claim": claim, "calls": result["calls"], "confirmed": confirmed}
        return row | {"counterexample": example}


def proofs_of(mutant, sizes, merged=False):
    """`sizes` has the claims to ask for, by bidders and channels."""
    adapter.warm_prover()
    claims, seconds = {}, 0
    with on_disk(mutant) as target:
        for size, names in sizes.items():
            work = functools.partial(adapter.solver_answers, target, names, *size, merged)
            ended = isolated(work, PROOF_SECONDS)
            seconds += ended.seconds
            for name in names:
                claims[name] = _answer((ended.value or {}).get(name, {}), ended.how)
                if claims[name]["answer"] == "proved":
                    told = isolated(functools.partial(_prove, target, name, *size), _LONG)
                    claims[name]["verdict"], seconds = told.value, seconds + told.seconds
    return {"claims": claims, "seconds": seconds}


def _violations(results):
    return [result for result in results if result["verdict"] == "violated"]


def _check(target, declared):
    return adapter.results_of(spacheck.check(target, seed=0, fail_fast=True, **declared))


def _diagnosed_hang(target):
    yield {"results": _violations(_check(target, {"timeout": HANG_SECONDS}))}


def _prove(target, claim, bidders, channels):
    size = {"bidders": bidders, "channels": channels}
    yield spacheck.prove(target, claims=[claim], subject="code", workers=1, **size)[claim].verdict


def _answer(standing, how):
    answer = "gave up" if how == "finished" else how
    if standing.get("refuted"):
        answer = "refuted"
    elif standing.get("proved"):
        answer = "proved"
    return {"answer": answer, "scope": standing.get("scope"), "reason": standing.get("reason")}
