"""Explores some markets, and asks each property about them. This is the work of one process."""

import functools
import hashlib
import math
import random
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from spacheck.core.case import Case
from spacheck.core.context_values import numbers_in
from spacheck.core.numbers import exact
from spacheck.domains.scalar.market import PlainMarket
from spacheck.errors import SpacheckError
from spacheck.proof.code.diagrams import conditions_in, diagram, labels_in
from spacheck.proof.code.findings import Findings
from spacheck.proof.code.leads import Lead, leads_from
from spacheck.proof.code.paths import Run, Tree
from spacheck.proof.code.pool import Died, in_order
from spacheck.proof.code.questions import Liar, Question, find_breach, pairs_of_lots
from spacheck.proof.code.radio import SymbolView
from spacheck.proof.code.regions import Effort, Undecided
from spacheck.proof.code.replay import replay
from spacheck.proof.code.runs import Ending, Lot, Runner
from spacheck.proof.code.scene import Scene
from spacheck.proof.code.settings import Setting
from spacheck.proof.code.symbol import Floats
from spacheck.proof.code.terms import Poly, Sign, constant
from spacheck.properties.base import BidProperty, Property, RunProperty, Valid
from spacheck.targets.python import PythonTarget

_FLOAT_NOISE = Fraction(1, 10**14)
_CLEAR_GAIN = Fraction(1, 10**6)
_MAX_PATHS = 400_000  # In one market.
_PATHS_PER_ORDER = 2000  # Of the bids.
_WORTH_FORKING = 500  # Paths in one market.
_ZERO, _ONE = constant(0), constant(1)


def has_solver_form(judge: Property) -> bool:
    return isinstance(judge, RunProperty | BidProperty | Valid)


@dataclass(frozen=True, kw_only=True)
class Job:
    target: PythonTarget
    properties: Sequence[Property]
    settings: Iterable[Setting]
    weighting: int = 0
    workers: int = 1
    export: Path | None = None
    budget: int | None = None  # With one, it only looks for leads, and goes on past a lost symbol.

    def __call__(self) -> Findings:
        return _Examination(self).findings()


class _Examination:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.hunting = job.budget is not None
        self.found = Findings()
        self._started = time.process_time()
        self._blocks = self._blind_paths = 0
        if job.budget is not None:
            Effort.keep_short(500 * job.budget)
        self._solver_work = Effort.spent()
        self.runner = Runner(job.target, job.properties)

    def findings(self) -> Findings:
        found = self.found
        found.lost = self.runner.reach.refused
        for setting in self.job.settings:
            if self._must_stop() or all(found.settled(p.name) for p in self.job.properties):
                break
            try:
                self._examine(Scene(setting, self.runner.declared, self.job.weighting))
            except SpacheckError as error:  # From a user's rule.
                found.lost, found.blind = Run.current.lost or str(error), True
        found.lost = found.lost or self.runner.left_behind()
        found.read_ids = SymbolView.read_ids
        found.work = self._work()
        found.seconds += time.process_time() - self._started
        return found

    def _work(self) -> int:
        solver = (Effort.questions + pairs_of_lots()) // 3 + (
            Effort.spent() - self._solver_work
        ) // 2000
        return self.found.paths + self._blocks // 1500 + solver

    def _must_stop(self, share: float = 1) -> bool:
        found = self.found
        if self.job.budget is None:
            return bool(found.lost)
        return found.needs_network or found.blind or self._work() >= share * self.job.budget

    def _can_afford(self, question: Question) -> bool:
        if self.job.budget is None:
            return True
        pairs = len(labels_in(question.diagram)) ** 2 if question.liar else 0
        return self._work() + pairs // 3 <= 1.2 * self.job.budget

    def _examine(self, scene: Scene) -> None:
        found, tree = self.found, Tree(scene.region)
        paths = self._explore(scene, tree)
        for run, ending in () if self.hunting else paths:
            found.lost = found.lost or replay(self.runner, scene, run, ending)
        if found.needs_network or (found.lost and not self.hunting):
            return
        lots = [_lots(tree, i, priced=True) for i in range(len(scene.offers))]
        found.contested = found.contested or any(map(_is_contested, lots))
        asked = list(self._questions(scene, tree, lots))
        if len(paths) < _WORTH_FORKING or self.hunting:
            for item in asked:
                if not found.settled(item[0].name) and self._can_afford(item[1]):
                    found.add(self._ask(scene, *item))
            return
        jobs = [functools.partial(self._ask_apart, scene, *item) for item in asked]
        for result in in_order(jobs, self.job.workers, math.inf):
            found.add(Findings(lost=result.cause) if isinstance(result, Died) else result)

    def _explore(self, scene: Scene, tree: Tree) -> list[tuple[Run, Ending]]:
        found = self.found
        paths: list[tuple[Run, Ending]] = []

        most = min(_MAX_PATHS, _PATHS_PER_ORDER * math.factorial(scene.setting.size))

        def follow(run: Run) -> Ending:
            if self.hunting:
                random.seed(0)
                if numpy_random := sys.modules.get("numpy.random"):
                    numpy_random.seed(0)
            ending = self.runner.run(scene.market, run, on_symbols=True)
            paths.append((run, ending))
            return ending

        with self.runner.reach.disguised():
            for run in tree.explore(follow):
                self._note(scene, run, paths[-1][1])
                if len(paths) > most:
                    found.lost = found.lost or (
                        f"{run.deep_place or self.job.target.name}: one market has over {most:,} "
                        "paths. If a loop searches for a price, compute the price directly"
                    )
                # In a hunt, part of the budget is kept for the questions.
                if (not self.hunting or len(paths) % 8 == 0 or run.lost) and self._must_stop(0.8):
                    break
        return paths

    def _note(self, scene: Scene, run: Run, ending: Ending) -> None:
        found = self.found
        found.paths += 1
        self._blocks += len(ending.blocks)
        found.lost = found.lost or run.lost
        found.needs_network |= run.needs_network
        found.concrete_may_help |= run.blind or run.too_hard
        failed = run.abandoned or bool(found.lost and ending.admitted and not ending.outcome)
        self._blind_paths += 5 if failed else run.blind
        found.blind = self._blind_paths >= 10
        found.admitted |= ending.admitted
        if ending.outcome:
            found.unpriced |= ending.outcome.payments is None
            found.won = found.won or any(lot.quantity is not _ZERO for lot in ending.lots)
        elif ending.admitted and not run.needs_network:
            found.crashed |= not run.lost
            if run.lost and not run.too_hard and not found.settled(Valid.name):
                case = Case(scene.realised(run.region.witness, run.forks))
                found.leads.setdefault(Valid.name, []).append(Lead(1, case))

    def _questions(
        self, scene: Scene, tree: Tree, lots: list[Any]
    ) -> Iterator[tuple[Property, Question, int | None]]:
        domain = scene.variables, scene.region.bounds
        for index, judge in enumerate(self.job.properties):
            if isinstance(judge, BidProperty):
                if judge.about_money and self.found.unpriced:
                    continue
                for i, (unknown, offer) in enumerate(zip(scene.unknowns, scene.offers)):
                    liar = Liar(judge, unknown, offer, scene.market.is_seller(i))
                    own = lots[i] if judge.about_money else _lots(tree, i, priced=False)
                    yield judge, Question(own, *domain, liar), i
            else:
                label = _crash if isinstance(judge, Valid) else functools.partial(_margins, index)
                if (margins := diagram(tree.root, label)) is not None:
                    yield judge, Question(margins, *domain), None

    def _ask_apart(self, scene: Scene, *item: Any) -> Findings:
        found = self._ask(scene, *item)
        found.seconds = time.process_time()
        return found

    def _ask(
        self, scene: Scene, judge: Property, question: Question, bidder: int | None
    ) -> Findings:
        found = Findings()
        bar = forgiven = constant(exact(judge.forgiven))
        try:
            breach = find_breach(question, bar)
            if breach and Floats.rounded:
                bar = forgiven + _float_noise(scene, judge, question)
                breach = find_breach(question, bar)
                found.forgave_rounding = breach is None
        except Undecided:
            found.undecided[judge.name] = (
                "z3 could not decide it. Products, quotients and rounding of unknown amounts "
                "are hard for it; a declared `range` or fixed attributes may help"
            )
            return found
        if breach is None:
            self._export(judge, question, bar)
            return found
        clear = forgiven + _clear_gain(scene, judge, question)
        try:
            if (breach.margin - clear).at(breach.values) <= 0:
                breach = find_breach(question, clear) or breach
        except Undecided:
            pass
        found.leads[judge.name] = leads_from(scene, question, breach, forgiven, bidder)
        return found

    def _export(self, judge: Property, question: Question, bar: Poly) -> None:
        if self.job.export and (written := question.script(bar)):
            text = f"(set-logic ALL)\n(set-info :status unsat)\n{written[0]}(check-sat)\n"
            name = "".join(letter if letter.isalnum() else "-" for letter in judge.name)
            digest = hashlib.sha256(text.encode()).hexdigest()[:12]
            self.job.export.mkdir(parents=True, exist_ok=True)
            (self.job.export / f"code-{name}-{digest}.smt2").write_text(text)


def _float_noise(scene: Scene, judge: Property, question: Question) -> Poly:
    """What a constant such as 1 / 3 can add to a margin. Far below what a search forgives."""
    if not judge.about_money:
        return constant(1000 * _FLOAT_NOISE)
    context = numbers_in(scene.market.context) if isinstance(scene.market, PlainMarket) else ()
    largest = max((abs(x) for x in context if abs(x) < 1e12), default=0)
    fixed = constant(1000 * exact(min(1, scene.declared.range[1] or 1)) + exact(largest))
    lies = [question.liar.lie] if question.liar else []
    return sum(scene.offers + lies, fixed) * constant(_FLOAT_NOISE)


def _clear_gain(scene: Scene, judge: Property, question: Question) -> Poly:
    offers = [offer for offer in scene.offers if offer.linear]
    if liar := question.liar:
        offers = [*(offers if liar.offer.linear else [liar.offer]), liar.lie]
    return sum(offers if judge.about_money else (), _ONE) * constant(_CLEAR_GAIN)


def _lots(tree: Tree, bidder: int, *, priced: bool) -> Any:
    def lot(ending: Ending) -> Lot | None:
        if not ending.outcome:
            return None
        return ending.lots[bidder] if priced else ending.lots[bidder]._replace(payment=_ZERO)

    return diagram(tree.root, lot)


def _crash(ending: Ending) -> tuple[Poly, ...] | None:
    return (_ONE,) if ending.admitted and not ending.outcome else None


def _margins(index: int, ending: Ending) -> tuple[Poly, ...] | None:
    return (ending.margins[index] or None) if ending.outcome else None


def _is_contested(lots: Any) -> bool:
    labels = labels_in(lots)
    if any(poly.constant is None for lot in labels for poly in lot):
        return True
    tests = conditions_in(lots)
    return len(labels) > 1 and any(isinstance(c, Sign) or len(c.group) > 1 for c in tests)
