"""The job behind `prove`: picks a prover, and turns its standings into results."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from spacheck.engine.caveats import fixed_defaults, unclaimed_budget
from spacheck.engine.job import Host, Job, Snapshot
from spacheck.engine.leads_job import FULL_EFFORT
from spacheck.engine.verdicts import expectation, is_named
from spacheck.markets.numbers import counted
from spacheck.proof.goal import Goal, Standing, Standings
from spacheck.properties.base import Property
from spacheck.properties.registry import claimed_properties
from spacheck.results.case import Case
from spacheck.results.result import Report, Result, Verdict
from spacheck.search.coverage import channels_of
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import Target, TargetSpec

Subject = Literal["code", "model"]

# Up to here, the code of a greedy spectrum auction can be followed on every topology.
_CODE_REACH = (3, 2)
# For a look at code that cannot be proved for any number of bidders.
_BIDDERS_IN_PLACE_OF_ANY = 3


@dataclass(frozen=True)
class ProveJob(Job):
    """Its state is a tuple of (property, case). None of them counts until a search confirms it."""

    spec: TargetSpec
    goal: Goal  # Its properties are filled in once the target is loaded.
    subject: Subject | None = None
    widen: bool = False  # Prove it for any number of bidders instead, if there is a model.
    only: tuple[str, ...] | None = None  # Leave the other claims `unknown`.

    def run(self, host: Host) -> Snapshot:
        (target,) = host.load(self.spec)
        declarations = target.declarations
        properties = claimed_properties(declarations)
        wanted = [p for p in properties if self.only is None or p.name in self.only]
        goal = replace(self.goal, properties=tuple(p for p in wanted if not p.skip_reason()))
        standings: dict[str, Standing] = {}
        hunches: list[tuple[str, Case]] = []

        def snapshot() -> Snapshot:
            results = (_result(target, p, standings.get(p.name, Standing())) for p in properties)
            leads = tuple((name, case) for name, s in standings.items() for case in s.leads)
            return Snapshot(Report(tuple(results)), (*leads, *hunches))

        host.send(snapshot())
        for news in self._standings(target, goal) if wanted else ():
            standings |= {name: _better(standings.get(name), new) for name, new in news.items()}
            host.send(snapshot())
        for hunch in self._hunt(target, goal, standings):
            hunches.append(hunch)
            host.send(snapshot())
        return snapshot()

    def _hunt(self, target: Target, goal: Goal, standings: Standings) -> Iterator[tuple[str, Case]]:
        """A proof stops at the first thing that it cannot follow. A hunt for faults need not."""
        stuck = [
            judged
            for judged in goal.properties
            if (s := standings.get(judged.name)) and not (s.complete or s.leads or s.vacuous)
        ]
        in_time = time.monotonic() < goal.deadline
        if stuck and in_time and isinstance(target, PythonTarget) and self.subject != "model":
            from spacheck.proof.code import find_leads

            for name, case in find_leads(target, stuck, FULL_EFFORT):
                small = case.market.size <= (goal.bidders or case.market.size)
                if small and channels_of(case.market) <= goal.channels:
                    yield name, case

    def _standings(self, target: Target, goal: Goal) -> Iterator[Standings]:
        if not isinstance(target, PythonTarget):
            yield _all_stuck(goal, "the solver can only follow Python; use `check` or `diff`")
            return
        fewest = target.declarations.bidders[0] * (1 + (target.declarations.kind == "double"))
        if goal.bidders is not None and goal.bidders < fewest:
            reason = f"the target takes no market of up to {counted(goal.bidders, 'bidder')}"
            yield {p.name: Standing(vacuous=True, reason=reason) for p in goal.properties}
            return
        from spacheck.proof.code import prove_code
        from spacheck.proof.model import obstacle, prove_model

        target.pulse = [0]  # The provers watch over their own calls.
        no_model = obstacle(target)
        if self.widen and not no_model:
            goal = replace(goal, bidders=None)
        if self.subject == "model" or (
            self.subject is None and not no_model and not _code_first(goal)
        ):
            yield from [_all_stuck(goal, no_model)] if no_model else prove_model(target, goal)
        elif goal.bidders is None:
            reason = "a proof for any number of bidders needs a model"
            reason += f", and {no_model}" if no_model else ", so leave out --subject code"
            for news in prove_code(target, replace(goal, bidders=_BIDDERS_IN_PLACE_OF_ANY)):
                yield {name: replace(s, complete=False, reason=reason) for name, s in news.items()}
        elif self.subject == "code" or no_model:
            yield from prove_code(target, goal)
        else:
            yield from _code_then_model(target, goal)


def _code_first(goal: Goal) -> bool:
    within = goal.bidders is not None and goal.bidders <= _CODE_REACH[0]
    return goal.topologies is not None or (within and goal.channels <= _CODE_REACH[1])


def _code_then_model(target: PythonTarget, goal: Goal) -> Iterator[Standings]:
    from spacheck.proof.code import prove_code
    from spacheck.proof.model import prove_model

    now = time.monotonic()
    latest: Standings = {}
    for latest in prove_code(target, replace(goal, deadline=now + (goal.deadline - now) * 0.7)):
        yield latest

    def settled(standing: Standing) -> bool:
        general = goal.topologies is not None or _is_general(standing)
        return bool(standing.leads) or (standing.complete and general)

    left = tuple(p for p in goal.properties if not settled(latest.get(p.name, Standing())))
    if left:
        yield from prove_model(target, replace(goal, properties=left))


def _is_general(standing: Standing) -> bool:
    return standing.scope is not None and standing.scope.get("topologies") in ("all", None)


def _better(old: Standing | None, new: Standing) -> Standing:
    """A second prover's first steps must not undo a proof, but its counterexample does."""
    keep = old is not None and old.complete and not (new.complete or new.leads or new.vacuous)
    same_subject = old is not None and (old.scope or {}).get("subject") == (new.scope or {}).get(
        "subject"
    )
    return old if old is not None and keep and new.scope is not None and not same_subject else new


def _all_stuck(goal: Goal, reason: str) -> Standings:
    return {judged.name: Standing(reason=reason) for judged in goal.properties}


def _result(target: Target, judged: Property, standing: Standing) -> Result:
    verdict, reason = _verdict(judged, standing)
    scope = dict(standing.scope or {})
    if scope:
        defaults = (f"{fixed}, the parameter's default" for fixed in fixed_defaults(target))
        scope["assumptions"] = [*scope.get("assumptions", ()), *defaults]
    return Result(
        target=target.name,
        location=target.location,
        property=judged.name,
        verdict=verdict,
        expected=expectation(judged),
        named=is_named(judged),
        reason=reason,
        scope=scope,
        notes=(*standing.notes, *unclaimed_budget(target)),
    )


def _verdict(judged: Property, standing: Standing) -> tuple[Verdict, str | None]:
    if reason := judged.skip_reason():
        return "skipped", reason
    if standing.leads:
        return "unknown", (
            "the solver has a counterexample in exact arithmetic, but the target did not show it "
            "when run on floats"
        )
    if standing.vacuous:
        return "vacuous", standing.reason or "nobody can win or compete"
    if standing.complete and standing.scope:
        return "proved", None
    return "unknown", standing.reason or "the time ran out"
