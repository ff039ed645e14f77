"""A network given by the power that arrives at each receiver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from spacheck.core.numbers import Number, exact
from spacheck.domains.spectrum.network import Network


@dataclass(frozen=True)
class Receiver:
    from_bidders: tuple[Number, ...]  # The entry of the receiver's own bidder is its signal.
    from_primary: Number = 0


@dataclass(frozen=True, kw_only=True)
class MeasuredNetwork(Network):
    receivers: tuple[tuple[Receiver, ...], ...]
    limit_exposure: tuple[tuple[Number, ...], ...] = ()  # For each limit, watts from each bidder.

    def power(self, bidder: int) -> Number:
        """No power is declared, so an outcome's `powers` are shares of the measured one."""
        return 1

    def select(self, bidders: Sequence[int]) -> Self:
        def pick(row: Sequence[Number]) -> tuple[Number, ...]:
            return tuple(row[j] for j in bidders)

        return replace(
            self,
            thresholds=pick(self.thresholds),
            receivers=tuple(
                tuple(Receiver(pick(r.from_bidders), r.from_primary) for r in self.receivers[i])
                for i in bidders
            ),
            limit_exposure=tuple(pick(row) for row in self.limit_exposure),
        )

    def _at_receivers(self, source: int | None, bidder: int, precise: bool) -> tuple[Any, ...]:
        number = exact if precise else float
        if source is None:
            return tuple([number(r.from_primary) for r in self.receivers[bidder]])
        return tuple([number(r.from_bidders[source]) for r in self.receivers[bidder]])

    def _at_limits(self, source: int, precise: bool) -> tuple[Any, ...]:
        number = exact if precise else float
        return tuple([number(row[source]) for row in self.limit_exposure])


def as_measured(network: Network) -> MeasuredNetwork:
    """Received powers, each rounded to a float, in place of geometry."""
    bidders = range(network.size)

    def receivers(i: int) -> tuple[Receiver, ...]:
        columns = zip(*(network.received(j, i) for j in bidders))
        return tuple(map(Receiver, columns, network.received(None, i)))

    return MeasuredNetwork(
        channels=network.channels,
        noise=network.noise,
        thresholds=network.thresholds,
        primary_channels=network.primary_channels,
        max_interference=network.max_interference,
        receivers=tuple(map(receivers, bidders)),
        limit_exposure=tuple(zip(*(network.at_limits(j) for j in bidders))),
    )
