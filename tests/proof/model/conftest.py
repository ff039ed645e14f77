import pytest

from spacheck.core.case import Trial
from spacheck.core.registry import valuation_for
from spacheck.core.user_rules import allows_size
from spacheck.domains.spectrum.model.prover import prove_model
from spacheck.proof.goal import Goal
from spacheck.properties.registry import property_named
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec


class Proof:
    """The final standings of a built-in name or a mechanism."""

    def __init__(self, mechanism, claims=None, bidders=3, channels=2, settings=None, **goal):
        name, function = (mechanism, None) if isinstance(mechanism, str) else ("mine", mechanism)
        self.target = load_target(TargetSpec(name, settings or {}, function=function))
        declared = self.target.declarations
        self.claims = {name: property_named(name, declared) for name in claims or declared.claimed}
        properties = tuple(self.claims.values())
        self.goal = Goal(properties=properties, bidders=bidders, channels=channels, **goal)
        self.history = list(prove_model(self.target, self.goal))
        self.standings = self.history[-1]

    def __getitem__(self, name):
        return self.standings[name]

    @property
    def proved(self):
        return {name for name, s in self.standings.items() if s.complete and not s.vacuous}

    def refutes(self, name):
        """Whether there are leads, and each is an allowed market that fails on the real code."""
        leads, declared = self[name].leads, self.target.declarations
        for case in leads:
            markets = [market for market in (case.market, case.deviation) if market]
            assert all(allows_size(declared, market) for market in markets)
            assert all(valuation_for(declared).allows(bid) for m in markets for bid in m.bids)
            trial = Trial(case, *(self.target(market, case.seed) for market in markets))
            assert self.claims[name].breach(trial), case
        return bool(leads) and not self[name].complete


@pytest.fixture
def prove():
    return Proof
