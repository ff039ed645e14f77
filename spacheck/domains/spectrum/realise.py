"""Builds a real network with the tolerances and the feasible groups that a solver asks for."""

from collections.abc import Collection, Iterable, Sequence

from spacheck.core.numbers import Number, exact, simplest
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver


def realise(
    tolerances: Sequence[Number],
    channels: int,
    infeasible: Iterable[Collection[int]],
    primary_channels: Sequence[int] = (),
    infeasible_with_primary: Iterable[Collection[int]] = (),
) -> MeasuredNetwork:
    """A group is infeasible just if it holds one of the given groups, or a negative tolerance.

    Groups in `infeasible` have two or more members: on a free channel, a bidder fits alone exactly
    if its tolerance is not negative. Those in `infeasible_with_primary` may have one.
    """
    bidders = range(len(tolerances))
    taus = [exact(tolerance) for tolerance in tolerances]
    noise = 0 if all(tau > 0 for tau in taus) else 1 - 2 * min(taus)

    def receiver(owner: int, others: Collection[int] = (), each: Number = 0) -> Receiver:
        # With all of `others` on the air, it fails; with one fewer, it is just within its limit.
        bearable = taus[owner] if len(others) < 2 else each * (len(others) - 1)
        row = [each if j in others else 0 for j in bidders]
        row[owner] = bearable + noise
        return Receiver(tuple(map(simplest, row)))

    receivers = [[receiver(i)] for i in bidders]
    for group in _smallest(infeasible):
        if min(taus[i] for i in group) >= 0:
            owner, *others = sorted(group)
            receivers[owner].append(receiver(owner, others, 2 * taus[owner] or 1))
    for i, (plain, *further) in enumerate(receivers):
        # The plain receiver is only needed where no other one gives the tolerance.
        if any(other.from_bidders[i] == plain.from_bidders[i] for other in further):
            receivers[i] = further
    limited = _smallest(infeasible_with_primary) if primary_channels else []
    return MeasuredNetwork(
        channels=channels,
        noise=simplest(noise),
        thresholds=(1,) * len(taus),
        primary_channels=tuple(primary_channels),
        max_interference=tuple(2 * len(group) - 1 for group in limited),
        receivers=tuple(map(tuple, receivers)),
        limit_exposure=tuple(tuple(2 * (j in group) for j in bidders) for group in limited),
    )


def _smallest(groups: Iterable[Collection[int]]) -> list[frozenset[int]]:
    distinct = sorted({frozenset(group) for group in groups}, key=lambda g: (len(g), sorted(g)))
    return [group for group in distinct if not any(other < group for other in distinct)]
