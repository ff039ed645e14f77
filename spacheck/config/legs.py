"""The searches that make up the check of one target."""

import hashlib
import json
from dataclasses import dataclass, replace

from spacheck.config.configuration import Entry
from spacheck.config.description import Description, claiming, searched_spec
from spacheck.config.reading import shown
from spacheck.core.market import Market
from spacheck.core.reading import load_market
from spacheck.core.saved import Origin
from spacheck.core.writing import market_to_json
from spacheck.engine.findings import origin_of
from spacheck.properties.agrees import Agrees, Comparison
from spacheck.targets.target import TargetSpec


@dataclass(frozen=True, kw_only=True)
class Leg:
    spec: TargetSpec
    origin: Origin  # What its counterexamples are saved with.
    circumstances: tuple[str, ...] = ()  # What sets it apart, such as "on market.json".
    on: Market | None = None
    reference: TargetSpec | None = None
    comparison: Comparison | None = None
    beyond: str | None = None  # The expected failure whose market size this search starts above.

    @property
    def title(self) -> str:
        return ", ".join(self.circumstances)


def legs_of(entry: Entry) -> list[Leg]:
    """Each source of markets, for the claims and then for each reference."""
    spec = searched_spec(entry)
    legs = [Leg(spec=spec, origin=origin_of(spec))] if entry.generated else []
    for file in entry.markets:
        market = load_market(shown(file))
        origin = replace(origin_of(spec), on=_fingerprint(market))
        words = (f"on {shown(file)}",) if entry.generated else ()
        legs.append(Leg(spec=spec, origin=origin, circumstances=words, on=market))
    compared = []
    for reference in entry.references:
        theirs = replace(spec, name=reference.target)
        compared += [
            replace(
                leg,
                origin=replace(origin_of(spec, theirs, reference.comparison), on=leg.origin.on),
                circumstances=(f"against {reference.target}", *leg.circumstances),
                reference=theirs,
                comparison=reference.comparison,
            )
            for leg in legs
        ]
    return legs + compared


def larger_legs(entry: Entry, legs: list[Leg], description: Description) -> list[Leg]:
    """A search stops at a claim's first fault, so markets above an expected one need their own."""
    low, high = description.bidders
    larger = []
    for name, expected in entry.expected_failures.items():
        if expected.bidders is None or (high is not None and high <= expected.bidders):
            continue
        fewest = max(low, expected.bidders + 1)
        for leg in legs:
            applies = (leg.reference is not None) == (name == Agrees.name)
            if applies and (leg.on is None or not expected.covers(leg.on)):
                spec = leg.spec if leg.reference else claiming(leg.spec, name)
                spec = replace(spec, settings={**spec.settings, "bidders": [fewest, high]})
                words = (f"for {name} with {fewest} or more bidders", *leg.circumstances)
                larger.append(replace(leg, spec=spec, circumstances=words, beyond=name))
    return larger


def _fingerprint(market: Market) -> str:
    return hashlib.sha256(json.dumps(market_to_json(market)).encode()).hexdigest()[:12]
