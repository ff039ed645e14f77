"""Asks the real target about leads, where it decides how a proof goes on. It gives no verdict."""

import contextlib
import signal

from spacheck.core.case import Case, Trial
from spacheck.proof.code.pool import OutOfTime, in_order
from spacheck.proof.findings import Lead
from spacheck.proof.goal import Goal
from spacheck.properties.base import Property
from spacheck.targets.python import PythonTarget

_MOST_TRIED = 200


def confirmed(
    target: PythonTarget, goal: Goal, leads: dict[str, list[Lead]]
) -> dict[str, list[Lead]]:
    """By property, those that the target bears out."""

    def breaches(claim: Property, case: Case) -> bool:
        signal.alarm(int(4 * target.declarations.timeout) + 2)
        with contextlib.suppress(Exception):  # Not a market that the claim is about.
            deviation = None if case.deviation is None else target(case.deviation, 0)
            return bool(claim.breach(Trial(case, target(case.market, 0), deviation)))
        return False

    def job() -> dict[str, list[Lead]]:
        tried = ((claim, leads.get(claim.name, [])[:_MOST_TRIED]) for claim in goal.properties)
        real = {c.name: [lead for lead in own if breaches(c, lead.case)] for c, own in tried}
        return {name: own for name, own in real.items() if own}

    with contextlib.suppress(OutOfTime):
        (found,) = in_order([job], 1, goal.deadline)
        return found if isinstance(found, dict) else {}
    return {}
