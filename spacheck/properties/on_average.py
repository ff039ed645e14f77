"""Claims about means under the declared `prior`. No one run can break them."""

from spacheck.core.case import Case, Trial
from spacheck.properties.base import Property
from spacheck.properties.constraints import Breach
from spacheck.properties.menus import MenuTruthful


class OnAverage(Property):
    """`measuring.claims` judges these. The search leaves them alone."""

    needs = "prior"
    compares_runs = True

    @property
    def needs_repeatable_answers(self) -> bool:
        return False

    def breach(self, trial: Trial) -> Breach | None:
        return None


class BayesTruthful(OnAverage):
    name = "bayes-truthful"
    summary = "Under the prior, with honest rivals, no value gains in expectation by a lie"

    def skip_reason(self) -> str | None:
        return None if self.declarations.prior else "no `prior` is declared"

    def objection(self, case: Case) -> str | None:
        return MenuTruthful(self.declarations).objection(case)


class LowRegret(OnAverage):
    name = "low-regret"
    summary = "Mean regret is at most `max_regret`"

    def skip_reason(self) -> str | None:
        return "no `max_regret` is declared" if self.declarations.max_regret is None else None


class KeepsRevenue(OnAverage):
    name = "keeps-revenue"
    summary = "Mean revenue is at most `max_revenue_loss` below that of `baseline`"
    compares_runs = False

    def skip_reason(self) -> str | None:
        return None if self.declarations.baseline else "no `baseline` is declared"


ON_AVERAGE = {each.name: each for each in (BayesTruthful, LowRegret, KeepsRevenue)}
