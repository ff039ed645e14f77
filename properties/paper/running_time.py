"""Operation counts for Algorithms 1 to 4. Nothing here reads a clock."""

from functools import cache
from math import log2
from typing import NamedTuple

from properties.paper import showing
from properties.paper.finding import Finding
from properties.paper.markets import adversarial_markets
from spacheck import SpectrumView
from spacheck.core.market import default_ids
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.mechanisms import spa_m, spa_s

METHOD = (
    "A test of whether a buyer fits on a channel counts as one operation, plus one for each "
    "receiver on the channel and each limit that applies. That is the cost with running "
    "interference sums, which favours the paper: Eq. 6 from scratch costs a further factor of the "
    "group's size. In these markets everyone fits, so no test can stop early."
)


class Shape(NamedTuple):
    n: int
    m: int
    demand: int
    receivers: int


def operations(mechanism, market):
    view, network = SpectrumView(market), market.network
    receivers = [len(network.received(i, i)) for i in range(market.size)]
    count = 0

    def counted_test(group, channel):
        nonlocal count
        limits = len(network.max_interference) * (channel in network.primary_channels)
        count += 1 + limits + sum(map(receivers.__getitem__, group))
        return network.feasible(group, channel)

    view.feasible = counted_test
    mechanism(view)
    return count


@cache
def without_interference(shape):
    n, m, demand, receivers = shape
    own = [Receiver(tuple(int(j == i) for j in range(n))) for i in range(n)]
    network = MeasuredNetwork(
        channels=m, noise=0, thresholds=(1,) * n, receivers=tuple((r,) * receivers for r in own)
    )
    return SpectrumMarket(network, tuple(range(n, 0, -1)), (demand,) * n, default_ids(n))


def growth(effort, families):
    """A table of SPA-M's counts, and the families in which they outgrow (m + n) n²."""
    sizes = [effort.largest // 4, effort.largest // 2, effort.largest]
    rows, outgrown = [], {}
    for name, shape_at in families.items():
        shapes = list(map(shape_at, sizes))
        counts = [operations(spa_m, without_interference(shape)) for shape in shapes]
        ratios = [count / ((s.m + s.n) * s.n**2) for count, s in zip(counts, shapes)]
        rows += [(name, *s, f"{c:,}", f"{r:.2f}") for s, c, r in zip(shapes, counts, ratios)]
        # A bounded ratio has an exponent near 0, and a missing factor makes it near 1.
        if (exponent := log2(ratios[-1] / ratios[-2])) > 0.5:
            outgrown[name] = exponent
    headings = ["What grows", "n", "m", "Demand", "Receivers", "Operations", "÷ (m + n) n²"]
    return showing.table(headings, rows), outgrown


def _excess(outgrown):
    factors = (f"{2**exponent:.1f}-fold with {name}" for name, exponent in outgrown.items())
    return f"At the last doubling, the ratio to the bound grows {', and '.join(factors)}."


def bound_with_small_demands(effort):
    families = {
        "buyers": lambda size: Shape(size, 4, 3, 1),
        "channels": lambda size: Shape(8, size, 3, 1),
        "both": lambda size: Shape(size, size, 3, 1),
    }
    table, outgrown = growth(effort, families)
    if outgrown:
        return Finding("violated", _excess(outgrown), (METHOD, table))
    return Finding("passed", "The count keeps in step with (m + n) n².", (METHOD, table))


def bound_in_general(effort):
    families = {
        "demands": lambda size: Shape(size, size, size, 1),
        "receivers": lambda size: Shape(8, 4, 3, size),
    }
    table, outgrown = growth(effort, families)
    if not outgrown:
        return Finding("passed", "The count keeps in step with (m + n) n².", (table,))
    remark = (
        "The bound allows m + n operations to test one buyer on all channels. But a buyer stands "
        "on as many channels as it won, with all its receivers, so it takes (m + n d) r. "
        "The algorithms as printed take O((m + n d) r n²), for demands up to d and up to r "
        "receivers each. Counts at finite sizes are evidence of a growth rate, not a proof, and "
        "they say nothing of other ways to compute the same outcome."
    )
    return Finding("violated", _excess(outgrown), (table, remark))


def polynomial_time(effort):
    """At most 2 m n² tests, each of which visits no receiver or limit twice."""
    dense = [without_interference(Shape(n, n, n, 2)) for n in (2, 4, 8, 16)]
    markets = [*adversarial_markets(effort.markets), *dense]

    def share(mechanism, market):
        network = market.network
        receivers = sum(len(network.received(i, i)) for i in range(market.size))
        each = 1 + receivers + len(network.max_interference)
        return operations(mechanism, market) / (2 * network.channels * market.size**2 * each)

    most = max(share(mechanism, market) for mechanism in (spa_s, spa_m) for market in markets)
    summary = f"The count reached {most:.0%} of 2 m n² (1 + R + h) in {len(markets):,} markets."
    method = (
        "R is the number of all receivers, and h that of the limits. Both auctions were counted, "
        "on adversarial markets and on ones where everyone wins every channel."
    )
    return Finding("passed" if most <= 1 else "violated", summary, (method,))
