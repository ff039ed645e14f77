"""A proof in a worker, and how far it has come as evidence."""

from dataclasses import dataclass, replace

from spacheck.core.case import Case
from spacheck.core.evidence import Evidence, Inapplicable, Proof
from spacheck.engine.budget import seed_of_a_call
from spacheck.engine.caveats import fixed_defaults, unclaimed_budget
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.scenario_job import ScenarioJob, claim_of
from spacheck.engine.search_job import Leads
from spacheck.proof import strategy
from spacheck.proof.goal import Goal, ProofStatus, ProofStatuses
from spacheck.properties.base import Property
from spacheck.targets.target import Target


@dataclass(frozen=True)
class ProveJob(ScenarioJob[Leads]):
    goal: Goal  # Its properties are filled in once the target is loaded.
    only: tuple[str, ...] | None = None  # Leave the other claims untried.

    def run(self, host: Host) -> Snapshot[Leads]:
        target = self.load(host).target
        properties = self.properties(target.declarations)
        wanted = [each for each in properties if self.only is None or each.name in self.only]
        goal = replace(self.goal, properties=tuple(p for p in wanted if not p.skip_reason()))
        statuses: ProofStatuses = {}
        suspects: list[tuple[str, Case]] = []

        def snapshot() -> Snapshot[Leads]:
            facts = (_fact(target, p, statuses.get(p.name, ProofStatus())) for p in properties)
            leads = [(name, case) for name, each in statuses.items() for case in each.leads]
            return Snapshot(
                tuple(facts),
                tuple((n, c._replace(seed=seed_of_a_call(c.seed))) for n, c in leads + suspects),
            )

        host.send(snapshot())
        for statuses in strategy.prove(target, goal) if wanted else ():  # noqa: B007
            host.send(snapshot())
        for suspect in strategy.hunt(target, goal, statuses):
            suspects.append(suspect)
            host.send(snapshot())
        return snapshot()


def _fact(target: Target, judged: Property, status: ProofStatus) -> Evidence:
    claim, scope = claim_of(judged, target.location), status.scope
    if reason := judged.skip_reason():
        return Inapplicable(claim, reason)
    if scope:
        defaults = [f"{fixed}, the parameter's default" for fixed in fixed_defaults(target)]
        scope = {**scope, "assumptions": scope["assumptions"] + defaults}
    return Proof(
        claim,
        scope=scope,
        complete=status.complete,
        refuted=bool(status.leads),
        vacuous=status.vacuous,
        reason=status.reason,
        notes=(*status.notes, *unclaimed_budget(target)),
    )
