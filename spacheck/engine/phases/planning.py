"""Works out the run's scenarios, and holds what a configuration says against the loaded target."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spacheck.core.declarations import usual_name
from spacheck.core.evidence import Evidence
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.record import Record
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import NOT_LOADED, ScenarioJob, not_judged
from spacheck.engine.scenarios import Scenario, larger_scenarios, scenarios_of, searched_spec
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.agrees import Agrees
from spacheck.properties.incentives import Monotone
from spacheck.properties.registry import PROPERTIES


class Description(NamedTuple):
    """What a target declares of itself. Only a worker can tell, since that means loading it."""

    claimed: tuple[str, ...]
    own_properties: tuple[str, ...]
    bidders: tuple[int, int | None]
    kind: str
    by_default: bool  # Then `monotone` may yet join the claims.


class DescribeJob(ScenarioJob[Description]):
    def run(self, host: Host) -> Snapshot[Description]:
        said = self.load(host).declarations
        return Snapshot(
            (),
            Description(
                said.claimed, (*said.properties,), said.bidders, said.kind, said.claims is None
            ),
        )


def planning(run: Run, record: Record) -> Iterator[Evidence]:
    try:
        for folder in run.spec.import_path:
            if not Path(folder).exists():
                raise SpacheckError(f"import_path: there is no folder {folder}")
        record.scenarios = scenarios_of(run)
    except SpacheckError as error:
        raise SpacheckError(record.placed(str(error))) from None
    if not run.must_be_claimed and run.mentions.keys() <= {*PROPERTIES, Agrees.name}:
        return  # Loading the target once more would tell nothing.
    first = record.scenarios[0]
    snapshot, source = run_job(DescribeJob(first), record.deadline), first.source("search")
    yield from record.take(snapshot, first, source)
    if (target := snapshot.product) is None:
        if not record.is_over:
            yield replace(not_judged("valid", NOT_LOADED), source=source)
        record.unloadable = True
        return
    known = [*PROPERTIES, *target.own_properties, Agrees.name]
    for name, place in run.mentions.items():
        if name not in known:
            raise SpacheckError(f"{place}: {name!r} is not a property.{suggestion(name, known)}")
        claimed = (*target.claimed, Agrees.name, *[Monotone.name] * target.by_default)
        if name in run.must_be_claimed and name not in claimed:
            raise SpacheckError(f"{place}: {name!r} is not claimed; add it to `claims`")
    record.scenarios += list(larger_scenarios(run, record.scenarios, target.bidders, target.kind))


def claims_of(run: Run) -> tuple[str, ...]:
    """The properties that a check will report on. With a target that does not load, `valid`."""
    spec = searched_spec(run)
    claims = spec.settings.get("claims")
    # Only the target knows whether another name is that of a property of its own.
    if claims and all(usual_name(claim) == claim for claim in claims):
        claimed = tuple(dict.fromkeys(("valid", *claims)))
    else:
        snapshot = run_job(DescribeJob(Scenario(spec)))
        if snapshot.interrupted:
            raise KeyboardInterrupt
        claimed = snapshot.product.claimed if snapshot.product else ("valid",)
    return (*claimed, Agrees.name) if run.references else claimed
