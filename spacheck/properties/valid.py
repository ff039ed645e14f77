"""`valid`."""

from spacheck.core.case import Failure, Trial
from spacheck.properties.base import Breach, Property


class Valid(Property):
    name = "valid"
    summary = "It answers in time, in the right shape, without a crash"
    about_money = False
    has_solver_form = True
    needs_winner = False

    def breach(self, trial: Trial) -> Breach | None:
        if isinstance(trial.outcome, Failure):
            return Breach((), f"The target {trial.outcome.message}")
        return None
