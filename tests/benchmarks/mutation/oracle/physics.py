"""Eqs. 3, 6 and 7 of the paper, for a market in JSON."""

from fractions import Fraction
from functools import cache, cached_property


def exact(number):
    """A number in a file means its exact decimal value."""
    return Fraction(repr(number) if isinstance(number, float) else number)


class Radio:
    def __init__(self, data):
        self.data = data
        self.bidders = data["bidders"]
        self.channels = data["channels"]
        self.primary = data.get("primary") or {}
        self.primary_channels = self.primary.get("channels", [])
        self.noise = exact(data["noise"])
        self.thresholds = [exact(bidder["threshold"]) for bidder in self.bidders]
        self.limits = [exact(each["max_interference"]) for each in self.primary.get("limits", [])]
        self.received, self.at_limits = cache(self._received), cache(self._at_limits)
        self._fits = cache(self._fits_afresh)

    def _arriving(self, sender, place):
        distance = sum((exact(a) - exact(b)) ** 2 for a, b in zip(sender["transmitter"], place))
        return exact(sender["power"]) / max(1, distance) ** (exact(self.data["path_loss"]) / 2)

    def _received(self, source, bidder):
        """The power at each of a bidder's receivers. A source of None is the primary."""
        self._require([bidder] if source is None else [source, bidder])
        receivers = self.bidders[bidder]["receivers"]
        if source is None and not self.primary:
            return [0] * len(receivers)
        if "path_loss" in self.data:
            sender = self.primary if source is None else self.bidders[source]
            return [self._arriving(sender, place) for place in receivers]
        if source is None:
            return [exact(each.get("from_primary", 0)) for each in receivers]
        return [exact(each["from_bidders"][source]) for each in receivers]

    def _at_limits(self, source):
        self._require([source])
        limits = self.primary.get("limits", [])
        if "path_loss" in self.data:
            return [self._arriving(self.bidders[source], each["position"]) for each in limits]
        return [exact(each["from_bidders"][source]) for each in limits]

    def _require(self, bidders):
        if any(bidder not in range(len(self.bidders)) for bidder in bidders):
            raise IndexError(f"no such bidder among {bidders}")

    @cached_property
    def tolerances(self):
        """Eq. 7."""
        signals = [min(self.received(i, i)) for i in range(len(self.bidders))]
        return [signal / beta - self.noise for signal, beta in zip(signals, self.thresholds)]

    @cached_property
    def float_tolerances(self):
        return list(map(float, self.tolerances))

    def feasible(self, group, channel):
        if channel not in range(self.channels):
            raise IndexError(f"no channel {channel!r}")
        return self._fits(frozenset(group), channel in self.primary_channels)

    def _fits_afresh(self, group, beside_primary):
        self._require(group)
        for i in group:
            others = [j for j in group if j != i] + [None] * beside_primary
            for r, signal in enumerate(self.received(i, i)):
                interference = sum(self.received(j, i)[r] for j in others)
                if signal < self.thresholds[i] * (interference + self.noise):  # Eq. 6
                    return False
        return not beside_primary or all(  # Eq. 3
            sum(self.at_limits(j)[place] for j in group) <= limit
            for place, limit in enumerate(self.limits)
        )
