"""What is measured of one outcome."""

import math
from collections.abc import Sequence

import numpy as np

from spacheck.paper.markets import Draw, Flags, Floats

METRICS = ("utilization", "satisfaction", "revenue")  # The paper's.
RESULTS = (*METRICS, "welfare")
# Percentages of winners, by their allocated-to-requested ratio. Each bin includes its upper end.
RATIO_BINS = ("ratio_0_20", "ratio_20_40", "ratio_40_60", "ratio_60_80", "ratio_80_100")
MEASURES = (*RESULTS, "price", "pay_nothing", "served_in_part", *RATIO_BINS, "feasible")
# A target's rows end with 1 if the compiled engine cleared that market, and 0 if not.
COLUMNS = (*MEASURES, "compiled")

_ROUNDING = 1 + 1e-9


def measure(
    drawn: Draw, taken: Flags, payments: Floats | None, feasible: float, single_minded: bool = False
) -> list[float]:
    """In the order of MEASURES. What has no meaning, such as a share of no winners, is NaN."""
    counts = taken.sum(axis=1)
    winners = np.flatnonzero(counts)
    sold = int(counts.sum())
    revenue = math.nan if payments is None else float(payments.sum())
    unpaid = math.nan if payments is None else np.count_nonzero(payments[winners] == 0)
    bins = np.minimum(4, (5 * counts[winners] - 1) // drawn.demands[winners])
    per_winner = 100 / len(winners) if len(winners) else math.nan
    in_part = (counts > 0) & (counts < drawn.demands)
    useful = np.where(in_part & single_minded, 0, np.minimum(counts, drawn.demands))
    return [
        sold / taken.shape[1],
        100 * len(winners) / len(counts),
        revenue,
        float((drawn.bids * useful).sum()),
        revenue / sold if sold else math.nan,
        unpaid * per_winner,
        int(in_part.sum()) * per_winner,
        *(np.bincount(bins, minlength=5) * per_winner).tolist(),
        feasible,
    ]


def feasible_share(drawn: Draw, taken: Flags, powers: Sequence[float] | None = None) -> float:
    """The percentage of leases within their bidder's demand, and within Eqs. 3 and 6."""
    setting, good = drawn.setting, taken.copy()
    watts = np.full(len(taken), setting.power) if powers is None else np.array(powers, float)
    good[taken.sum(axis=1) > drawn.demands] = False
    good[watts > setting.power * _ROUNDING] = False
    for channel, shared in enumerate(drawn.shared):
        group = np.flatnonzero(taken[:, channel])
        senders, places = drawn.transmitters[group], drawn.receivers[group]
        arriving = watts[group, None, None] * drawn.arriving(senders[:, None, None], places)
        own = np.arange(len(group))
        signal = arriving[own, own]
        arriving[own, own] = 0
        load = arriving.sum(axis=0) + setting.noise
        if shared:
            load += setting.primary_power * drawn.arriving(np.zeros(2), places)
            at_limits = watts[group, None] * drawn.arriving(senders[:, None], drawn.limit_positions)
            good[:, channel] &= (at_limits.sum(axis=0) <= drawn.limit * _ROUNDING).all()
        good[group, channel] &= (load * setting.threshold <= signal * _ROUNDING).all(axis=1)
    return float(100 * good.sum() / taken.sum()) if taken.any() else math.nan
