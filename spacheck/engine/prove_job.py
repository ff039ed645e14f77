"""The job behind `prove`: picks a prover, and turns its standings into results."""

from dataclasses import dataclass, replace

from spacheck.core.case import Case
from spacheck.core.result import Report, Result, Verdict
from spacheck.engine.caveats import fixed_defaults, unclaimed_budget
from spacheck.engine.job import Host, Job, Snapshot
from spacheck.engine.verdicts import expectation, is_named
from spacheck.proof.goal import Goal, Standing, Subject
from spacheck.proof.strategy import hunt, prove
from spacheck.properties.base import Property
from spacheck.properties.registry import claimed_properties
from spacheck.targets.target import Target, TargetSpec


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
        goal = replace(
            self.goal,
            properties=tuple(p for p in wanted if not p.skip_reason()),
            subject=self.subject,
            widen=self.widen,
        )
        standings: dict[str, Standing] = {}
        hunches: list[tuple[str, Case]] = []

        def snapshot() -> Snapshot:
            results = (_result(target, p, standings.get(p.name, Standing())) for p in properties)
            leads = tuple((name, case) for name, s in standings.items() for case in s.leads)
            return Snapshot(Report(tuple(results)), (*leads, *hunches))

        host.send(snapshot())
        for news in prove(target, goal) if wanted else ():
            standings |= news
            host.send(snapshot())
        for hunch in hunt(target, goal, standings):
            hunches.append(hunch)
            host.send(snapshot())
        return snapshot()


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
