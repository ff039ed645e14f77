"""Random markets as in Section VI-A.

A run's number fixes its bidders, so every mechanism and every point sees the same ones, and a
larger market holds the smaller. Differences are then far less noisy than the figures themselves.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacheck.core.market import default_ids
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.fast.sites import Sites
from spacheck.paper.parameters import Setting

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Draw:
    setting: Setting
    transmitters: Floats  # [bidder, x or y]. The primary is at the origin.
    receivers: Floats  # [bidder, receiver, x or y]
    bids: Floats
    demands: Integers
    shared: Flags  # [channel]: whether the primary uses it.
    limit_positions: Floats
    limit: float

    @property
    def sites(self) -> Sites:
        setting = self.setting
        return Sites(
            channels=setting.channels,
            path_loss=setting.path_loss,
            noise=setting.noise,
            transmitters=self.transmitters,
            receivers=self.receivers.reshape(-1, 2),
            receiver_counts=setting.receivers,
            powers=setting.power,
            thresholds=setting.threshold,
            primary_power=setting.primary_power,
            primary_channels=np.flatnonzero(self.shared),
            limit_positions=self.limit_positions,
            max_interference=self.limit,
        )

    @property
    def market(self) -> SpectrumMarket:
        bids, demands = tuple(self.bids.tolist()), tuple(self.demands.tolist())
        return SpectrumMarket(self.sites.network(), bids, demands, default_ids(len(bids)))

    def arriving(self, starts: Floats, ends: Floats) -> Floats:
        """For each watt that is sent."""
        gains: Floats = squared_distances(starts, ends) ** (-self.setting.path_loss / 2)
        return gains


def squared_distances(starts: Floats, ends: Floats) -> Floats:
    """No distance counts as below 1."""
    across, along = starts[..., 0] - ends[..., 0], starts[..., 1] - ends[..., 1]
    squared: Floats = np.maximum(1.0, across * across + along * along)
    return squared


def draw(setting: Setting, seed: int, run: int) -> Draw:
    def uniform(stream: int, *shape: int) -> Floats:
        # Row by row, so that more bidders leave the first ones as they were.
        return np.random.default_rng([stream, run, seed]).random(shape)

    size, shortest = setting.bidders, setting.shortest_link
    reach, length, turn = uniform(0, 3)
    longest = _between(*setting.longest_link, reach)
    own = uniform(1, size, 4)
    transmitters = (own[:, :2] - 0.5) * setting.side
    ends = np.stack([uniform(2 + r, size, 2) for r in range(setting.receivers)], axis=1)
    links = _polar(shortest + (longest - shortest) * ends[..., 0], ends[..., 1])
    if setting.edges == "inside":
        links[np.abs(transmitters[:, None] + links) > setting.side / 2] *= -1
    primary_link = _between(shortest, longest, length)
    signal = setting.primary_power / max(1.0, primary_link) ** setting.path_loss
    shared = np.arange(setting.channels) < setting.primary_channels
    fewest, most = setting.demand
    return Draw(
        setting=setting,
        transmitters=transmitters,
        receivers=transmitters[:, None] + links,
        bids=setting.highest_value * (1 - own[:, 2]),
        demands=fewest + (own[:, 3] * (most - fewest + 1)).astype(np.int64),
        shared=shared if setting.primary_uses == "first" else shared[::-1],
        limit_positions=_polar(primary_link, turn + np.linspace(0, 1, setting.limits, False)),
        limit=setting.limit_scale * max(0.0, signal / setting.threshold - setting.noise),
    )


def _between(low: float, high: float, share: float) -> float:
    return low + (high - low) * float(share)


def _polar(lengths: Floats | float, turns: Floats) -> Floats:
    angles = 2 * np.pi * turns
    return np.stack([lengths * np.cos(angles), lengths * np.sin(angles)], axis=-1)
