"""Seeded markets of the kind in Section VI of the paper."""

import numpy as np

from spacheck.core.market import default_ids
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.fast.sites import Sites


def paper_market(size, seed, *, longest=5000, side=100_000, channels=10):
    """Sites, bids and demands. The primary has half the channels, and a limit at its receiver."""
    random = np.random.default_rng([size, seed])
    transmitters = np.vstack([random.uniform(0, side, (size, 2)), [side / 2, side / 2]])
    lengths = random.uniform(1000, longest, size + 1)
    angles = random.uniform(0, 2 * np.pi, size + 1)
    receivers = transmitters + (lengths * [np.cos(angles), np.sin(angles)]).T
    sites = Sites(
        channels=channels,
        path_loss=4,
        noise=1e-16,
        transmitters=transmitters[:-1],
        receivers=receivers[:-1],
        powers=20,
        thresholds=16,
        primary_transmitter=transmitters[-1],
        primary_power=20,
        primary_channels=range(channels // 2),
        limit_positions=receivers[-1:],
        max_interference=20 / lengths[-1] ** 4 / 16 - 1e-16,
    )
    return sites, 100 - random.uniform(0, 100, size), random.integers(1, 4, size)


def as_market(sites, bids, demands):
    ids = default_ids(len(bids))
    return SpectrumMarket(sites.network(), tuple(bids.tolist()), tuple(demands.tolist()), ids)
