"""The diagnosis for a lottery, in which a chance stands for a quantity and a mean for a payment."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

from spacheck.core.diagnosis import Diagnosis
from spacheck.core.numbers import Amount, show, significant
from spacheck.core.one_number import tying_offers
from spacheck.core.rng import SeededRng
from spacheck.core.valuation import BidOutcome
from spacheck.properties.wording import words_for
from spacheck.repair.diagnosis.subject import Subject

_STAGES = (500, 2000, 8000, 24_000)  # Seeds.
_SEEDS_FOR_A_DIP = 1000
_STRATA = 4
_ERRORS = 4  # Standard errors in a margin.
_ERRORS_FOR_A_DIP = 5  # More, as it is the best of many pairs.
_APART = 2**29  # From the seeds on which the counterexample was chosen and confirmed.


class Unanswered(Exception):
    pass


class Mean(NamedTuple):
    value: float
    error: float

    @classmethod
    def of(cls, samples: list[float]) -> "Mean":
        """The error allows for one draw, as large as any, that has not come up yet."""
        count, mean = len(samples), statistics.fmean(samples)
        spread = math.sqrt(math.fsum((x - mean) ** 2 for x in samples)) / count
        return cls(mean, math.hypot(spread, (max(samples) - min(samples)) / count))


def diagnose(subject: Subject) -> Diagnosis | None:
    try:
        return _by_chances(subject) or _by_prices(subject)
    except Unanswered:
        return None


def _point(subject: Subject, offer: Amount, draw: int) -> BidOutcome:
    seed = (subject.example.seed + _APART + draw) % 2**32
    if (point := replace(subject.asking, seed=seed).point(offer)) is None:
        raise Unanswered
    return point


def _by_chances(subject: Subject) -> Diagnosis | None:
    """If a better offer gets less, on average over the same seeds."""
    market, offers = subject.example.market, subject.runner.valuation.offers
    own = [point.bid for point in subject.points]
    levels = [*own, *tying_offers(market, subject.bidder)[:3]]
    ladder = {*own, *(offers.clip(significant(x * k, 2)) for x in levels for k in (0.5, 1.2, 4))}
    far = {offers.low, offers.clip(significant(30 * max(levels), 1)), offers.ceiling(market)}
    chances = {}
    for offer in sorted(ladder | far, reverse=subject.seller):
        try:
            points = [_point(subject, offer, draw) for draw in range(_SEEDS_FOR_A_DIP)]
            chances[offer] = list(map(subject.units, points))
        except Unanswered:
            if offer in ladder:  # Many rules have no answer at an end, as for bids that sum to 0.
                raise
    dips = []
    for worse, better in combinations(chances, 2):
        fall = Mean.of([float(a - b) for a, b in zip(chances[worse], chances[better])])
        if fall.value > _ERRORS_FOR_A_DIP * fall.error + 1e-9:
            dips.append((fall.value, worse, better))
    if not dips:
        return None
    _, worse, better = max(dips)
    more, less = (_about(statistics.fmean(chances[offer])) for offer in (worse, better))
    words = words_for(market, subject.bidder)
    return subject.misallocated(
        f"on average, {subject.name} {words.gets} about {more} by {words.offering} {show(worse)}, "
        f"but {less} by {words.offering} {show(better)}",
        (worse, better),
    )


def _by_prices(subject: Subject) -> Diagnosis | None:
    """Samples until a run's mean payment stands well apart from Myerson's."""
    streams = [_samples(subject, point.bid) for point in subject.points]
    rows: list[list[tuple[float, float]]] = [[] for _ in streams]
    run = None
    for stage, seeds in enumerate(_STAGES):
        # The last stage is long, and is spent on the one run that will be told.
        for k in [run] if run is not None and stage == len(_STAGES) - 1 else range(len(rows)):
            rows[k] += (next(streams[k]) for _ in range(seeds - len(rows[k])))
        excess = [Mean.of([paid - due for paid, due in row]) for row in rows]
        run = subject.wrong_run([each.value for each in excess])
        if subject.example.myerson:  # Its two runs are the ends of a span, and neither is a lie.
            run = max(range(len(rows)), key=lambda k: abs(excess[k].value))
        if run is not None and abs(excess[run].value) > 2 * _ERRORS * excess[run].error:
            break
    if run is None or abs(excess[run].value) <= _ERRORS * excess[run].error:
        return None
    paid, due = (Mean.of(list(column)) for column in zip(*rows[run]))
    words = words_for(subject.example.market, subject.bidder)
    margin = significant(_ERRORS * due.error, 2)
    doubt = f", give or take {show(margin)}" if margin else ""
    sentence = (
        f"{words.offering} {show(subject.points[run].bid)}, {subject.name} {words.pays} "
        f"{_about(paid.value)} on average over {len(rows[run]):,} seeds, but for its chances it "
        f"should {subject.pay} {_about(due.value)}{doubt}."
    )
    found = subject.mispriced(run, significant(due.value, 4), [sentence], margin)
    return replace(found, charged=significant(paid.value, 4))


def _samples(subject: Subject, offer: Amount) -> Iterator[tuple[float, float]]:
    """For each seed, what is paid, and an unbiased estimate of what should be."""
    offers, rng = subject.runner.valuation.offers, SeededRng("chances")
    end = _last_ask(subject, offer) if subject.seller else offers.low
    # A seller's chances may tail off slowly, so its spans grow.
    edges = [offer, end]
    if subject.seller and offers.high is None:
        scale = max(map(abs, subject.example.market.offers)) or 1
        rungs = (offer + scale * 4**k for k in range(30))
        edges = [offer, *(rung for rung in rungs if rung < end), end]
    strata = max(1, _STRATA // (len(edges) - 1))
    for draw in range(_STAGES[-1]):
        own, share, area = _point(subject, offer, draw), rng.between(0, 1), 0.0
        for near, far in pairwise(edges):
            between = (near + (far - near) * (share + k) / strata for k in range(strata))
            won = sum(subject.units(_point(subject, offers.clip(x), draw)) for x in between)
            area += float(far - near) * won / strata
        yield float(own.payment), float(offer * subject.units(own)) + area


def _last_ask(subject: Subject, ask: Amount) -> Amount:
    """The end of the range, or else an ask at which the seller is never seen to sell."""
    offers, market = subject.runner.valuation.offers, subject.example.market
    if offers.high is not None:
        return offers.high
    end = 2 * max(0, ask, *market.offers) or 1
    while any(subject.units(_point(subject, offers.clip(end), draw)) for draw in range(400)):
        if (end := 4 * end) > offers.ceiling(market):
            raise Unanswered
    # A chance that only fades may still be worth much, out where it is too small to be seen.
    if any(subject.units(_point(subject, offers.clip(end), draw)) for draw in range(400, 8000)):
        raise Unanswered
    return end


def _about(amount: float) -> str:
    return show(significant(amount, 3))
