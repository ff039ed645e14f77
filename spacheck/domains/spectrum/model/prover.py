"""Proves claims about a mechanism's rules: small markets first, then larger ones, or all."""

import time
from collections.abc import Iterator

from spacheck.core.case import Case
from spacheck.core.numbers import counted
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism, rules_of
from spacheck.domains.spectrum.mechanisms.rules import tolerance_weight
from spacheck.domains.spectrum.model.agreement import Agreement, Mismatch
from spacheck.domains.spectrum.model.claims import violation
from spacheck.domains.spectrum.model.coverage import obstacle
from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.leads import leads_from, lone_bidder
from spacheck.domains.spectrum.model.lemmas import Lemmas
from spacheck.domains.spectrum.model.progress import Extent, ModelProgress, Vacuity
from spacheck.domains.spectrum.model.queries import Query
from spacheck.domains.spectrum.model.unknowns import Size, Unknowns
from spacheck.domains.spectrum.model.unrolled import can_differ
from spacheck.domains.spectrum.model.weights import BadWeight, examine
from spacheck.proof.goal import Goal, ProofStatus, ProofStatuses
from spacheck.properties.base import Property
from spacheck.properties.manipulations import DemandTruthful
from spacheck.symbolic.solver import Answer
from spacheck.targets.python import PythonTarget

DIRECT_UP_TO = Size(16, 4)  # Beyond either, the proof for any size is tried first.
_SEARCHED = 12  # Bidders among whom to look for a counterexample when that proof fails.
_MOST_SEARCHED = 64
_FEW_CHANNELS = 4  # Bidders are added at this many, before more channels are.
# Where the rules for any size are held to the bounded model, and where that is held to the code.
_TIED_AT = (Size(4, 2), Size(3, 3), Size(2, 4))
_COMPARED_AT = Size(8, 8)
_MOST_WEIGHED = 300  # Channels with which a ranking weight is tried, in place of any number.
_SAMPLES = 8  # Markets on which each encoding is compared with the code.
_FINAL_SAMPLES = 48  # And the one that completes a proof.


def prove_model(
    target: PythonTarget, goal: Goal, *, direct_up_to: Size = DIRECT_UP_TO
) -> Iterator[ProofStatuses]:
    """Yields the statuses of all the goal's properties whenever they improve, and at the end."""
    rules, reason = rules_of(target.function), obstacle(target)
    if rules is None or reason:
        yield {claim.name: ProofStatus(reason=reason) for claim in goal.properties}
        return
    prover = _Prover(target, rules, goal)
    progress = prover.progress
    try:
        for _ in prover.steps(direct_up_to):
            yield dict(progress.statuses)
    except BadWeight as fault:
        bid, bidders = max(prover.agreement.samples.bids), prover.fewest.bidders
        crash = fault.profile and lone_bidder(fault.profile, bid, bidders, goal.seed)
        progress.void(str(fault), crash)
    except Mismatch as fault:
        progress.void(str(fault), fault.crashed_on and Case(fault.crashed_on, seed=goal.seed))
    yield dict(progress.statuses)


def ladder(fewest: Size, top: Size) -> Iterator[Size]:
    """The sizes at which to stop and report. Bidders grow first: a channel costs far more."""
    few = min(max(fewest.channels, _FEW_CHANNELS), top.channels)
    for bidders in _rungs(fewest.bidders, top.bidders):
        yield Size(bidders, few)
    for channels in _rungs(few, top.channels):
        if channels > few:
            yield Size(top.bidders, channels)


def _rungs(number: int, top: int) -> Iterator[int]:
    """1, 2, 3, 4, 6, 8, 12, 16, 24, ..."""
    while number < top:
        yield number
        number += 2 ** max(number.bit_length() - 2, 0)
    yield top


def _least(*limits: int | None) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)


class _Prover:
    def __init__(self, target: PythonTarget, rules: Mechanism, goal: Goal) -> None:
        self.rules = rules
        self.goal = goal
        self.declarations = declared = target.declarations
        self.fewest = Size(max(declared.bidders[0], 1), declared.channels[0])
        self.bidders = _least(goal.bidders, declared.bidders[1])
        self.channels = _least(goal.channels, declared.channels[1])
        self.agreement = Agreement(target, rules, goal)
        self.progress = ModelProgress(goal, declared, rules, (self.bidders, self.channels))
        self.vacuity = Vacuity(goal)
        self._encodings: dict[Size, Encoding | None] = {}

    def steps(self, direct_up_to: Size) -> Iterator[None]:
        progress, weight = self.progress, self.rules.rank.weight
        beyond_lookahead = min((self.rules.price.lookahead or 0) + 2, _MOST_SEARCHED)
        searched = max(_SEARCHED, self.fewest.bidders, beyond_lookahead)
        top = Size(
            self.bidders or searched, self.channels or max(_FEW_CHANNELS, self.fewest.channels)
        )
        if not self.fewest.within(top):
            reason = "no market of this size meets the declared `bidders` and `channels`"
            progress.close_all(reason=reason, vacuous=True)
            return
        if weight is not tolerance_weight:
            most = self.channels or max(_MOST_WEIGHED, top.channels)
            channels = range(self.fewest.channels, most + 1)
            examine(weight, self.bidders, channels, self.goal.deadline)
        if progress.open and (None in progress.wanted or not top.within(direct_up_to)):
            yield from self._induct()
        yield from self._climb(top)
        reason = (
            "the proof for markets of any size does not go through for these rules, "
            f"though there is no counterexample with up to {top}"
        )
        for claim in progress.open:
            progress.close(claim, reason=progress.why_no_proof(claim) or reason)

    def _climb(self, top: Size) -> Iterator[None]:
        """The direct proof, on ever larger markets."""
        untried = self.fewest.bidders
        for size in ladder(self.fewest, top):
            for claim in list(self.progress.open):
                if query := self._prove(claim, size):
                    self._refute(claim, query, size, untried)
                yield
            untried = size.bidders + 1

    def _prove(self, claim: Property, size: Size) -> Query | None:
        """The query, if it has found a counterexample."""
        answer = Answer.UNKNOWN
        if encoding := self._encoding(size, final=size == self.progress.wanted):
            bidder = encoding.unknowns.bidder
            broken = violation(claim, bidder, encoding.awards)
            query = Query(self.goal, encoding.facts, broken, radio=encoding.unknowns.radio)
            name = f"{claim.name}-{size.bidders}-bidders-{size.channels}-channels"
            answer = query.settle(name, bidder.whole(*bidder.bids))
        if answer is Answer.IMPOSSIBLE:
            self._note_proof(claim, size)
        elif answer is Answer.UNKNOWN:
            late = time.monotonic() > self.goal.deadline - 1
            cause = "the time ran out" if late else "the solver gave no answer"
            self.progress.close(claim, reason=f"{cause} at {size}")
        return query if answer is Answer.POSSIBLE else None

    def _refute(self, claim: Property, query: Query, size: Size, untried: int) -> None:
        """Goes back over the sizes that the ladder skipped, for the smallest counterexample."""
        for bidders in range(untried, size.bidders):
            smaller = size._replace(bidders=bidders)
            if found := self._prove(claim, smaller):
                query, size = found, smaller
            if found or claim not in self.progress.open:
                break
        encoding = self._encodings[size]
        assert encoding is not None
        leads = leads_from(query, encoding.unknowns, claim)
        reason = f"the model has a counterexample with up to {size}"
        if not leads:
            reason += " for some ranking weights, but no real market was found for it"
        self.progress.close(claim, leads=leads, reason=reason)

    def _induct(self) -> Iterator[None]:
        """Leaves open whatever it cannot prove."""
        lemmas = Lemmas(self.rules, self.declarations, self.goal)
        proved = [claim for claim in self.progress.open if lemmas.prove(claim)]
        if proved and self._is_tied_to_the_code():
            for claim in proved:
                self._note_proof(claim, self.progress.wanted, "Proved by induction.")
            yield

    def _is_tied_to_the_code(self) -> bool:
        """False if there was no answer."""
        sizes, largest = set(map(self._in_scope, _TIED_AT)), self._in_scope(_COMPARED_AT)
        for size in sorted(s for s in sizes if not any(map(s.within, sizes - {s}))):
            encoding = self._encoding(size, final=size == largest)
            answer = can_differ(encoding, self.goal) if encoding else Answer.UNKNOWN
            if answer is Answer.POSSIBLE:
                raise Mismatch("the rules for markets of any size depart from the bounded model")
            if answer is Answer.UNKNOWN:
                return False
        return self._encoding(largest, final=True) is not None

    def _in_scope(self, size: Size) -> Size:
        """A ranking weight need not work beyond the scope."""
        return Size(*(min(n, most or n) for n, most in zip(size, self.progress.wanted)))

    def _encoding(self, size: Size, *, final: bool = False) -> Encoding | None:
        """Compared with the code. None if the time ran out first."""
        if size not in self._encodings and time.monotonic() < self.goal.deadline:
            demand_lies = any(isinstance(claim, DemandTruthful) for claim in self.progress.open)
            unknowns = Unknowns(self.rules, self.declarations, *size)
            encoding = Encoding(unknowns, demand_lies=demand_lies)
            agrees = self.agreement.check(encoding, _FINAL_SAMPLES if final else _SAMPLES)
            self._encodings[size] = encoding if agrees and self.vacuity.examine(encoding) else None
        return self._encodings.get(size)

    def _note_proof(self, claim: Property, extent: Extent, *how: str) -> None:
        markets = counted(self.agreement.markets, "sample market")
        notes = (*how, f"The model agreed with the code on {markets}.")
        vacuity = self.vacuity.reason(claim, self.agreement.someone_won)
        self.progress.proved(claim, extent, vacuity, notes)
