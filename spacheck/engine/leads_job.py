"""The solver's share of a `check`: a short look for what no search would hit."""

from dataclasses import dataclass

from spacheck.core.case import Case
from spacheck.core.result import Report
from spacheck.engine.job import Host, Job, Snapshot
from spacheck.properties.registry import claimed_properties
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import TargetSpec

FULL_EFFORT = 100  # A few seconds of the solver's steps.


@dataclass(frozen=True)
class LeadsJob(Job):
    """Its state is a tuple of (property, case). None of them counts until a search confirms it."""

    spec: TargetSpec
    effort: int

    def run(self, host: Host) -> Snapshot:
        from spacheck.proof.code import find_leads

        (target,) = host.load(self.spec)
        leads: tuple[tuple[str, Case], ...] = ()
        if isinstance(target, PythonTarget) and not target.declarations.random:
            target.pulse = [0]  # The prover watches over its own calls.
            claims = [p for p in claimed_properties(target.declarations) if not p.skip_reason()]
            for lead in find_leads(target, claims, self.effort):
                leads += (lead,)
                host.send(Snapshot(Report(), leads))
        return Snapshot(Report(), leads)
