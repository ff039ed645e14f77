"""The admit rule as formulas. It follows `Greedy` and `mechanisms.fit_tests`."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from spacheck.domains.spectrum.mechanisms.rules import Admit, FitTest
from spacheck.domains.spectrum.model.radio import Group
from spacheck.domains.spectrum.model.terms import Count, Money, Truth, every, first_of, implies, no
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


class Admission(NamedTuple):
    """The allocation at one of the bidder's bids."""

    bid: Money
    ahead: Sequence[Truth]  # Whether each rival is served before the bidder.
    mine: Channels
    won: Count


class Allocator:
    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns = unknowns
        self.rule = unknowns.rules.admit
        self.without = self.allocate()
        self._openings_without: dict[FitTest, list[Channels]] = {}

    def allocate(self, mine: Channels = (), ahead: Sequence[Truth] = ()) -> Allocation:
        """Serves the rivals: without the bidder, or with it on `mine` after those `ahead` of it."""
        allocation: list[Channels] = []
        for seat, rival in enumerate(self.unknowns.rivals):
            groups = self._groups(allocation)
            for k, held in enumerate(mine):
                groups[k] = {**groups[k], self.unknowns.me: every(held, no(ahead[seat]))}
            free = [
                every(rival.enters, self._fits(self.rule.test, group, seat, k))
                for k, group in enumerate(groups)
            ]
            allocation.append(take(self.rule, free, rival.demand, self._loads(groups)))
        return allocation

    def admit(self, bid: Money, demand: Count) -> Admission:
        """Serves the bidder. Those ahead of it are served as if it were not there."""
        ahead = self.unknowns.ahead_of(bid)
        served = [[every(a, held) for held in row] for a, row in zip(ahead, self.without)]
        loads = self._loads(self._groups(served))
        enters = self.unknowns.bidder.enters(bid)
        free = [every(enters, fits) for fits in self.open_at_its_turn(self.rule.test, ahead)]
        mine = take(self.rule, free, demand, loads)
        return Admission(bid, ahead, mine, Count.of(mine))

    def openings(self, test: FitTest, allocation: Allocation) -> list[Channels]:
        """Where the bidder would fit: before any rival is served, and then after each."""
        me = self.unknowns.me
        moments = (self._groups(allocation[:served]) for served in range(len(allocation) + 1))
        return [[self._fits(test, group, me, k) for k, group in enumerate(now)] for now in moments]

    def openings_without(self, test: FitTest) -> list[Channels]:
        """While the rivals are served without the bidder, which is the same for all its reports."""
        if test not in self._openings_without:
            self._openings_without[test] = self.openings(test, self.without)
        return self._openings_without[test]

    def open_at_its_turn(self, test: FitTest, ahead: Sequence[Truth]) -> Channels:
        by_channel = zip(*self.openings_without(test))
        behind = list(map(no, ahead))
        return [first_of(zip(behind, moments), moments[-1]) for moments in by_channel]

    def _fits(self, test: FitTest, group: Group, seat: int, k: int) -> Truth:
        radio, primary = self.unknowns.radio, self.unknowns.primary[k]
        if test == "sinr":
            fitting = radio.still_feasible({**group, seat: True}, primary, (seat, k))
        elif test == "before-adding":
            so_far = radio.still_feasible(group, primary, (-1, k))
            fitting = every(so_far, radio.feasible({seat: True}, primary))
        else:
            assert test == "pairs"
            members = {**group, seat: True}.items()
            pairs = (implies(m, radio.feasible({j: True, seat: True}, primary)) for j, m in members)
            fitting = every(*pairs)
        return every(self.unknowns.exists[k], fitting)

    def _groups(self, allocation: Allocation) -> list[Group]:
        return [dict(enumerate(row[k] for row in allocation)) for k in self.unknowns.channels]

    def _loads(self, groups: Sequence[Group]) -> list[Count]:
        needed = self.rule.channels in ("fullest", "emptiest")
        return [Count.of(group.values()) for group in groups if needed]
