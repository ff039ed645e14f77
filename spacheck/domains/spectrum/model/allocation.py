"""The admit rule as formulas. It follows `mechanisms.greedy` and `mechanisms.fit_tests`."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from spacheck.domains.spectrum.mechanisms.rules import Admit
from spacheck.domains.spectrum.model.radio import Group
from spacheck.domains.spectrum.model.terms import Count, Truth, every, implies, no
from spacheck.domains.spectrum.model.unknowns import Unknowns

Channels: TypeAlias = Sequence[Truth]  # Whether each channel is among them.
Allocation: TypeAlias = Sequence[Channels]  # What each rival takes.


def take(admit: Admit, free: Channels, demand: Count, loads: Sequence[Any]) -> Channels:
    """`loads` counts the bidders on each channel. It is read only by orders that need it."""
    channels = range(len(free))
    if admit.channels in ("lowest", "highest"):
        passed, count = {}, Count()
        for k in channels if admit.channels == "lowest" else reversed(channels):
            passed[k], count = count, count.plus(free[k])
    else:

        def sooner(j: int, k: int) -> Truth:
            if j > k:
                return no(sooner(k, j))
            return no(loads[k] > loads[j] if admit.channels == "fullest" else loads[j] > loads[k])

        count = Count.of(free)
        passed = {
            k: Count.of(every(free[j], sooner(j, k)) for j in channels if j != k) for k in channels
        }
    enough = admit.demand == "partial" or demand.within(count)
    return [every(free[k], enough, demand > passed[k]) for k in channels]


def fits(unknowns: Unknowns, test: str, group: Group, seat: int, k: int) -> Truth:
    radio, primary = unknowns.radio, unknowns.primary[k]
    if test == "sinr":
        fitting = radio.still_feasible({**group, seat: True}, primary, (seat, k))
    elif test == "before-adding":
        so_far = radio.still_feasible(group, primary, (-1, k))
        fitting = every(so_far, radio.feasible({seat: True}, primary))
    else:
        assert test == "pairs"
        members = {**group, seat: True}.items()
        fitting = every(
            *(implies(m, radio.feasible({j: True, seat: True}, primary)) for j, m in members)
        )
    return every(unknowns.exists[k], fitting)


def group_on(allocation: Allocation, k: int) -> Group:
    return {seat: channels[k] for seat, channels in enumerate(allocation)}


def loads_of(unknowns: Unknowns, groups: Sequence[Group]) -> list[Count]:
    needed = unknowns.rules.admit.channels in ("fullest", "emptiest")
    return [Count.of(group.values()) for group in groups if needed]


def allocate(unknowns: Unknowns, mine: Channels = (), ahead: Sequence[Truth] = ()) -> Allocation:
    """Serves the rivals: without the bidder, or with it on `mine` after those `ahead` of it."""
    admit = unknowns.rules.admit
    allocation: list[Channels] = []
    for seat, rival in enumerate(unknowns.rivals):
        groups = [group_on(allocation, k) for k in unknowns.channels]
        for k, held in enumerate(mine):
            groups[k] = {**groups[k], unknowns.me: every(held, no(ahead[seat]))}
        free = [
            every(rival.enters, fits(unknowns, admit.test, group, seat, k))
            for k, group in enumerate(groups)
        ]
        allocation.append(take(admit, free, rival.demand, loads_of(unknowns, groups)))
    return allocation


def openings(unknowns: Unknowns, test: str, allocation: Allocation) -> list[Channels]:
    """Where the bidder would fit: before any rival is served, and then after each."""
    return [
        [
            fits(unknowns, test, group_on(allocation[:served], k), unknowns.me, k)
            for k in unknowns.channels
        ]
        for served in range(len(allocation) + 1)
    ]
