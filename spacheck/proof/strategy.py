"""Picks the prover for a goal: one that follows the code, or one for a model of its rules."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeGuard

from spacheck.core.case import Case
from spacheck.core.numbers import counted
from spacheck.core.registry import domain_for, kinds, valuation_for
from spacheck.proof.goal import Goal, ProofStatus, ProofStatuses
from spacheck.proof.provable import Provable, provable_domain
from spacheck.properties.base import Property
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import Target

FULL_EFFORT = 100  # A few seconds of the solver's steps.
# For a look at code that cannot be proved for any number of bidders, by its sides.
_BIDDERS_IN_PLACE_OF_ANY = {1: 3, 2: 4}  # Trade reduction sells nothing with fewer.


def prove(target: Target, goal: Goal) -> Iterator[ProofStatuses]:
    """The best status of each property so far, whenever that changes."""
    statuses: dict[str, ProofStatus] = {}
    for news in _news(target, goal):
        statuses |= {name: _better(statuses.get(name), new) for name, new in news.items()}
        yield dict(statuses)


# Even one whose fixture goes unused may have changed whatever the target reads.
_HAS_SETUP = (
    "the solver does not follow what a `setup` starts. Use `check`, or prove a plain function and "
    "`diff` this target against it"
)
_DERIVED = (
    "the solver does not follow `with_payments`. Its prices are truthful if the rule is monotone: "
    "to prove that, give the rule's allocation with payments of None"
)


class Suspects(NamedTuple):
    """For a search to confirm."""

    leads: tuple[tuple[str, Case], ...] = ()  # By property.
    gave_up: str | None = None  # What the solver left out, and why: an item for "Not tried: ...".


def leads(target: Target, properties: Sequence[Property], effort: int) -> Iterator[Suspects]:
    """A short look for what no search would hit. Each result holds all the leads so far.

    All but the last say that it was stopped, which is true if the caller gets no other.
    """
    found = Suspects((), "the solver (it was stopped before it finished)")
    if target.setup:
        gave_up: str | None = "the solver (it cannot follow a `setup`)"
    elif not isinstance(target, PythonTarget):
        gave_up = "the solver (it follows only Python)"
    elif not _is_provable(target):
        gave_up = "the solver (it cannot follow this kind of market)"
    elif target.declarations.derived_payments:
        gave_up = "the solver (the payments are derived)"
    elif target.declarations.random:
        gave_up = "the solver (the target is random)"
    else:
        yield found
        target.pulse = [0]  # The prover watches over its own calls.
        try:
            from spacheck.proof.code import find_leads

            search = find_leads(target, properties, effort)
            while True:
                found = found._replace(leads=(*found.leads, next(search)))
                yield found
        except StopIteration as end:
            gave_up = end.value
        except Exception as error:
            gave_up = f"the solver (it crashed, which is a bug in spacheck: {error!r})"
    yield found._replace(gave_up=gave_up)


def hunt(target: Target, goal: Goal, statuses: ProofStatuses) -> Iterator[tuple[str, Case]]:
    """A proof stops at the first thing that it cannot follow. A hunt for faults need not.

    It takes only claims that stay `unknown` without it, so why it stopped short changes nothing.
    """
    stuck = [
        judged
        for judged in goal.properties
        if (s := statuses.get(judged.name)) and not (s.complete or s.leads or s.vacuous)
    ]
    in_time = time.monotonic() < goal.deadline
    if stuck and in_time and _is_provable(target) and goal.subject != "model":
        from spacheck.proof.code import find_leads

        for name, case in find_leads(target, stuck, FULL_EFFORT):
            small = case.market.size <= (goal.bidders or case.market.size)
            if small and case.market.goods <= (goal.channels or case.market.goods):
                yield name, case


def _is_provable(target: Target) -> TypeGuard[PythonTarget]:
    domain = domain_for(target.declarations.kind)
    return isinstance(target, PythonTarget) and isinstance(domain, Provable) and not target.setup


def _news(target: Target, goal: Goal) -> Iterator[ProofStatuses]:
    if target.setup:
        yield _all_stuck(goal, _HAS_SETUP)
        return
    if not isinstance(target, PythonTarget):
        yield _all_stuck(goal, "the solver can only follow Python; use `check` or `diff`")
        return
    if not _is_provable(target):
        yield _all_stuck(goal, "the solver cannot follow this kind of market; use `check`")
        return
    if target.declarations.derived_payments:
        yield _all_stuck(goal, _DERIVED)
        return
    domain = provable_domain(target)
    fewest = kinds()[target.declarations.kind].size_bounds(target.declarations)[0]
    if goal.bidders is not None and goal.bidders < fewest:
        reason = f"the target takes no market of up to {counted(goal.bidders, 'bidder')}"
        yield {p.name: ProofStatus(vacuous=True, reason=reason) for p in goal.properties}
        return
    from spacheck.proof.code import prove_code

    target.pulse = [0]  # The provers watch over their own calls.
    no_model = domain.why_no_model(target)
    if goal.channels is None:
        goal = replace(goal, channels=_most_goods(target))
    if goal.widen and not no_model:
        goal = replace(goal, bidders=None)
    model_first = goal.subject is None and not no_model and not domain.code_before_model(goal)
    if goal.subject == "model" or model_first:
        yield from [_all_stuck(goal, no_model)] if no_model else domain.prove_model(target, goal)
    elif goal.bidders is None or goal.channels is None:
        yield from _code_in_place_of_any(target, goal, no_model)
    elif goal.subject == "code" or no_model:
        yield from prove_code(target, goal)
    else:
        yield from _code_then_model(target, goal)


def _most_goods(target: PythonTarget) -> int | None:
    """What any number of channels comes to. Without distinct goods, any bound will do."""
    declared = target.declarations
    domain = domain_for(declared.kind)
    if domain.good == "channel" or valuation_for(declared).has_items:
        return domain.goods_bounds(declared)[1]
    return Goal.channels


def _code_in_place_of_any(
    target: PythonTarget, goal: Goal, no_model: str | None
) -> Iterator[ProofStatuses]:
    """A look at small markets, which may find a counterexample but cannot complete the proof."""
    from spacheck.proof.code import prove_code

    declared = target.declarations
    reason = f"a proof for any number of {'channels' if goal.bidders else 'bidders'} needs a model"
    option = "--topologies" if goal.subject is None else "--subject code"
    reason += f", and {no_model}" if no_model else f", so leave out {option}"
    few = _BIDDERS_IN_PLACE_OF_ANY[kinds()[declared.kind].sides]
    bidders = min(goal.bidders or few, max(few, kinds()[declared.kind].size_bounds(declared)[0]))
    channels = goal.channels or max(2, domain_for(declared.kind).goods_bounds(declared)[0])
    for news in prove_code(target, replace(goal, bidders=bidders, channels=channels)):
        yield {n: replace(s, complete=False, vacuous=False, reason=reason) for n, s in news.items()}


def _code_then_model(target: PythonTarget, goal: Goal) -> Iterator[ProofStatuses]:
    from spacheck.proof.code import prove_code

    now = time.monotonic()
    latest: ProofStatuses = {}
    for latest in prove_code(target, replace(goal, deadline=now + (goal.deadline - now) * 0.7)):
        yield latest

    def settled(status: ProofStatus) -> bool:
        # Samples that nobody asked for leave the model something to add.
        sampled = isinstance(status.scope and status.scope["topologies"], int)
        general = goal.topologies is not None or not sampled
        return bool(status.leads) or (status.complete and general)

    left = tuple(p for p in goal.properties if not settled(latest.get(p.name, ProofStatus())))
    if left:
        yield from provable_domain(target).prove_model(target, replace(goal, properties=left))


def _better(old: ProofStatus | None, new: ProofStatus) -> ProofStatus:
    """A second prover's first steps must not undo a proof, but its counterexample does."""
    if not (old and old.complete and old.scope and new.scope):
        return new
    first_steps = not (new.complete or new.leads or new.vacuous)
    return old if first_steps and old.scope["subject"] != new.scope["subject"] else new


def _all_stuck(goal: Goal, reason: str) -> ProofStatuses:
    return {judged.name: ProofStatus(reason=reason) for judged in goal.properties}
