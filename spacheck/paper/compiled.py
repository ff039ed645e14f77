"""The paper's six mechanisms on arrays. The tests hold each to its plain form in `mechanisms`."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from spacheck.domains.spectrum.mechanisms import fast
from spacheck.domains.spectrum.mechanisms.fast.sites import ArrayOutcome
from spacheck.paper import kernels
from spacheck.paper.markets import Draw, Floats, Integers, squared_distances


class Auctions:
    """Both forms of a mechanism share what does not depend on the form."""

    def __init__(self, drawn: Draw) -> None:
        self._drawn, setting = drawn, drawn.setting
        self._open = np.flatnonzero(~drawn.shared)
        signals = drawn.arriving(drawn.transmitters[:, None], drawn.receivers)
        self._room = signals / setting.threshold - setting.noise / setting.power
        self._tolerances = self._room.min(axis=1)

    def clear(self, name: str) -> ArrayOutcome:
        method, partial = _METHODS[name]
        return method(self, partial)

    def _nothing(self) -> ArrayOutcome:
        size, channels = len(self._drawn.bids), len(self._drawn.shared)
        return ArrayOutcome(np.zeros((size, channels), np.bool_), np.zeros(size))

    def _by_falling(self, scores: Floats) -> Integers:
        entrants = np.flatnonzero(self._tolerances >= 0)
        return entrants.take(np.argsort(-scores[entrants], kind="stable"))

    def spa(self, partial: bool) -> ArrayOutcome:
        drawn = self._drawn
        return fast.clear_arrays(drawn.sites, drawn.bids, drawn.demands, partial=partial)

    @cached_property
    def _conflicts(self) -> tuple[Integers, Integers, Integers]:
        """The ranking, and by rank, where each bidder's neighbours start and who they are."""
        drawn, order = self._drawn, self._by_falling(self._drawn.bids)
        longest = squared_distances(drawn.transmitters[:, None], drawn.receivers).max()
        reach = drawn.setting.veritas_range**2 * longest
        near = np.zeros((len(order), len(order)), np.bool_)
        senders = drawn.transmitters[order].T.copy()
        for places in drawn.receivers[order].transpose(1, 2, 0):
            kernels.mark_conflicts(senders, places.copy(), reach, near)
        near |= near.T
        np.fill_diagonal(near, False)
        owners, neighbours = np.divmod(np.flatnonzero(near), max(1, len(order)))
        return order, np.searchsorted(owners, np.arange(len(order) + 1)), neighbours

    def veritas(self, partial: bool) -> ArrayOutcome:
        drawn, outcome, count = self._drawn, self._nothing(), len(self._open)
        if count:
            order, starts, neighbours = self._conflicts
            work, paid = np.zeros((3, len(order)), np.int64), np.zeros(len(order))
            bids, demands = drawn.bids[order], drawn.demands[order]
            kernels.run_veritas(starts, neighbours, bids, demands, count, partial, work, paid)
            outcome.channels[order[:, None], self._open] = work[0, :, None] >> np.arange(count) & 1
            outcome.payments[order] = paid
        return outcome

    def _schedule(self, who: Integers) -> list[Integers]:
        drawn, work = self._drawn, np.zeros((3, len(who)), np.int64)
        senders, places = drawn.transmitters[who], drawn.receivers[who]
        kernels.schedule(who, senders, places, self._room[who], drawn.setting.path_loss / 2, work)
        return [who[work[0] == group] for group in range(work[0].max(initial=-1) + 1)]

    @cached_property
    def _groups_of_equal_demand(self) -> list[Integers]:
        order, demands = self._by_falling(self._tolerances), self._drawn.demands
        classes = (order[demands[order] == demand] for demand in np.unique(demands))
        return [group for members in classes for group in self._schedule(members)]

    def small(self, partial: bool) -> ArrayOutcome:
        drawn, outcome, left = self._drawn, self._nothing(), self._open
        if not len(left):
            return outcome
        cloned = partial and drawn.setting.small_groups == "cloned"
        if cloned:
            order = self._by_falling(self._tolerances)
            groups = self._schedule(order.repeat(drawn.demands[order].clip(max=len(drawn.shared))))
        else:
            groups = self._groups_of_equal_demand
        priced = [(group, drawn.bids[group].min()) for group in groups if len(group) > 1]
        for group, price in sorted(priced, key=lambda pair: -(len(pair[0]) - 1) * pair[1]):
            demand = 1 if cloned else drawn.demands[group[0]]
            if len(left) and (partial or demand <= len(left)):
                won, left = left[:demand], left[demand:]
                winners = group[group != group[drawn.bids[group] == price].max()]
                outcome.channels[winners[:, None], won] = True
                outcome.payments[winners] += price * len(won)
        return outcome


_METHODS: dict[str, tuple[Callable[[Auctions, bool], ArrayOutcome], bool]] = {
    "spa-s": (Auctions.spa, False),
    "p-small-s": (Auctions.small, False),
    "veritas": (Auctions.veritas, False),
    "spa-m": (Auctions.spa, True),
    "p-small-m": (Auctions.small, True),
    "range-veritas": (Auctions.veritas, True),
}
