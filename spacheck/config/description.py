"""What a target declares of itself. Only a worker can tell, since that means loading it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from spacheck.config.configuration import Entry
from spacheck.core.market import Market
from spacheck.core.result import Report
from spacheck.engine.job import Host, Job, Snapshot
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.agrees import Agrees
from spacheck.properties.registry import PROPERTIES
from spacheck.targets.fitting import declared_by
from spacheck.targets.target import TargetSpec


class Description(NamedTuple):
    claimed: tuple[str, ...]
    own_properties: tuple[str, ...]
    bidders: tuple[int, int | None]
    two_sided: bool


@dataclass(frozen=True)
class DescribeJob(Job):
    spec: TargetSpec
    on: Market | None = None

    def run(self, host: Host) -> Snapshot:
        (target,) = host.load(self.spec, None, None if self.on is None else declared_by(self.on))
        declared = target.declarations
        description = Description(
            declared.claimed,
            tuple(declared.properties),
            declared.bidders,
            declared.kind == "double",
        )
        return Snapshot(Report(), description)


def describe(entry: Entry, deadline: float = math.inf, on: Market | None = None) -> Snapshot:
    """Its state is a Description, unless the target did not load or the time ran out."""
    return run_job(DescribeJob(searched_spec(entry), on), deadline)


def searched_spec(entry: Entry) -> TargetSpec:
    """`agrees` may be listed with the claims, but it is the references that decide it."""
    claims = entry.spec.settings.get("claims")
    if not (claims and entry.references):
        return entry.spec
    names = claims.split(",") if isinstance(claims, str) else claims
    return claiming(entry.spec, *(name for name in names if name.strip() != Agrees.name))


def claiming(spec: TargetSpec, *claims: str) -> TargetSpec:
    return replace(spec, settings={**spec.settings, "claims": claims or ("valid",)})


def needs_description(entry: Entry) -> bool:
    unfamiliar = entry.mentions.keys() - {*PROPERTIES, Agrees.name}
    return bool(unfamiliar or _must_be_claimed(entry))


def _must_be_claimed(entry: Entry) -> set[str]:
    return {*entry.expected_failures, *((entry.proof and entry.proof.claims) or ())}


def described(entry: Entry, description: Description) -> Entry:
    """The entry, once what it says of properties has been held against the loaded target."""
    known = [*PROPERTIES, *description.own_properties, Agrees.name]
    for name, place in entry.mentions.items():
        if name not in known:
            raise SpacheckError(f"{place}: {name!r} is not a property.{suggestion(name, known)}")
        if name in _must_be_claimed(entry) and name not in (*description.claimed, Agrees.name):
            raise SpacheckError(f"{place}: {name!r} is not claimed; add it to `claims`")
    expected = {
        name: replace(failure, two_sided=description.two_sided)
        for name, failure in entry.expected_failures.items()
    }
    return replace(entry, expected_failures=expected)


def claims_of(entry: Entry) -> tuple[str, ...]:
    """The properties that a check will report on. With a target that does not load, `valid`."""
    if claims := searched_spec(entry).settings.get("claims"):
        claimed = tuple(dict.fromkeys(("valid", *claims)))
    else:
        report, description = describe(entry)
        if report.interrupted:
            raise KeyboardInterrupt
        claimed = description.claimed if description else ("valid",)
    return (*claimed, Agrees.name) if entry.references else claimed
