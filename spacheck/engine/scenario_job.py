"""What the phases' jobs share: loading a scenario, and stating its properties as claims."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from spacheck.core.declarations import Declarations
from spacheck.core.evidence import Claim, Doubt, DoubtKind
from spacheck.core.registry import domain_for, kinds
from spacheck.engine.caveats import held_fixed, lies_left_out
from spacheck.engine.job import Host, Job, Product
from spacheck.engine.scenarios import Scenario
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property
from spacheck.properties.registry import claimed_properties
from spacheck.search.runner import Runner
from spacheck.targets.fitting import declared_by
from spacheck.targets.target import Target, TargetSpec


@dataclass(frozen=True)
class ScenarioJob(Job[Product]):
    scenario: Scenario

    @property
    def specs(self) -> tuple[TargetSpec, ...]:
        return tuple(filter(None, (self.scenario.spec, self.scenario.reference)))

    def load(self, host: Host, *, isolated: bool = False, at_home: bool = False) -> Runner:
        """What a user's own market holds, such as a reserve, need not be declared as well."""
        spec, on, reference = self.scenario.spec, self.scenario.on, self.scenario.reference
        defaults = None if on is None else declared_by(on)

        def loaded(beside: TargetSpec | None) -> Runner:
            runner = Runner(*host.load(spec, beside, defaults, isolated=isolated, at_home=at_home))
            runner.load_beside = lambda name: loaded(replace(spec, name=name, function=None))
            return runner

        return loaded(reference)

    def properties(self, declarations: Declarations) -> list[Property]:
        if self.scenario.reference:
            return [Agrees(declarations, self.scenario.comparison)]
        return claimed_properties(declarations)


NOT_LOADED = "the target had not loaded when the time was up"


def claim_of(
    judged: Property, target: Target | None = None, beside: Iterable[Property] = ()
) -> Claim:
    """`beside` holds the other properties that are being judged."""
    declared, compares = judged.declarations, judged.name == Agrees.name
    domain, lies, unpriced = domain_for(declared.kind), [], []
    if judged.compares_runs:
        names = {each.name for each in beside}
        lies = lies_left_out(declared, names)
        if not judged.about_money:  # Without payments, `truthful` tries nothing.
            unpriced = [x for x in lies_left_out(declared, names - {"truthful"}) if x not in lies]
    of_target = (*held_fixed(target), *target.untried) if target else ()
    return Claim(
        judged.name,
        claimed=compares or judged.name in declared.claimed,
        named=compares or judged.name in (declared.claims or ()),
        location=target.location if target else None,
        kind=declared.kind,
        about_money=judged.about_money,
        about_worth=judged.about_worth,
        compares_runs=judged.compares_runs,
        needs_repeatable_answers=judged.needs_repeatable_answers,
        in_expectation=judged.compares_runs and declared.random == "lottery",
        counts_own_trials=judged.counts_own_trials,
        most_bidders=kinds()[declared.kind].size_bounds(declared)[1],
        most_channels=domain.goods_bounds(declared)[1],
        good=domain.good,
        untried=(*lies, *judged.left_out(), *of_target),
        untried_if_unpriced=tuple(unpriced),
    )


def not_judged(name: str, reason: str) -> Doubt:
    """For when the target is not there to say more about its claim."""
    return Doubt(Claim(name), DoubtKind.NOT_JUDGED, reason)
