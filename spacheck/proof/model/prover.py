"""Proves claims about a mechanism's rules: small markets first, then larger ones, or all."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from spacheck.markets.numbers import counted, to_json_number
from spacheck.mechanisms.assembled import Mechanism, rules_of
from spacheck.mechanisms.rules import tolerance_weight
from spacheck.proof.goal import Goal, Standing, Standings
from spacheck.proof.model import weights
from spacheck.proof.model.agreement import Agreement, Mismatch
from spacheck.proof.model.claims import violation, why_not
from spacheck.proof.model.coverage import obstacle
from spacheck.proof.model.encoding import Encoding
from spacheck.proof.model.induction import Induction
from spacheck.proof.model.leads import leads_from, lone_bidder
from spacheck.proof.model.queries import Query
from spacheck.proof.model.stage import Stage
from spacheck.proof.solver import Answer
from spacheck.properties.base import Property
from spacheck.properties.valid import Valid
from spacheck.results.case import Case
from spacheck.targets.python import PythonTarget

DIRECT_UP_TO = 16  # For more bidders, the proof for any number is tried first.
_SMALL = 4  # Up to this many bidders, every size is tried. The abstraction is checked there.
_SEARCHED = 12  # How far to look for a counterexample when the proof for any number fails.
_SAMPLES = 8  # Markets on which each size's encoding is compared with the code.
_FINAL_SAMPLES = 40  # And the encoding that completes a proof.


def prove_model(
    target: PythonTarget, goal: Goal, *, direct_up_to: int = DIRECT_UP_TO
) -> Iterator[Standings]:
    """Yields the standings of all the goal's properties whenever they improve, and at the end."""
    rules, reason = rules_of(target.function), obstacle(target)
    if rules is None or reason:
        yield {claim.name: Standing(reason=reason) for claim in goal.properties}
        return
    prover = _Prover(target, rules, goal)
    try:
        for _ in prover.progress(direct_up_to):
            yield dict(prover.standings)
    except weights.BadWeight as fault:
        prover.void(str(fault), prover.lead_for(fault))
    except Mismatch as mismatch:
        market = mismatch.crashed_on
        prover.void(str(mismatch), () if market is None else (Case(market, seed=goal.seed),))
    except _Unsound as fault:
        prover.void(str(fault), ())
    yield dict(prover.standings)


class _Unsound(Exception):
    """A check on the prover's own work has failed."""


class _Prover:
    def __init__(self, target: PythonTarget, rules: Mechanism, goal: Goal) -> None:
        self.rules = rules
        self.goal = goal
        self.declarations = declared = target.declarations
        self.fewest = max(declared.bidders[0], 1)
        self.most = min(filter(None, (goal.bidders, declared.bidders[1])), default=None)
        self.channels = min(goal.channels, declared.channels[1] or goal.channels)
        self.agreement = Agreement(target, rules, goal)
        self.standings = {
            claim.name: Standing(reason=why_not(claim) or "the time ran out on the smallest market")
            for claim in goal.properties
        }
        self.open = [claim for claim in goal.properties if why_not(claim) is None]
        self.reached = 0  # Every open claim is proved up to this many bidders.
        self.can_win = False
        self._encodings: dict[int, Encoding | None] = {}

    def progress(self, direct_up_to: int) -> Iterator[None]:
        channels = range(self.declarations.channels[0], self.channels + 1)
        if not channels or 0 in (self.goal.bidders, self.declarations.bidders[1]):
            return self._nothing_to_prove()
        if self.most is not None and self.most < self.fewest:
            return self._nothing_to_prove()
        if self.rules.rank.weight is not tolerance_weight:
            weights.examine(self.rules.rank.weight, self.most, channels, self.goal.deadline)
        if self.most is None or self.most > direct_up_to:
            yield from self._climb(min(_SMALL, self.most or _SMALL))
            yield from self._induct()
        lookahead = self.rules.price.lookahead or 0
        yield from self._climb(self.most or max(_SEARCHED, self.fewest, lookahead + 2))
        for claim in list(self.open):
            self._close(
                claim,
                reason="the proof for any number of bidders does not go through for these rules, "
                f"and there is no counterexample with up to {counted(self.reached, 'bidder')}",
            )
        return None

    def _nothing_to_prove(self) -> None:
        reason = "no market of this size meets the declared `bidders` and `channels`"
        for claim in list(self.open):
            self._close(claim, vacuous=True, reason=reason)

    def _climb(self, top: int) -> Iterator[None]:
        """The direct proof, for ever more bidders."""
        while self.open and max(self.reached + 1, self.fewest) <= top:
            step = 1 if self.reached < _SMALL else 2 ** (self.reached.bit_length() - 2)
            size = min(max(self.reached + step, self.fewest), top)
            for claim in list(self.open):
                if self._prove(claim, size) is Answer.POSSIBLE:
                    self._refute(claim, size)
                yield
            self.reached = size

    def _prove(self, claim: Property, size: int, *, with_leads: bool = False) -> Answer:
        encoding = self._encoding(size)
        answer = Answer.UNKNOWN
        if encoding is not None:
            stage = encoding.stage
            broken = violation(claim, stage.bidder, encoding.lots)
            query = Query(self.goal, encoding.facts, broken, radio=stage.radio)
            answer = query.settle(f"{claim.name}-{size}-bidders-{self.channels}-channels")
        if answer is Answer.IMPOSSIBLE:
            self._record(claim, size)
        elif answer is Answer.UNKNOWN:
            late = time.monotonic() > self.goal.deadline - 1
            cause = "the time ran out" if late else "the solver gave no answer"
            self._close(claim, reason=f"{cause} at {counted(size, 'bidder')}")
        elif with_leads:
            leads = leads_from(query, stage, claim.compares_runs)
            reason = f"the model has a counterexample with {counted(size, 'bidder')}"
            if not leads:
                reason += " for some ranking weights, but no real market was found for it"
            self._close(claim, leads=leads, reason=reason)
        return answer

    def _refute(self, claim: Property, size: int) -> None:
        """Goes back over the sizes that were skipped, for the smallest counterexample."""
        for smaller in range(max(self.reached + 1, self.fewest), size + 1):
            if self._prove(claim, smaller, with_leads=True) is not Answer.IMPOSSIBLE:
                return
        raise _Unsound("the solver gave two different answers to one question")

    def _encoding(self, size: int, *, final: bool = False) -> Encoding | None:
        """Compared with the code. None if the time ran out first."""
        if size not in self._encodings:
            encoding = Encoding(Stage(self.rules, self.declarations, size, self.channels))
            samples = _FINAL_SAMPLES if final or size == self.most else _SAMPLES
            checked = self.agreement.check(encoding, samples) and self._check_vacuity(encoding)
            self._encodings[size] = encoding if checked else None
        return self._encodings[size]

    def _check_vacuity(self, encoding: Encoding) -> bool:
        wins = encoding.lots[0].won.at_least(1)
        answer = Query(self.goal, encoding.facts, wins, radio=encoding.stage.radio).ask()
        self.can_win = answer is Answer.POSSIBLE
        return answer is not Answer.UNKNOWN

    def _induct(self) -> Iterator[None]:
        """Leaves open whatever it cannot prove."""
        if not self.open:
            return
        small, larger = self._encoding(_SMALL), self._encoding(2 * _SMALL, final=True)
        if small is None or larger is None:
            return
        induction = Induction(self.rules, self.declarations, self.goal, self.channels)
        checks = [induction.can_differ_from(small), induction.can_misjudge_admission()]
        if Answer.POSSIBLE in checks:
            raise _Unsound("the abstraction for any number of bidders departs from the model")
        if Answer.UNKNOWN in checks or induction.establish() is not Answer.IMPOSSIBLE:
            return
        if self.can_win and induction.can_win() is not Answer.POSSIBLE:
            return
        for claim in list(self.open):
            if induction.can_break(claim) is Answer.IMPOSSIBLE:
                self._record(claim, self.most, "By induction over the rivals, however many.")
                yield

    def _record(self, claim: Property, bidders: int | None, *notes: str) -> None:
        complete = bidders == self.most
        vacuous = not (self.can_win and self.agreement.someone_won)
        reason = None if complete else f"the time ran out beyond {counted(bidders or 0, 'bidder')}"
        if vacuous:
            reason = "nobody can win: no bid in the declared range meets the reserve"
        if vacuous and self.can_win:
            reason = f"nobody won in any of {self.agreement.markets} sample markets"
        tie = f"The model agreed with the code on {self.agreement.markets} sample markets."
        self.standings[claim.name] = Standing(
            scope=self._scope(claim, bidders),
            complete=complete,
            vacuous=vacuous,
            reason=reason,
            notes=(*notes, tie),
        )
        if complete:
            self.open.remove(claim)

    def _scope(self, claim: Property, bidders: int | None) -> dict[str, Any]:
        declared = self.declarations
        assumptions = ["the code follows its rules (compared on sample markets, not proved)"]
        if self.rules.rank.weight is not tolerance_weight:
            assumptions.append(weights.ASSUMPTION)
        if self.rules.price.quote == "unguarded-score" and not isinstance(claim, Valid):
            assumptions.append("a run that crashes is judged by `valid` alone")
        return {
            "bidders": "any" if bidders is None else bidders,
            "channels": self.channels,
            "topologies": "all",
            "subject": "model",
            "arithmetic": declared.money,
            "range": [None if end is None else to_json_number(end) for end in declared.range],
            "assumptions": assumptions,
        }

    def _close(self, claim: Property, **changes: Any) -> None:
        """Keeps the scope that was proved so far."""
        if changes.get("leads"):
            changes["vacuous"] = False
        self.standings[claim.name] = replace(self.standings[claim.name], **changes)
        self.open.remove(claim)

    def void(self, reason: str, crashes: tuple[Case, ...]) -> None:
        """Withdraws every proof. Leads stay, since the real target will judge them."""
        for claim in self.goal.properties:
            leads = self.standings[claim.name].leads + (crashes if isinstance(claim, Valid) else ())
            self.standings[claim.name] = Standing(leads=leads, reason=why_not(claim) or reason)

    def lead_for(self, fault: weights.BadWeight) -> tuple[Case, ...]:
        if fault.profile is None:
            return ()
        bid = max(self.agreement.samples.bids)
        return (lone_bidder(fault.profile, bid, self.fewest, self.goal.seed),)
