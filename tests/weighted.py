"""Copies of SPA-S and SPA-M, as a user would change them to rank by another weight."""

import inspect

from spacheck.domains.spectrum.mechanisms import spa

_HEAD = """import math
import numpy as np

def signal(market, i):
    return min(market.received(i, i))

def rivals_of(market, i):
    return [j for j in range(len(market.bids)) if j != i]

def weight(market, i):
    return {}
"""
_SCORES = "sum(score(market, q) for q in rivals)"
PRICE = "scores / weight(market, i)"
LOG_GAIN = "math.log(1 + signal(market, i))"
INTERFERENCE = "sum(sum(market.received(j, i)) for j in rivals_of(market, i))"
DEGREE = "sum(not market.feasible([i, j], 0) for j in rivals_of(market, i))"

CORRECT = {
    "log of a gain": LOG_GAIN,
    "capacity": "math.log2(1 + signal(market, i) / max(market.noise, 1e-12))",
    "interference": f"market.tolerances[i] / (1 + {INTERFERENCE})",
    "root and demand": "market.tolerances[i] ** 0.5 / market.demands[i]",
    "degree": f"market.tolerances[i] / math.sqrt(1 + {DEGREE})",
    "mean gain, in numpy": "float(np.log1p(np.mean(market.received(i, i))))",
    "harm to the primary": "1 / (1 + max(market.at_limits(i), default=0))",
    "threshold and power": "market.powers[i] * market.thresholds[i] ** -0.3",
}
# The weight, the price, and a claim that they break.
FAULTY = {
    "priced without the weight": (LOG_GAIN, "scores", "truthful"),
    "the weight reads the bid": (f"{LOG_GAIN} * (1 + market.bids[i])", PRICE, "truthful"),
    "a fee above some gain": (LOG_GAIN, f"{PRICE} + (signal(market, i) > 1e6)", "rational"),
    "a fee above some weight": (LOG_GAIN, f"{PRICE} + (weight(market, i) > 20)", "rational"),
    "a fee under interference": (LOG_GAIN, f"{PRICE} + ({INTERFERENCE} > 1e6)", "rational"),
    "a fee for unequal receivers": (
        LOG_GAIN,
        f"{PRICE} + (max(market.received(i, i)) > 1e6 * (1 + signal(market, i)))",
        "rational",
    ),
    "a fee for many receivers": (
        LOG_GAIN,
        f"{PRICE} + (len(market.received(i, i)) > 40)",
        "rational",
    ),
    "a fee at the cap": (
        f"min({LOG_GAIN}, 30.0)",
        f"{PRICE} + (weight(market, i) >= 30)",
        "rational",
    ),
    "log of a gain that may be 0": ("abs(math.log(signal(market, i)))", PRICE, "valid"),
    "noise may be 0": ("math.log2(1 + signal(market, i) / market.noise)", PRICE, "valid"),
    "there may be no limits": ("1 / (1 + max(market.at_limits(i)))", PRICE, "valid"),
}


def variant(weight, price=PRICE, base="spa_s"):
    """The source of a module with `auction`. `scores` is the sum of the critical ones."""
    source = inspect.getsource(spa)
    changes = {
        "market.bids[i] * market.tolerances[i]": "market.bids[i] * weight(market, i)",
        f"{_SCORES} / market.tolerances[i]": price.replace("scores", _SCORES),
        "market.tolerances[i] > 0": "weight(market, i) > 0",
        f"def {base}(": "def auction(",
    }
    for old, new in changes.items():
        assert source.count(old) == 1
        source = source.replace(old, new)
    return _HEAD.format(weight) + source
