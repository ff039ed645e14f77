"""A property that a user has written as a function of one run."""

from collections.abc import Iterator
from typing import Any

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number
from spacheck.core.outcome import Outcome
from spacheck.core.user_rules import call_rule, parameter_names
from spacheck.properties.base import RunProperty
from spacheck.properties.constraints import Breach


class Custom(RunProperty):
    def __init__(self, declarations: Declarations, name: str) -> None:
        super().__init__(declarations)
        self.name = name
        self.rule = declarations.properties[name]
        self.summary = (self.rule.__doc__ or "").strip().partition("\n")[0]
        self.about_money = "payments" in parameter_names(self.rule)

    @property
    def forgiven(self) -> Number:
        return 0

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, None]]:
        role = f"the property {self.name!r}"
        if not call_rule(self.rule, role, self.declarations, market, outcome):
            yield 1, None

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        return 0  # The rule says yes or no, so any tolerance is its own.

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        return Breach((), f"This outcome breaks `{self.name}`. {self.summary}".strip())
