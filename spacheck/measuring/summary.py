"""From each run's numbers to means, margins and paired differences."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spacheck.core.estimates import CONFIDENCE, Estimate, Floats, estimate
from spacheck.core.measures import MEASURES, QUANTILE, Measured, Tail
from spacheck.core.numbers import ROUNDING, counted, significant
from spacheck.measuring.sampling import Sample

_RESAMPLES = 200
# Student's interval needs this many runs for each unit of squared skewness. Cochran asks for 25.
_RUNS_FOR_SKEW = 10
_FEWEST_TO_SEE_SKEW = 30


class Sampled(NamedTuple):
    """All that is known of one target."""

    target: str
    samples: Mapping[int, Sample]  # By run.
    left_out: Mapping[str, str]
    lottery: bool
    notes: tuple[str, ...] = ()


def summarised(own: Sampled, first: Sampled) -> Measured:
    samples, left_out = list(own.samples.values()), dict(own.left_out)
    columns = _columns(samples)
    if "efficiency" not in columns:
        left_out.setdefault("efficiency", "no trade could have added to welfare")
    names = [
        name for name in MEASURES if name not in left_out and not np.isnan(columns[name]).all()
    ]
    notes = list(own.notes)
    if infeasible := sum(not sample.feasible for sample in samples):
        notes.append(
            f"Its outcome is not feasible in {counted(infeasible, 'market')}. "
            "The figures count those as they are."
        )
    shared = [] if own is first else [run for run in own.samples if run in first.samples]
    if any(own.samples[run].market != first.samples[run].market for run in shared):
        notes.append(
            f"Its declarations give it other markets than {first.target} in some runs, so a "
            "difference between them is partly due to that."
        )
    mine, theirs = (_columns([each.samples[run] for run in shared]) for each in (own, first))
    compared = [
        n for n in names if shared and n not in first.left_out and n in mine and n in theirs
    ]
    apart = {name: _apart(mine[name], theirs[name]) for name in compared}
    differences = {name: _tidy(estimate(column)) for name, column in apart.items()}
    skewed = [name for name in names if _is_skewed(columns[name])]
    skewed += [f"the difference in {n}" for n in apart if n not in skewed and _is_skewed(apart[n])]
    if skewed:
        notes.append(
            f"A few markets make up most of the spread of {', '.join(skewed)}. "
            "Such a margin may be too narrow."
        )
    return Measured(
        own.target,
        {name: _tidy(estimate(columns[name])) for name in names},
        {name: difference for name, difference in differences.items() if difference.runs},
        _tail(samples) if "regret" in names and not own.lottery else None,
        left_out,
        tuple(notes),
    )


def _columns(samples: Sequence[Sample]) -> dict[str, Floats]:
    """For each measure, a value for each run, whose mean it is."""
    columns = {
        name: np.array([getattr(sample, name) for sample in samples], float)
        for name in ("revenue", "welfare", "optimum", "winners")
    }
    regrets = [statistics.fmean(sample.regrets or [math.nan]) for sample in samples]
    columns["regret"] = np.array(regrets, float)
    top, bottom = columns["welfare"], columns["optimum"]
    if len(samples) and bottom.mean() < 0:  # In procurement these are costs, and less is better.
        top, bottom = bottom, top
    if len(samples) and abs(bottom.mean()) > 0:
        # A ratio of means, made linear: its mean is that ratio, and its spread gives the margin.
        ratio = top.mean() / bottom.mean()
        columns["efficiency"] = ratio + (top - ratio * bottom) / bottom.mean()
    return columns


def _apart(mine: Floats, theirs: Floats) -> Floats:
    apart = mine - theirs
    with np.errstate(invalid="ignore"):  # Rounding in floats must not pass for a clear difference.
        apart[abs(apart) <= ROUNDING * np.maximum(abs(mine), abs(theirs))] = 0
    return apart


def _is_skewed(column: Floats) -> bool:
    values = column[~np.isnan(column)]
    if len(values) < _FEWEST_TO_SEE_SKEW or not 0 < _tidy(estimate(values)).margin < math.inf:
        return False
    skewness = float((((values - values.mean()) / values.std()) ** 3).mean())
    return len(values) < _RUNS_FOR_SKEW * skewness**2


def _tidy(value: Estimate) -> Estimate:
    """Without the last digits, which are those of summing floats."""
    mean = significant(value.mean, 13) if value.runs else value.mean
    return value._replace(
        mean=mean, margin=0.0 if value.margin < 1e-13 * abs(mean) else value.margin
    )


def _tail(samples: Sequence[Sample]) -> Tail:
    """Regrets in one market go together, so the quantile's margin resamples whole markets."""
    rows = [sample.regrets for sample in samples if sample.regrets]
    regrets = np.concatenate(rows)
    order = np.argsort(regrets)
    regrets, markets = regrets[order], np.repeat(np.arange(len(rows)), list(map(len, rows)))[order]

    def quantile(weights: Floats) -> float:
        below = np.cumsum(weights[markets])
        return float(regrets[np.searchsorted(below, QUANTILE * below[-1])])

    rng, even = np.random.default_rng(0), np.full(len(rows), 1 / len(rows))
    again = [quantile(rng.multinomial(len(rows), even).astype(float)) for _ in range(_RESAMPLES)]
    low, high = np.quantile(again, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    margin = float(high - low) / 2 if len(rows) > 1 else math.inf
    return Tail(Estimate(quantile(np.ones(len(rows))), margin, len(rows)), float(regrets[-1]))
