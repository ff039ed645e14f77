"""From a market to the kernels' tables, and from their results to an outcome."""

import numpy as np
from numpy.typing import ArrayLike

from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.files import MAX_CHANNELS
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.fast.dense import serving as dense
from spacheck.domains.spectrum.mechanisms.fast.limits import is_sparse
from spacheck.domains.spectrum.mechanisms.fast.radio import GeometricRadio, Radio, radio_of
from spacheck.domains.spectrum.mechanisms.fast.scores import Scores
from spacheck.domains.spectrum.mechanisms.fast.sites import (
    ArrayOutcome,
    CheckedSites,
    Sites,
    numbers,
    whole_numbers,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse import serving as sparse
from spacheck.domains.spectrum.mechanisms.fast.tables import Flags, Integers, Queue
from spacheck.errors import SpacheckError


def clear_market(market: SpectrumMarket, partial: bool) -> Outcome:
    if market.heterogeneous:
        raise SpacheckError(
            "the fast engine takes one bid from each bidder, not one for each channel"
        )
    radio = radio_of(market.network)
    scores = Scores(radio, np.array(market.bids, float), market.bids.__getitem__)
    taken, rivals = serve(radio, scores.ranking(), np.array(market.demands, np.int64), partial)
    channels: list[list[int]] = [[] for _ in market.bids]
    for bidder, channel in np.argwhere(taken).tolist():
        channels[bidder].append(channel)
    set_by: list[list[int]] = [[] for _ in market.bids]
    for bidder in np.flatnonzero(rivals[:, 0] >= 0).tolist():
        if scores.is_priced(bidder):
            set_by[bidder] = [q for q in rivals[bidder].tolist() if q >= 0]
    payments = tuple(scores.payments(rivals).tolist())
    return Outcome(tuple(map(len, channels)), payments, tuple(map(tuple, channels)), None, set_by)


def clear_sites(sites: Sites, bids: ArrayLike, demands: ArrayLike, partial: bool) -> ArrayOutcome:
    radio = GeometricRadio(CheckedSites(sites), sites.network)
    offers = numbers(bids, "bids", len(radio.counts), 0, 1e100)
    wanted = whole_numbers(demands, "demands", len(offers), 1, MAX_CHANNELS)
    scores = Scores(radio, offers, offers.item)
    taken, rivals = serve(radio, scores.ranking(), wanted, partial)
    return ArrayOutcome(taken, scores.payments(rivals))


def serve(
    radio: Radio, order: Integers, demands: Integers, partial: bool
) -> tuple[Flags, Integers]:
    """Each bidder's channels as a row of flags, and its critical rivals, padded with -1."""
    most = min(len(radio.shared), demands.max(initial=1))
    taken = np.zeros((len(demands), len(radio.shared)), np.bool_)
    rivals = np.full((len(demands), most), -1, np.int64)
    if len(order) == 0:
        return taken, rivals
    queue, critical = queue_of(radio, order, demands, partial), rivals[: len(order)].copy()
    sizes = len(demands), len(radio.allowed), len(radio.shared)
    if isinstance(radio, GeometricRadio) and is_sparse(*sizes):
        taken[order] = sparse.serve(radio, queue, critical)
    else:
        taken[order] = dense.serve(radio, queue, critical)
    rivals[order] = np.append(order, -1)[critical]
    return taken, rivals


def queue_of(radio: Radio, order: Integers, demands: Integers, partial: bool) -> Queue:
    counts = radio.counts[order]
    first = np.zeros(len(order) + 1, np.uint32)
    first[1:] = np.cumsum(counts)
    ranks = np.repeat(np.arange(len(order)), counts)
    receivers = (radio.starts[order] - first[:-1])[ranks] + np.arange(len(ranks))
    places = np.concatenate([receivers, np.arange(len(radio.owners), len(radio.allowed))])
    return Queue(order, places, first, ranks, demands[order], bool(partial))
