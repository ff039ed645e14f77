"""Picks the prover for a goal: one that follows the code, or one for a model of its rules."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spacheck.core.case import Case
from spacheck.core.numbers import counted
from spacheck.proof.goal import Goal, Standing, Standings
from spacheck.properties.base import Property
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import Target

FULL_EFFORT = 100  # A few seconds of the solver's steps.
# Up to here, the code of a greedy spectrum auction can be followed on every topology.
_CODE_REACH = (3, 2)
# For a look at code that cannot be proved for any number of bidders.
_BIDDERS_IN_PLACE_OF_ANY = 3


def prove(target: Target, goal: Goal) -> Iterator[Standings]:
    """The best standing of each property so far, whenever that changes."""
    standings: dict[str, Standing] = {}
    for news in _news(target, goal):
        standings |= {name: _better(standings.get(name), new) for name, new in news.items()}
        yield dict(standings)


def leads(
    target: Target, properties: Sequence[Property], effort: int
) -> Iterator[tuple[str, Case]]:
    """Suspects for a search to confirm, by property: a short look for what no search would hit."""
    if isinstance(target, PythonTarget) and not target.declarations.random:
        from spacheck.proof.code import find_leads

        target.pulse = [0]  # The prover watches over its own calls.
        yield from find_leads(target, properties, effort)


def hunt(target: Target, goal: Goal, standings: Standings) -> Iterator[tuple[str, Case]]:
    """A proof stops at the first thing that it cannot follow. A hunt for faults need not."""
    stuck = [
        judged
        for judged in goal.properties
        if (s := standings.get(judged.name)) and not (s.complete or s.leads or s.vacuous)
    ]
    in_time = time.monotonic() < goal.deadline
    if stuck and in_time and isinstance(target, PythonTarget) and goal.subject != "model":
        from spacheck.proof.code import find_leads

        for name, case in find_leads(target, stuck, FULL_EFFORT):
            small = case.market.size <= (goal.bidders or case.market.size)
            if small and case.market.goods <= goal.channels:
                yield name, case


def _news(target: Target, goal: Goal) -> Iterator[Standings]:
    if not isinstance(target, PythonTarget):
        yield _all_stuck(goal, "the solver can only follow Python; use `check` or `diff`")
        return
    fewest = target.declarations.bidders[0] * (1 + (target.declarations.kind == "double"))
    if goal.bidders is not None and goal.bidders < fewest:
        reason = f"the target takes no market of up to {counted(goal.bidders, 'bidder')}"
        yield {p.name: Standing(vacuous=True, reason=reason) for p in goal.properties}
        return
    from spacheck.domains.spectrum.model import obstacle, prove_model
    from spacheck.proof.code import prove_code

    target.pulse = [0]  # The provers watch over their own calls.
    no_model = obstacle(target)
    if goal.widen and not no_model:
        goal = replace(goal, bidders=None)
    if goal.subject == "model" or (goal.subject is None and not no_model and not _code_first(goal)):
        yield from [_all_stuck(goal, no_model)] if no_model else prove_model(target, goal)
    elif goal.bidders is None:
        reason = "a proof for any number of bidders needs a model"
        reason += f", and {no_model}" if no_model else ", so leave out --subject code"
        for news in prove_code(target, replace(goal, bidders=_BIDDERS_IN_PLACE_OF_ANY)):
            yield {name: replace(s, complete=False, reason=reason) for name, s in news.items()}
    elif goal.subject == "code" or no_model:
        yield from prove_code(target, goal)
    else:
        yield from _code_then_model(target, goal)


def _code_first(goal: Goal) -> bool:
    within = goal.bidders is not None and goal.bidders <= _CODE_REACH[0]
    return goal.topologies is not None or (within and goal.channels <= _CODE_REACH[1])


def _code_then_model(target: PythonTarget, goal: Goal) -> Iterator[Standings]:
    from spacheck.domains.spectrum.model import prove_model
    from spacheck.proof.code import prove_code

    now = time.monotonic()
    latest: Standings = {}
    for latest in prove_code(target, replace(goal, deadline=now + (goal.deadline - now) * 0.7)):
        yield latest

    def settled(standing: Standing) -> bool:
        general = goal.topologies is not None or _is_general(standing)
        return bool(standing.leads) or (standing.complete and general)

    left = tuple(p for p in goal.properties if not settled(latest.get(p.name, Standing())))
    if left:
        yield from prove_model(target, replace(goal, properties=left))


def _is_general(standing: Standing) -> bool:
    return standing.scope is not None and standing.scope.get("topologies") in ("all", None)


def _better(old: Standing | None, new: Standing) -> Standing:
    """A second prover's first steps must not undo a proof, but its counterexample does."""
    keep = old is not None and old.complete and not (new.complete or new.leads or new.vacuous)
    same_subject = old is not None and (old.scope or {}).get("subject") == (new.scope or {}).get(
        "subject"
    )
    return old if old is not None and keep and new.scope is not None and not same_subject else new


def _all_stuck(goal: Goal, reason: str) -> Standings:
    return {judged.name: Standing(reason=reason) for judged in goal.properties}
