"""Whether a newcomer fits on a channel: the right test, and the wrong ones that people write."""

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction

from spacheck.core.numbers import Amount
from spacheck.domains.spectrum.mechanisms.rules import FitTest
from spacheck.domains.spectrum.view import SpectrumView


def fits(test: FitTest, market: SpectrumView, group: list[int], newcomer: int, k: int) -> bool:
    members = [*group, newcomer]
    if test == "sinr":
        return market.feasible(members, k)
    if test == "pairs":
        return all(market.feasible([j, newcomer], k) for j in members)
    if test == "before-adding":
        return market.feasible(group, k) and market.feasible([newcomer], k)
    if test == "tolerance":
        return market.feasible(members, k) and all(
            max(_interference(market, members, i, k)) <= market.tolerances[i] for i in members
        )
    # Each test below forgets a condition. Asking the right one first keeps rounding out of it.
    return market.feasible(members, k) or all(
        _LENIENCE.get(test, operator.le)(load, allowed)
        for load, allowed in _conditions(test, market, members, k)
    )


_LENIENCE: dict[str, Callable[[Amount, Amount], bool]] = {
    "absolute-epsilon": lambda load, allowed: load <= allowed + Fraction(1, 10**12),
    "relative-slack": lambda load, allowed: load <= allowed * Fraction(10_001, 10_000),
}


def _interference(market: SpectrumView, members: list[int], i: int, k: int | None) -> list[Amount]:
    rows = [market.received(j, i) for j in members if j != i]
    if k in market.primary_channels:
        rows.append(market.from_primary(i))
    return [sum(row[r] for row in rows) for r in range(len(market.received(i, i)))]


def _conditions(
    test: FitTest, market: SpectrumView, members: list[int], k: int
) -> Iterator[tuple[Amount, Amount]]:
    noise = 0 if test == "no-noise" else market.noise
    for i in members[-1:] if test == "newcomer" else members:
        signals = market.received(i, i)
        loads = _interference(market, members, i, None if test == "no-primary-signal" else k)
        only = {"first-receiver": [0], "weakest-receiver": [signals.index(min(signals))]}
        for r in only.get(test, range(len(signals))):
            yield loads[r] + noise, signals[r] / market.thresholds[i]
    if k in market.primary_channels and test != "no-limits":
        for place, limit in enumerate(market.limits):
            yield sum(market.at_limits(j)[place] for j in members), limit
