"""The searches that make up a run: for each source of markets, the claims and each reference."""

import hashlib
import itertools
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from spacheck.core.evidence import PhaseName, Source
from spacheck.core.logs import is_log
from spacheck.core.market import Market
from spacheck.core.market_files import load_market, market_to_json
from spacheck.core.saved import Origin, Saved
from spacheck.engine.run import Run
from spacheck.engine.sampled_log import SampledLog
from spacheck.engine.specs import shown, storable
from spacheck.properties.agrees import Agrees, Comparison
from spacheck.targets.fitting import standing_for
from spacheck.targets.target import TargetSpec


@dataclass(frozen=True)
class Scenario:
    spec: TargetSpec
    on: Market | None = None  # None: generated markets.
    reference: TargetSpec | None = None  # With one, the only property is `agrees`.
    comparison: Comparison | None = None
    title: str = ""  # What sets it apart from the others, such as "on market.json".
    beyond: str | None = None  # The expected failure whose market size it starts above.
    narrows: "Scenario | None" = None  # The one whose smaller markets it then leaves out.
    log: SampledLog | None = None  # If the user has many markets. `on` then stands for them.

    @property
    def own(self) -> Sequence[Market]:
        return list(self.log.markets.values()) if self.log else [self.on] if self.on else []

    @property
    def origin(self) -> Origin:
        if self.narrows:  # A saved case must not carry the bound that only this search has.
            return self.narrows.origin
        spec, digest = self.spec, self.log and self.log.digest
        if self.on and not digest:
            digest = hashlib.sha256(json.dumps(market_to_json(self.on)).encode()).hexdigest()[:12]
        return Origin(
            spec.name,
            storable(spec.settings),
            spec.directory,
            self.reference.name if self.reference else None,
            asdict(self.comparison) if self.comparison else {},
            tuple(str(Path(folder).resolve()) for folder in spec.import_path),
            digest or None,
        )

    def source(self, phase: PhaseName, saved: Saved | None = None) -> Source:
        return Source(phase, self.title, self.origin, self.beyond, saved)


def scenarios_of(run: Run) -> list[Scenario]:
    spec = searched_spec(run)
    own = [Scenario(spec)] if run.generated else []
    for market in run.markets:
        name = shown(market) if isinstance(market, Path) else "the given market"
        on, log = _read(Path(name), run) if isinstance(market, Path) else (market, None)
        own.append(Scenario(spec, on, title=f"on {name}" if run.generated else "", log=log))
    compared = []
    for reference, scenario in itertools.product(run.references, own):
        theirs = reference.target
        theirs = replace(spec, name=theirs) if isinstance(theirs, str) else theirs
        title = "" if run.task == "diff" else _titled(f"against {theirs.name}", scenario)
        comparison = reference.comparison
        compared.append(replace(scenario, reference=theirs, comparison=comparison, title=title))
    return compared if run.task == "diff" else own + compared


def _read(path: Path, run: Run) -> tuple[Market, SampledLog | None]:
    if not is_log(path):
        return load_market(path), None
    log = SampledLog.read(path, run.budget)
    return standing_for(list(log.markets.values())), log if log.total > 1 else None


def larger_scenarios(
    run: Run, scenarios: list[Scenario], bidders: tuple[int, int | None], kind: str
) -> Iterator[Scenario]:
    """A search stops at a claim's first fault, so markets above an expected one need their own."""
    low, high = bidders
    for (name, expected), scenario in itertools.product(run.expected_failures.items(), scenarios):
        if expected.bidders is None or (high is not None and high <= expected.bidders):
            continue
        applies = (scenario.reference is not None) == (name == Agrees.name)
        covered = scenario.own and all(expected.covers(market, kind) for market in scenario.own)
        if applies and not covered:
            fewest = max(low, expected.bidders + 1)
            spec = scenario.spec if scenario.reference else claiming(scenario.spec, name)
            spec = replace(spec, settings={**spec.settings, "bidders": [fewest, high]})
            title = _titled(f"for {name} with {fewest} or more bidders", scenario)
            yield replace(scenario, spec=spec, title=title, beyond=name, narrows=scenario)


def _titled(words: str, scenario: Scenario) -> str:
    return f"{words}, {scenario.title}" if scenario.title else words


def searched_spec(run: Run) -> TargetSpec:
    """`agrees` may be listed with the claims, but it is the references that decide it."""
    claims = run.spec.settings.get("claims")
    if not (claims and run.references):
        return run.spec
    names = claims.split(",") if isinstance(claims, str) else claims
    return claiming(run.spec, *(name for name in names if name.strip() != Agrees.name))


def claiming(spec: TargetSpec, *claims: str) -> TargetSpec:
    return replace(spec, settings={**spec.settings, "claims": claims or ("valid",)})
