"""Takes a target's own code through one market size after another, for a proof or for leads."""

import itertools
import math
import re
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial

from spacheck.core.case import Case
from spacheck.core.numbers import counted
from spacheck.core.registry import valuation_for
from spacheck.proof.code.examine import Batch
from spacheck.proof.code.pool import Died, OutOfTime, in_order
from spacheck.proof.code.runner import Runner, new_session
from spacheck.proof.code.sizes import cover
from spacheck.proof.findings import CodeProgress, Findings
from spacheck.proof.goal import Goal, ProofStatuses
from spacheck.proof.markets import Family, MarketSpace, beyond_the_solver
from spacheck.proof.provable import provable_domain
from spacheck.properties.base import Property
from spacheck.symbolic import Tree
from spacheck.symbolic.solver import Solver
from spacheck.targets.python import PythonTarget

_WORK_PER_EFFORT = 25
_SIZES_FOR_LEADS = 5
_WEIGHTINGS = (1, 0, -1)  # Ranked by bid x weight, by bid, or by bid / weight.


def prove_code(target: PythonTarget, goal: Goal) -> Iterator[ProofStatuses]:
    """The statuses of all the goal's properties, after each finished size and at the end."""
    space = provable_domain(target).market_space(target, goal)
    progress = CodeProgress(goal, target.declarations, space.assumptions)
    if goal.bidders is None and target.declarations.bidders[1] is None:
        progress.close_all(reason="code can be proved only up to a given number of bidders")
    elif reason := space.obstacle():
        progress.close_all(reason=reason)
    else:
        progress.close_formless()
        yield from _climb(target, space, progress)
    yield progress.with_notes()


def _climb(
    target: PythonTarget, space: MarketSpace, progress: CodeProgress
) -> Iterator[ProofStatuses]:
    goal, size, found = space.goal, space.sizes[0], Findings()
    try:
        weighting = _best_weighting(target, space)
        if isinstance(weighting, Died):
            progress.close_all(reason=weighting.cause)
            return
        for size in space.sizes:
            if not progress.open:
                return
            found = Findings()
            batch = Batch(target, progress.open, (), weighting, goal.workers, goal.export)
            batch = replace(batch, seed=goal.seed)
            cover(batch, space, size, found, progress)
            progress.close_failed(size, found)
            if progress.open:
                progress.advance(size, space.extent(size), found)
            if size != space.sizes[-1]:
                yield progress.with_notes()
    except OutOfTime:
        goal.journal.out_of_time = True
        progress.close_failed(size, found)
        at = counted(size, "bidder")
        reason = f"the time ran out at {at}; allow more --time, or ask for fewer"
        if progress.unmerged:
            reason += f". Each path was followed by itself, because {progress.unmerged}"
        progress.close_all(reason=reason)
    progress.complete()


def find_leads(
    target: PythonTarget, properties: Sequence[Property], effort: int
) -> Generator[tuple[str, Case], None, str | None]:
    """Suspects by property name, smallest first. Counts limit it, not a clock, so it repeats.

    It returns what it left untried, if it stopped short: see `Suspects.gave_up`.
    """
    declared = target.declarations
    most, channels = 2 * declared.bidders[0] + _SIZES_FOR_LEADS, declared.channels[0] + 1
    goal = Goal(properties=(), bidders=most, channels=channels)
    space = provable_domain(target).market_space(target, goal)
    wanted = [p for p in properties if not p.skip_reason()]
    claims = [p for p in wanted if p.has_solver_form]
    formless = ", ".join(f"`{p.name}`" for p in wanted if not p.has_solver_form)
    no_form = f"the solver on {formless} (no solver form)" if formless else None
    if beyond := beyond_the_solver(declared):
        return f"the solver ({beyond})"
    if not valuation_for(declared).is_scalar:
        return "the solver (reports of several numbers)"
    if space.obstacle():
        return (
            "the solver (a Hypothesis strategy)" if space.sizes else "the solver (no small market)"
        )
    if declared.random == "lottery":
        return "the solver (the target is random)"
    if not claims:
        return no_form
    weighting, budget = _best_weighting(target, space), effort * _WORK_PER_EFFORT
    if isinstance(weighting, Died):
        return _lost_process(weighting)
    ahead = list(space.sizes)[:_SIZES_FOR_LEADS]
    unfollowed = unfinished = None
    while ahead and claims and budget > 0:
        # Half of what is left, so that many small markets do not crowd out the larger ones.
        share = budget // 2 + 1 if len(ahead) > 1 else budget
        batch = Batch(target, claims, space.families_for_leads(ahead[0]), weighting, budget=share)
        (found,) = in_order([batch], 1, math.inf)
        if isinstance(found, Died):
            return _lost_process(found)
        for claim in claims:
            yield from ((claim.name, case) for case in found.best(claim.name)[:4])
        claims = [claim for claim in claims if not found.settled(claim.name)]
        budget -= found.work
        if (found.needs_sample or found.blind) and space.turn_to_samples():
            continue
        if found.lost or found.blind:
            unfollowed = unfollowed or _cannot_follow(found.lost or "")
        if found.blind:
            return unfollowed
        if found.cut_short or found.undecided:
            cause = "too hard for z3" if found.undecided else "its effort was used up"
            unfinished = unfinished or _from_size(ahead[0], cause)
        del ahead[0]
    if ahead and claims:
        unfinished = unfinished or _from_size(ahead[0], "its effort was used up")
    return unfollowed or "; ".join(filter(None, [no_form, unfinished])) or None


def _lost_process(death: Died) -> str:
    return f"the solver ({death.cause.replace('the solver', 'it', 1).partition(';')[0]})"


def _cannot_follow(reason: str) -> str:
    place = re.match(r"(.+?:\d+): ", reason)
    return f"the solver (it cannot follow {place[1] if place else 'this code'})"


def _from_size(size: int, cause: str) -> str:
    return f"the solver on all markets of {size} or more bidders ({cause})"


def _best_weighting(target: PythonTarget, space: MarketSpace) -> int | Died:
    """Any choice is sound. A wrong one only makes the solver's work harder."""
    family = space.weighted_family()
    if family is None or target.declarations.step:
        return 0
    (counts,) = in_order([partial(_count_nonlinear, target, family)], 1, space.goal.deadline)
    if isinstance(counts, Died):
        return counts if counts.crashed else 0
    space.has_loose_weights = not counts
    return _WEIGHTINGS[counts.index(min(counts))] if counts else 0


def _count_nonlinear(target: PythonTarget, build: Family) -> list[int]:
    """Empty if the weights are loose variables, which z3 multiplies out well enough by itself."""

    def count(weighting: int) -> int | None:
        family, tests = build(session, target.declarations, weighting), set()
        paths = Tree(session, family.region()).explore(lambda _: runner.run(family.market))
        for path in itertools.islice(paths, 8):
            tests |= {condition for condition, _ in path.region.bounds}
            if path.abandoned:
                break
        if any(test.poly.is_loose and not test.poly.is_parameter for test in tests):
            return None
        return 8 * path.too_hard + sum(not test.poly.linear for test in tests)

    with new_session(Solver(brief=0)) as session:
        runner = Runner(session, target, ())
        with runner.guard.disguised():
            counts = [found for found in map(count, _WEIGHTINGS) if found is not None]
            return counts if len(counts) == len(_WEIGHTINGS) else []
