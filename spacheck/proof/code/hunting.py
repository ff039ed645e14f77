"""The solver's share of a `check`: a short look for leads, limited by counts and not by a clock."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from spacheck.core.case import Case
from spacheck.core.declarations import Declarations
from spacheck.proof.code.examine import Job, has_solver_form
from spacheck.proof.code.pool import Died, in_order
from spacheck.proof.code.settings import (
    Setting,
    channel_counts,
    only_sampled,
    open_settings,
    plain_settings,
    sampled_settings,
    sizes,
)
from spacheck.proof.code.weighting import best_weighting
from spacheck.properties.base import Property
from spacheck.targets.python import PythonTarget

_WORK_PER_EFFORT = 25
_SIZES = 5


def find_leads(
    target: PythonTarget, properties: Sequence[Property], effort: int
) -> Iterator[tuple[str, Case]]:
    """Suspected counterexamples by property name, smallest markets first. Nothing is proved."""
    declared = target.declarations
    judges = [p for p in properties if has_solver_form(p) and not p.skip_reason()]
    if effort <= 0 or not judges or only_sampled(declared) or declared.random == "lottery":
        return
    sampled = declared.kind == "spectrum" and not target.reads_measured
    weighting = 0 if sampled else best_weighting(target, math.inf)
    budget = effort * _WORK_PER_EFFORT
    ahead = list(sizes(declared, 2 * declared.bidders[0] + _SIZES))[:_SIZES]
    while ahead and judges and budget > 0:
        # Half of what is left, so that many small markets do not crowd out the larger ones.
        job = Job(
            target=target,
            properties=judges,
            settings=_settings(declared, ahead[0], sampled),
            weighting=weighting,
            budget=budget // 2 + 1 if len(ahead) > 1 else budget,
        )
        (found,) = in_order([job], 1, math.inf)
        if isinstance(found, Died):
            return
        for judge in judges:
            yield from ((judge.name, case) for case in found.best(judge.name)[:4])
        judges = [judge for judge in judges if not found.settled(judge.name)]
        budget -= found.work
        if declared.kind == "spectrum" and not sampled and (found.needs_network or found.blind):
            sampled = True
        elif found.blind:
            return
        else:
            del ahead[0]


def _settings(declared: Declarations, size: int, sampled: bool) -> Iterable[Setting]:
    if declared.kind != "spectrum":
        return plain_settings(declared, size)
    counts = channel_counts(declared, declared.channels[0] + 1)
    if sampled:
        return _in_turn([sampled_settings(size, channels, 0, 12) for channels in counts])
    return _in_turn([open_settings(size, channels) for channels in counts])


def _in_turn(sources: Sequence[Iterator[Setting]]) -> Iterator[Setting]:
    for row in itertools.zip_longest(*sources):
        yield from filter(None, row)
