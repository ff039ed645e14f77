"""Proves claims from merged runs of the target. This is the work of one process."""

import contextlib
import functools
import operator
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from spacheck.core.case import Case
from spacheck.core.registry import valuation_for
from spacheck.core.user_rules import allows_size
from spacheck.proof.code import merged_claims
from spacheck.proof.code.bars import no_overflow
from spacheck.proof.code.examine import Batch
from spacheck.proof.code.merged_claims import Posed
from spacheck.proof.code.merged_questions import Pose, answers, cause_of
from spacheck.proof.code.merged_replay import AtPoint, indices, picked, replay_merged
from spacheck.proof.code.merged_run import MergedRun, new_merger
from spacheck.proof.code.replay import on_floats
from spacheck.proof.code.rounding import aimed_along
from spacheck.proof.code.runner import Runner
from spacheck.proof.findings import Findings, Lead
from spacheck.proof.markets import SymbolicMarket
from spacheck.properties.base import Property, Valid
from spacheck.properties.deviation import DeviationProperty
from spacheck.symbolic import Session, Symbol
from spacheck.symbolic.merging.circuit import CannotMerge, Circuit, Point, first_point
from spacheck.symbolic.merging.comparing import truth_of
from spacheck.symbolic.merging.queries import clear_doubts
from spacheck.symbolic.merging.samples import Samples
from spacheck.symbolic.merging.values import options_of
from spacheck.symbolic.terms import Sign

_MAX_ROUNDS = 25

Shape = tuple[tuple[int, ...], tuple[int, ...]]  # The liars, and the true bidder behind each bid.


@dataclass(frozen=True)
class MergedBatch(Batch):
    from_source: bool = True  # See `MergedRun`.

    def findings(self, session: Session) -> Findings:
        """With `unmerged`, nothing else in them counts."""
        runner = Runner(session, self.target, list(filter(Runner.rule_of, self.claims)))
        found = Findings(unmerged=runner.guard.refused)
        if runner.takes_seed or runner.declared.random:
            found.unmerged = "it draws random numbers"
        for build in self.families:
            market = functools.partial(build, session, runner.declared, self.weighting)
            size = market().market.size
            larger = [
                ([claim], shape)
                for claim in self.claims
                if isinstance(claim, DeviationProperty)
                for shape in claim.shapes(size)
                if len(shape[1]) > size
            ]
            for claims, shape in [(self.claims, None), *larger]:
                open_claims = [claim for claim in claims if claim.name not in found.leads]
                if open_claims and not (found.unmerged or found.crashed):
                    batch = replace(self, claims=open_claims)
                    found.add(_Examination(batch, runner, market(), shape).findings())
        found.unmerged = found.unmerged or runner.guard.left_behind()
        found.seconds += time.process_time()
        return found


class _Examination:
    """Of one family, or with a `shape`, of that family beside a larger one."""

    def __init__(
        self, batch: MergedBatch, runner: Runner, family: SymbolicMarket, shape: Shape | None
    ) -> None:
        self.batch, self.runner, self.shape = batch, runner, shape
        self.families = [family, family.deviated(*shape)] if shape else [family]
        self.samples = Samples(self.families[-1].region())
        self.merger = new_merger(runner, family, Circuit(self.samples))
        self.runs: list[MergedRun] = []
        self.ruled: dict[str, Posed] = {}

    def findings(self) -> Findings:
        if not allows_size(self.runner.declared, self.families[-1].market):
            return Findings()
        try:
            self._merge()
            paths, *_ = map(replay_merged, self.runs)
            found = self._overview()
        except Exception as error:  # Forking does not depend on whatever went wrong here.
            cause, place = cause_of(error), self.merger.place
            placed = f"{place}: {cause}" if place and not cause.startswith(place) else cause
            return self._real_crash() or Findings(unmerged=placed)
        draws = random.Random(f"{self.batch.seed} {self.batch.name}")
        for family, path, result in paths if not self.shape else ():
            share = 1 / len(paths) / operator.length_hint(self.batch.families, 1)
            found.aimed += aimed_along(family, [(path, result)], share, draws)
        self.merger.circuit.sampling = False
        found.add(answers(self.batch, self.runs[0], self._questions()))
        return found

    def _merge(self) -> None:
        runner, from_source = self.runner, self.batch.from_source
        for _ in range(_MAX_ROUNDS):
            with runner.guard.disguised():
                self.runs = [
                    MergedRun(self.merger, runner, family, from_source=from_source)
                    for family in self.families
                ]
                # A user's rule needs the guard, and so real inputs, as much as the target does.
                ruled = [c for c in self.batch.claims if runner.rule_of(c) and self._is_judged(c)]
                self.ruled = {c.name: merged_claims.of_one_run(self.runs[0], c) for c in ruled}
            if clear_doubts(self.merger.circuit):
                return
            self.merger = new_merger(runner, self.families[0], Circuit(self.samples))
        raise CannotMerge("each look at rarer inputs leads to more of them")

    def _is_judged(self, claim: Property) -> bool:
        outcomes = [run.outcome for run in self.runs]
        unpriced = any(outcome and outcome.payments is None for outcome in outcomes)
        return all(outcomes) and not (claim.about_money and unpriced)

    def _real_crash(self) -> Findings | None:
        """Where the merged run stopped. If there is one, forking could prove nothing either."""
        point = first_point(self.merger.circuit, self.merger.here)
        for open_family in self.families:
            with contextlib.suppress(Exception):
                family = open_family.with_choices(functools.partial(picked, point))
                path = AtPoint(family, point)
                real = on_floats(self.runner, family, path, point, traced=False)
                if real.admitted and not real.outcome and not family.session.path.lost:
                    case = Case(family.market_at(point, path.propositions.items()))
                    if family.is_well_formed(case.market):
                        return Findings({Valid.name: [Lead(0, case)]}, crashed=True)
        return None

    def _overview(self) -> Findings:
        run, family = self.runs[0], self.families[0]
        found = Findings(assumptions=family.assumptions | family.session.assumptions)
        if family.session.met_fixed_width:
            found.assumptions.add(no_overflow(family))
        if (outcome := run.outcome) is not None:
            found.admitted, found.unpriced = True, outcome.payments is None
            winning = self._samples_with_any(outcome.quantities)
            found.won, found.worth = bool(winning), any(map(self._has_worth, indices(winning)))
            found.paid = not found.worth and bool(self._samples_with_any(outcome.payments or ()))
            found.contested = self._is_contested([*outcome.quantities, *(outcome.payments or ())])
        return found

    def _samples_with_any(self, amounts: Sequence[object]) -> int:
        merger = self.merger
        some = merger.any_of(*(truth_of(merger, amount) for amount in amounts))
        return merger.circuit.bits[merger.all_of(self.runs[0].admitted, some)]

    def _has_worth(self, sample: int) -> bool:
        point = Point(self.merger.circuit, sample)
        family = self.families[0].with_choices(functools.partial(picked, point))
        path, valuation = AtPoint(family, point), valuation_for(self.runner.declared)
        outcome = on_floats(self.runner, family, path, point, traced=False).outcome
        return bool(outcome and valuation.has_worth(family.replayed(point, path), outcome))

    def _is_contested(self, amounts: Sequence[object]) -> bool:
        circuit, family = self.merger.circuit, self.families[0]
        options = [option for amount in amounts for option in options_of(amount)]
        gates = (circuit.gates[number] for number in circuit.cone([t for t, _ in options], set()))
        offered = frozenset().union(*(offer.inputs for offer in family.offers))
        return any(type(value) is Symbol for _, value in options) or any(
            bool(gate.poly.inputs & offered) if isinstance(gate, Sign) else family.is_contest(gate)
            for gate in gates
            if type(gate) is not tuple
        )

    def _questions(self) -> list[tuple[Property, Pose]]:
        run, partial = self.runs[0], functools.partial
        questions: list[tuple[Property, Pose]] = []
        for claim in filter(self._is_judged, self.batch.claims):
            if self.shape:
                other = self.runs[1]
                questions += [
                    (claim, partial(merged_claims.of_two_runs, run, other, claim, *self.shape))
                ]
            elif claim.compares_runs:
                groups = merged_claims.liars_in(claim, run.family.market.size)
                questions += [
                    (claim, partial(merged_claims.of_lies, run, claim, g)) for g in groups
                ]
            elif claim.name in self.ruled:
                questions += [(claim, partial(self.ruled.__getitem__, claim.name))]
            elif not isinstance(claim, Valid):  # A run that may crash is never merged.
                questions += [(claim, partial(merged_claims.of_one_run, run, claim))]
        return questions
