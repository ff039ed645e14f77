import textwrap

import pytest

from spacheck.core.case import Trial
from spacheck.proof.code import find_leads, prove_code
from spacheck.proof.goal import Goal
from spacheck.properties.registry import claimed_properties
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec

# Every target in these tests may build on it.
PRELUDE = """
def second_price(bids):
    order = sorted(range(len(bids)), key=lambda i: -bids[i])
    return award(bids, order[0], bids[order[1]] if len(bids) > 1 else 0)

def award(bids, winner, price):
    everyone = range(len(bids))
    return [int(i == winner) for i in everyone], [price if i == winner else 0 for i in everyone]

def with_fee(bids, fee):
    quantities, payments = second_price(bids)
    return quantities, [payment + fee * won for payment, won in zip(payments, quantities)]
"""


class Subject:
    """A target, with its claims."""

    def __init__(self, spec):
        self.target = load_target(spec)
        claims = claimed_properties(self.target.declarations)
        self.claims = {claim.name: claim for claim in claims if not claim.skip_reason()}

    def progress(self, bidders, **options):
        goal = Goal(properties=tuple(self.claims.values()), bidders=bidders, **options)
        return list(prove_code(self.target, goal))

    def prove(self, bidders, **options):
        return self.progress(bidders, **options)[-1]

    def confirms(self, name, case):
        deviation = case.deviation and self.target(case.deviation, 0)
        return bool(self.claims[name].breach(Trial(case, self.target(case.market, 0), deviation)))

    def refuted(self, standings):
        """The claims whose best lead the real target bears out."""
        return {n for n, s in standings.items() if s.leads and self.confirms(n, s.leads[0])}

    def leads(self, effort=100):
        return list(find_leads(self.target, list(self.claims.values()), effort))

    def catches(self, claim):
        leads = find_leads(self.target, list(self.claims.values()), 100)
        return any(self.confirms(name, case) for name, case in leads if name == claim)


@pytest.fixture
def built_in():
    return lambda name, **settings: Subject(TargetSpec(name, settings))


@pytest.fixture
def written(tmp_path):
    """The function `auction` in this source."""

    def load(source, **settings):
        path = tmp_path / f"mine{len(list(tmp_path.glob('mine*.py')))}.py"
        path.write_text(textwrap.dedent(source).lstrip("\n") + "\n" + PRELUDE)
        return Subject(TargetSpec(f"{path}:auction", settings))

    return load
