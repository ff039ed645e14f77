"""Explores some markets, and asks each property about them. This is the work of one process."""

import contextlib
import functools
import itertools
import math
import operator
import pathlib
import random
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from spacheck.core.case import Case
from spacheck.core.numbers import exact
from spacheck.errors import SpacheckError
from spacheck.proof.code.bars import clear_gain, float_noise, no_overflow
from spacheck.proof.code.exporting import export
from spacheck.proof.code.leads import leads_from, with_a_seed
from spacheck.proof.code.pool import Died, in_order
from spacheck.proof.code.questions import Liar, Oracle, Question
from spacheck.proof.code.replay import on_floats, replay
from spacheck.proof.code.rounding import aimed_along
from spacheck.proof.code.runner import WORDING, Award, PathResult, Runner, new_session
from spacheck.proof.findings import Findings, Lead
from spacheck.proof.markets import Family, SymbolicMarket
from spacheck.properties.base import BidProperty, Property, RunProperty, Valid
from spacheck.symbolic import Draws, Path, Session, Tree, points_in
from spacheck.symbolic.diagrams import conditions_in, diagram, labels_in
from spacheck.symbolic.solver import Solver, Undecided
from spacheck.symbolic.terms import Poly, constant
from spacheck.targets.python import PythonTarget

_MAX_PATHS = 400_000  # In one market.
_PATHS_PER_ORDER = 2000  # Of the bids.
_WORTH_FORKING = 500  # Paths in one market.
_ZERO, _ONE = constant(0), constant(1)


@dataclass(frozen=True)
class Batch:
    target: PythonTarget
    claims: Sequence[Property]
    families: Iterable[Family]
    weighting: int = 0
    workers: int = 1
    export: pathlib.Path | None = None
    budget: int | None = None  # With one, it only looks for leads, and goes on past a lost symbol.
    name: str = ""  # Tells it from the others of its size.
    seed: int = 0

    def __call__(self) -> Findings:
        given = self.families
        twice = (given, given) if isinstance(given, Sequence) else itertools.tee(given)
        for keyed, families in zip((False, True), twice):
            with new_session(Solver(self.budget and 500 * self.budget)) as session:
                session.keys_by_amount = keyed  # It is slower, so only for code that needs it.
                found = replace(self, families=families).findings(session)
            if not session.hashed_amount:
                break
        return found

    def findings(self, session: Session) -> Findings:
        session.draws = Draws(may_differ=bool(self.target.declarations.random))
        return _Examination(self, session).findings()


class _Examination:
    def __init__(self, batch: Batch, session: Session) -> None:
        self.batch = batch
        self.session = session
        self.hunting = batch.budget is not None
        self.found = Findings()
        self._started = time.process_time()
        self._blocks = self._blind_paths = 0
        self._solver_work = session.solver.spent()
        self.runner = Runner(session, batch.target, batch.claims)
        self.oracle = Oracle(session)
        self._draws = random.Random(f"{batch.seed} {batch.name}")

    def findings(self) -> Findings:
        found, batch = self.found, self.batch
        found.lost = self.runner.guard.refused
        for build in batch.families:
            if self._must_stop() or all(found.settled(claim.name) for claim in batch.claims):
                break
            family = build(self.session, self.runner.declared, batch.weighting)
            try:
                self._examine(family)
            except SpacheckError as error:
                found.lost, found.blind = self._why_a_rule_failed(family, error), True
        if not found.lost and (change := self.runner.guard.left_behind()):
            found.lost = f"{batch.target.name}: {change}"
        found.work = self._work()
        found.seconds += time.process_time() - self._started
        return found

    def _why_a_rule_failed(self, family: SymbolicMarket, error: SpacheckError) -> str:
        """The user's rule is to blame only if it fails on plain numbers too."""
        path = self.session.path
        if path.lost or not path.on_symbols:
            return path.lost or str(error)
        place = path.blocks and f"{self.session.blocks[path.blocks[-1]]}: "
        try:
            on_floats(self.runner, family, path, path.region.witness, traced=False)
        except SpacheckError as real:
            return str(real)
        return f"{place or ''}the solver cannot follow what this rule does with an amount"

    def _work(self) -> int:
        solver = self.session.solver
        asked = solver.questions + self.oracle.margins.cache_info().misses
        spent = solver.spent() - self._solver_work
        return self.found.paths + self._blocks // 1500 + asked // 3 + spent // 2000

    def _must_stop(self, share: float = 1) -> bool:
        found = self.found
        if self.batch.budget is None:
            return bool(found.lost)
        spent = self._work() >= share * self.batch.budget
        found.cut_short |= spent
        return found.needs_sample or found.blind or spent

    def _can_afford(self, question: Question) -> bool:
        if self.batch.budget is None:
            return True
        pairs = len(labels_in(question.diagram)) ** 2 if question.liar else 0
        affordable = self._work() + pairs // 3 <= 1.2 * self.batch.budget
        self.found.cut_short |= not affordable
        return affordable

    def _examine(self, family: SymbolicMarket) -> None:
        found, tree = self.found, Tree(self.session, family.region())
        paths = self._explore(family, tree)
        found.assumptions |= family.assumptions | self.session.assumptions
        if self.session.met_fixed_width:
            found.assumptions.add(no_overflow(family))
        # A lead needs no replay, as the real target will judge it.
        for path, result in () if self.hunting else paths:
            found.lost = found.lost or replay(self.runner, family, path, result)
        if found.needs_sample or (found.lost and not self.hunting):
            return
        if not self.hunting:
            self._note_stakes(family, paths)
            share = 1 / operator.length_hint(self.batch.families, 1)
            found.aimed += aimed_along(family, paths, share, self._draws)
        awards = [_awards(tree, i, priced=True) for i in range(len(family.offers))]
        found.contested = found.contested or any(_is_contested(family, own) for own in awards)
        asked = list(self._questions(family, tree, awards))
        if len(paths) < _WORTH_FORKING or self.hunting:
            for item in asked:
                if not found.settled(item[0].name) and self._can_afford(item[1]):
                    found.add(self._ask(family, *item))
            return
        jobs = [functools.partial(self._ask_apart, family, *item) for item in asked]
        for result in in_order(jobs, self.batch.workers, math.inf):
            found.add(Findings(lost=result.cause) if isinstance(result, Died) else result)

    def _explore(self, family: SymbolicMarket, tree: Tree) -> list[tuple[Path, PathResult]]:
        found = self.found
        paths: list[tuple[Path, PathResult]] = []
        most = min(_MAX_PATHS, _PATHS_PER_ORDER * math.factorial(len(family.offers)))

        def follow(path: Path) -> PathResult:
            if self.hunting:  # A hunt goes on past a draw, which each path must then repeat.
                random.seed(0)
                if numpy_random := sys.modules.get("numpy.random"):
                    numpy_random.seed(0)
            result = self.runner.run(family.market)
            paths.append((path, result))
            return result

        with self.runner.guard.disguised():
            for path in tree.explore(follow):
                self._note(family, path, paths[-1][1])
                if len(paths) > most:
                    found.lost = found.lost or (
                        f"{path.deep_place or self.batch.target.name}: one market has over "
                        f"{most:,} paths. If a loop searches for a price, "
                        "compute the price directly"
                    )
                # In a hunt, part of the budget is kept for the questions.
                if (not self.hunting or len(paths) % 8 == 0 or path.lost) and self._must_stop(0.8):
                    break
        return paths

    def _note(self, family: SymbolicMarket, path: Path, result: PathResult) -> None:
        found = self.found
        found.paths += 1
        self._blocks += len(path.blocks)
        found.lost = found.lost or path.lost
        found.needs_sample |= family.needs_sample
        found.sample_may_help |= path.concretised or path.too_hard
        found.overstated |= family.overstated
        failed = path.abandoned or bool(found.lost and result.admitted and not result.outcome)
        self._blind_paths += 5 if failed else path.concretised
        found.blind = self._blind_paths >= 10
        found.admitted |= result.admitted
        if result.outcome:
            found.unpriced |= result.outcome.payments is None
            found.won = found.won or any(award.quantity is not _ZERO for award in result.awards)
        elif result.admitted and not family.needs_sample:
            found.crashed |= not path.lost
            if path.lost and not path.too_hard and not found.settled(Valid.name):
                case = Case(family.market_at(path.region.witness, path.forks))
                found.leads.setdefault(Valid.name, []).append(Lead(1, case))

    def _note_stakes(self, family: SymbolicMarket, paths: list[tuple[Path, PathResult]]) -> None:
        """At the points of the replay, since a path may hold an amount to 0."""
        found = self.found
        for path, result in itertools.takewhile(lambda _: not found.worth, paths):
            for point in points_in(path.region):
                for offer, award in zip(family.offers, result.awards):
                    found.worth |= bool(award.valued.at(point) and offer.at(point))
                    found.paid |= bool(award.payment.at(point))

    def _questions(
        self, family: SymbolicMarket, tree: Tree, awards: list[Any]
    ) -> Iterator[tuple[Property, Question, int | None]]:
        region = self.session.draws.widened(family.region())
        domain = tuple(region.variables), region.bounds
        for index, claim in enumerate(self.batch.claims):
            if isinstance(claim, BidProperty):
                if claim.about_money and self.found.unpriced:
                    continue
                for i, (unknown, offer) in enumerate(zip(family.unknowns, family.offers)):
                    liar = Liar(claim, unknown, offer, family.market.is_seller(i))
                    own = awards[i] if claim.about_money else _awards(tree, i, priced=False)
                    yield claim, Question(own, *domain, liar), i
            else:
                # Any other shape has no margins here, and so would be proved unseen.
                assert isinstance(claim, RunProperty | Valid)
                label = _crash if isinstance(claim, Valid) else functools.partial(_margins, index)
                if (margins := diagram(tree.root, label)) is not None:
                    yield claim, Question(margins, *domain), None

    def _ask_apart(self, family: SymbolicMarket, *item: Any) -> Findings:
        found = self._ask(family, *item)
        found.seconds = time.process_time()
        return found

    def _ask(
        self, family: SymbolicMarket, claim: Property, question: Question, bidder: int | None
    ) -> Findings:
        found = Findings()
        bar = forgiven = constant(exact(claim.forgiven))
        liar = question.liar
        offers = family.offers + ([liar.lie] if liar else [])
        try:
            violation = self.oracle.violation(question, bar)
            if violation and self.session.met_rounded_float:
                bar = forgiven + float_noise(family, claim, offers)
                violation = self.oracle.violation(question, bar)
                found.forgave_rounding = violation is None
        except Undecided:
            found.undecided[claim.name] = (
                "z3 could not decide it. Products, quotients and rounding of unknown amounts "
                f"are hard for it; {WORDING.too_hard}"
            )
            return found
        if violation is None:
            found.lost = export(self.batch.export, claim.name, lambda: self._script(question, bar))
            return found
        # A search would take a slight gain for rounding, so look for a clear one.
        linear = [offer for offer in offers if offer.linear]
        plain = [liar.offer, liar.lie] if liar and not liar.offer.linear else linear
        clear = forgiven + clear_gain(family, claim, plain)
        with contextlib.suppress(Undecided):
            if (violation.margin - clear).at(violation.values) <= 0:
                violation = self.oracle.violation(question, clear) or violation
        leads = leads_from(family, question, violation, forgiven, bidder)
        if self.session.draws.limits:
            leads = [with_a_seed(lead, self.batch.target, claim, violation) for lead in leads]
        found.leads[claim.name] = leads
        return found

    def _script(self, question: Question, bar: Poly) -> str | None:
        written = self.oracle.script(question, bar)
        return written and self.session.solver.completed(written[0])


def _awards(tree: Tree, bidder: int, *, priced: bool) -> Any:
    def award(result: PathResult) -> Award | None:
        if not result.outcome:
            return None
        return result.awards[bidder] if priced else result.awards[bidder]._replace(payment=_ZERO)

    return diagram(tree.root, award)


def _crash(result: PathResult) -> tuple[Poly, ...] | None:
    return (_ONE,) if result.admitted and not result.outcome else None


def _margins(index: int, result: PathResult) -> tuple[Poly, ...] | None:
    return (result.margins[index] or None) if result.outcome else None


def _is_contested(family: SymbolicMarket, awards: Any) -> bool:
    labels = labels_in(awards)
    if any(poly.constant is None for award in labels for poly in award):
        return True
    return len(labels) > 1 and any(map(family.is_contest, conditions_in(awards)))
