"""A real network that comes near the solver's values for the gains. The target then judges it."""

from collections.abc import Sequence
from dataclasses import replace

from spacheck.core.numbers import Number, exact, simplest
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.domains.spectrum.proof.gains import NOISE, Gains, Row, threshold
from spacheck.symbolic.terms import Values


def network_at(gains: Gains, point: Values, fitting: MeasuredNetwork) -> MeasuredNetwork:
    """`fitting` has the tolerances and the feasible groups, but gains of its own."""
    fitting = _with_signals(fitting, point)
    if all(row.source == row.bidder and read == {"least"} for row, read in gains.read.items()):
        return fitting
    return _with_rows(fitting, gains, point)


def _rounded(number: Number) -> Number:
    return simplest(float(number))


def _with_signals(network: MeasuredNetwork, point: Values) -> MeasuredNetwork:
    """With the noise and the thresholds of the point. Each receiver bears what it did."""
    noise = exact(_rounded(NOISE.at(point)))
    if noise + min(network.exact_tolerances, default=0) < 0:
        noise = exact(network.noise)
    thresholds = tuple(_rounded(threshold(i).at(point)) for i in range(network.size))

    def receiver(owner: int, old: Receiver) -> Receiver:
        row = list(old.from_bidders)
        bearable = exact(row[owner]) - exact(network.noise)
        row[owner] = simplest(exact(thresholds[owner]) * (bearable + noise))
        return Receiver(tuple(row))

    receivers = tuple(
        tuple(receiver(i, old) for old in own) for i, own in enumerate(network.receivers)
    )
    return replace(network, noise=simplest(noise), thresholds=thresholds, receivers=receivers)


def _with_rows(network: MeasuredNetwork, gains: Gains, point: Values) -> MeasuredNetwork:
    """Each row that was read is the point's. The others keep their largest or smallest value."""
    bidders = range(network.size)

    def table(bidder: int | None, unread: Sequence[Number]) -> list[tuple[Number, ...]]:
        rows = [Row(source, bidder) for source in (*bidders, None)]
        columns = [
            list(map(_rounded, gains.listed(row, point))) if row in gains.read else [other]
            for row, other in zip(rows, unread)
        ]
        length = max(map(len, columns))
        for row, column in zip(rows, columns):  # Padded with what leaves its summaries alone.
            summed = "total" in gains.read.get(row, ()) and row.source != row.bidder
            column += ([0] if summed else column[-1:]) * (length - len(column))
        return list(zip(*columns))

    def receivers(i: int) -> tuple[Receiver, ...]:
        old = [(min if j == i else max)(network.received(j, i, True)) for j in bidders]
        return tuple(Receiver(row[:-1], row[-1]) for row in table(i, [*map(simplest, old), 0]))

    network = replace(network, receivers=tuple(map(receivers, bidders)))
    if any(row.bidder is None for row in gains.read):
        limits = table(None, [0] * network.size + [10**30])
        network = replace(
            network,
            limit_exposure=tuple(row[:-1] for row in limits),
            max_interference=tuple(row[-1] for row in limits),
        )
    return network
