"""Can a claim's margin be positive anywhere in a merged run?"""

import contextlib
import functools
import math
import operator
import time
from collections.abc import Callable, Sequence

from spacheck.core.numbers import exact
from spacheck.proof.code.bars import clear_gain, float_noise
from spacheck.proof.code.examine import Batch
from spacheck.proof.code.exporting import export
from spacheck.proof.code.leads import polished
from spacheck.proof.code.merged_claims import Posed
from spacheck.proof.code.merged_run import MergedRun
from spacheck.proof.code.pool import Died, in_order
from spacheck.proof.code.questions import Violation
from spacheck.proof.findings import Findings, Lead
from spacheck.properties.base import Property
from spacheck.symbolic import Symbol, poly_for
from spacheck.symbolic.merging.circuit import CannotMerge, Truth
from spacheck.symbolic.merging.comparing import compare
from spacheck.symbolic.merging.queries import Query
from spacheck.symbolic.merging.values import options_of
from spacheck.symbolic.solver import Undecided
from spacheck.symbolic.terms import Poly, constant

_WORTH_FORKING = 1500  # Gates.

Pose = Callable[[], Posed]
Questions = Sequence[tuple[Property, Pose]]


def cause_of(error: Exception) -> str:
    if isinstance(error, Undecided):
        return "z3 could not decide the merged paths"
    return str(error) if isinstance(error, CannotMerge) else "this is not merged"


def answers(batch: Batch, run: MergedRun, questions: Questions) -> Findings:
    """The run's doubts must be cleared."""

    def answer(share: Questions) -> Findings:
        found = Findings()
        for claim, pose in share:
            try:
                if claim.name not in found.leads:
                    found.add(_ask(batch, run, claim, pose))
            except Exception as error:
                found.undecided[claim.name] = cause_of(error)
        return found

    def apart(share: Questions) -> Findings:
        found = answer(share)
        found.seconds = time.process_time()
        return found

    workers, found = batch.workers, Findings()
    if workers == 1 or len(run.merger.circuit.gates) < _WORTH_FORKING:
        return answer(questions)
    jobs = [functools.partial(apart, questions[k::workers]) for k in range(workers)]
    for result in in_order(jobs, workers, math.inf):
        found.add(Findings(unmerged=result.cause) if isinstance(result, Died) else result)
    return found


def _ask(batch: Batch, run: MergedRun, claim: Property, pose: Pose) -> Findings:
    found, family, circuit = Findings(), run.family, run.merger.circuit
    run.merger.restart()
    cleared = len(circuit.doubts)
    try:
        with run.runner.guard.disguised():
            posed = pose()
        doubts = list(circuit.doubts)[cleared:]
        if doubts and Query(circuit).can_hold(*doubts, cleared=cleared):
            raise CannotMerge(f"`{claim.name}` cannot be judged on merged paths")
    except Exception:
        circuit.forget_after(cleared)
        raise
    query, forgiven = Query(circuit), constant(exact(claim.forgiven))
    query.assume(posed.premise)
    if claim.needs == "deviation" and query.can_hold():
        found.deviated.add(claim.name)
    query.assume(_beyond(run, posed, forgiven))
    is_broken = query.can_hold()
    if is_broken and family.session.met_rounded_float:
        query.assume(_beyond(run, posed, forgiven + float_noise(family, claim, posed.offers)))
        is_broken = query.can_hold()
        found.forgave_rounding = not is_broken
    if is_broken:
        found.leads[claim.name] = _leads(run, claim, posed, query, forgiven)
    else:
        found.lost = export(batch.export, claim.name, query.smtlib)
    return found


def _beyond(run: MergedRun, posed: Posed, bar: Poly) -> Truth:
    merger, limit = run.merger, Symbol(bar, float, run.family.session)
    tests = (merger.where(t, compare, merger, operator.gt, m, limit) for t, m in posed.margins)
    return merger.any_of(*tests)


def _leads(run: MergedRun, claim: Property, posed: Posed, query: Query, bar: Poly) -> list[Lead]:
    family = run.family
    query.assume(-posed.unspecified)
    if not query.can_hold():
        raise CannotMerge("it depends on how numpy breaks ties")
    # A search would take a slight gain for rounding, so look for a clear one.
    with contextlib.suppress(Undecided):
        query.can_hold(_beyond(run, posed, bar + clear_gain(family, claim, posed.offers)))
    margins = [
        poly_for(value, family.session)
        for counts, margin in posed.margins
        for truth, value in options_of(margin)
        if query.holds(counts) and query.holds(truth)
    ]
    values = query.values(*margins, *posed.offers)
    found = Violation(values, query.facts(), max(margins, key=lambda poly: poly.at(values)))
    return polished(family, sorted(query.variables), posed.offers, found, bar, posed.case_at)
