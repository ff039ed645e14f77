"""From a market to the kernels' tables, and from their results to an outcome."""

import numpy as np
from numpy.typing import ArrayLike

from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.files import MAX_CHANNELS
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.fast.close_calls import CloseCalls
from spacheck.domains.spectrum.mechanisms.fast.pricing import allocate_and_price
from spacheck.domains.spectrum.mechanisms.fast.radio import GeometricRadio, Radio, radio_of
from spacheck.domains.spectrum.mechanisms.fast.scores import Scores
from spacheck.domains.spectrum.mechanisms.fast.shares import drop_own_signals, scales, to_shares
from spacheck.domains.spectrum.mechanisms.fast.sites import (
    ArrayOutcome,
    CheckedSites,
    Sites,
    numbers,
    whole_numbers,
)
from spacheck.domains.spectrum.mechanisms.fast.tables import (
    BLOCK,
    FULL,
    HOLDS,
    Auction,
    Flags,
    Floats,
    Indices,
    Integers,
    empty_run,
)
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
    places, first, owner = _lay_out(radio, order)
    scale = scales(radio.allowed[places])
    shares = radio.shares(order, places, scale)
    drop_own_signals(shares, first)
    room = _empty_room(radio, places[: first[-1]], scale)
    # A share has the error of its power and of what the place can bear. The rest is to spare.
    slack = int(3 * radio.error * FULL) + 2
    exact, critical = CloseCalls(radio, order, places), rivals[: len(order)].copy()
    with exact.listening() as address:
        auction = Auction(
            shares, first, owner, demands[order], bool(partial), slack, address, exact.question
        )
        run = empty_run(auction, room, len(radio.allowed) - len(radio.owners), radio.shared)
        allocate_and_price(run, critical)
    taken[order] = run.record.verdicts == HOLDS
    rivals[order] = np.append(order, -1)[critical]
    return taken, rivals


def _lay_out(radio: Radio, order: Integers) -> tuple[Integers, Indices, Indices]:
    """The radio's number for each of the kernels' places; then `first` and `owner` for them."""
    counts = radio.counts[order]
    first = np.zeros(len(order) + 1, np.uint32)
    first[1:] = np.cumsum(counts)
    ranks = np.repeat(np.arange(len(order)), counts)
    receivers = (radio.starts[order] - first[:-1])[ranks] + np.arange(len(ranks))
    limits = np.arange(len(radio.owners), len(radio.allowed))
    padding = np.zeros(-(len(receivers) + len(limits)) % BLOCK, np.int64)
    places = np.concatenate([receivers, limits, padding])
    owner = np.zeros(len(places), np.uint32)
    owner[: len(ranks)] = ranks
    return places, first, owner


def _empty_room(radio: Radio, receivers: Integers, scale: Floats) -> Integers:
    """[channel, place]: the shares that noise and the primary leave."""
    background = np.zeros((2, len(scale)))
    background[:, : len(receivers)] = radio.noise
    background[1, : len(receivers)] += radio.from_primary[receivers]
    room: Integers = FULL - to_shares(background, scale).astype(np.int64)
    return room[radio.shared.astype(np.int64)]
