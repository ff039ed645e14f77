"""One mechanism less another, market by market."""

import math
from typing import Literal, NamedTuple

import numpy as np

from spacheck.core.estimates import Estimate, estimate, paired
from spacheck.paper.comparisons import FEWEST_RUNS
from spacheck.paper.parameters import Setting
from spacheck.paper.result import Study

# Python and the engine round one price in two ways. With enough runs, that would show as a lead.
_ROUNDING = 1e-9

Finding = Literal[
    "higher", "lower", "too small to tell", "same in every run", "too few runs", "not measured"
]


class Difference(NamedTuple):
    gap: Estimate
    percent: float  # Of the other's mean.
    finding: Finding


def difference(study: Study, at: Setting, mechanism: str, other: str, measure: str) -> Difference:
    mine, theirs = paired(*(study.values(at, name, measure) for name in (mechanism, other)))
    gap = estimate(np.where(np.isclose(mine, theirs, _ROUNDING, 0), 0.0, mine - theirs))
    return Difference(gap, 100 * gap.mean / (abs(estimate(theirs).mean) or math.nan), _finding(gap))


def _finding(gap: Estimate) -> Finding:
    if gap.runs < FEWEST_RUNS:
        return "too few runs" if gap.runs else "not measured"
    if gap.low == gap.high == 0:
        return "same in every run"
    return "higher" if gap.low > 0 else "lower" if gap.high < 0 else "too small to tell"


def references(study: Study) -> dict[str, str]:
    """What to hold each against in tables and plots: by default, the first of its own form."""
    subjects = [name for name in study.targets if name != study.lineup.against]
    if not subjects and (study.lineup.against or not study.has_the_six):
        subjects = [name for name in study.mechanisms if name != study.lineup.against]
    found = {}
    for name in subjects:
        earlier = study.mechanisms[: study.mechanisms.index(name)]
        alike = [other for other in study.family(study.is_single_minded(name)) if other in earlier]
        if other := study.lineup.against or next(iter([*alike, *earlier]), None):
            found[name] = other
    return found
