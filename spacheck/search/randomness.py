"""Evidence against a target that declares randomness, where one pair of runs shows nothing."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from spacheck.core.case import Case, Trial
from spacheck.core.market import Market
from spacheck.core.numbers import Number, show, significant
from spacheck.core.valuation import BidOutcome
from spacheck.properties.base import BidProperty
from spacheck.properties.constraints import Breach
from spacheck.search.runner import Runner

Weighed = tuple[Trial, Breach, str]

_TIE_RUNS = 120
FALSE_ALARM = 1e-9
# After each number of paired runs: the standard errors above zero that it takes to go on.
_STAGES = ((60, 1.5), (400, 2.5), (1600, 3.0), (6400, 4.0), (25_600, 6.0))
# No verdict on fewer: a rare and large payment may be just what makes the lottery truthful.
FEWEST_RUNS = 6400
_RUNS_FOR_SHRINKING = 400


def _samples(
    runner: Runner, judged: BidProperty, case: Case, first: int = 1000
) -> Iterator[tuple[Trial, BidOutcome, BidOutcome]]:
    """Ends if the target fails. The seeds are not those that raised the suspicion."""
    for draw in range(first, 2**32):
        trial = runner.trial(case._replace(seed=(case.seed + draw) % 2**32))
        if (points := judged.points(trial)) is None:
            return
        yield trial._replace(case=case), *points


def despite_ties(runner: Runner, judged: BidProperty, case: Case, quick: bool) -> Weighed | None:
    """The other bid often does what the honest one never does, however the ties fall."""
    market, bidder = case.market, case.bidders[0]
    honest: dict[BidOutcome, Trial] = {}
    other: dict[BidOutcome, Trial] = {}
    counts: Counter[BidOutcome] = Counter()
    runs = _TIE_RUNS // 4 if quick else _TIE_RUNS

    def damning() -> list[BidOutcome]:
        return [p for p in other if all(judged.breached(market, bidder, h, p) for h in honest)]

    for done, (trial, mine, theirs) in enumerate(_samples(runner, judged, case), 1):
        honest.setdefault(mine, trial)
        other.setdefault(theirs, trial)
        counts[theirs] += 1
        if done == runs or (done % 10 == 0 and not damning()):
            break
    else:
        return None
    found = damning()
    hits = sum(counts[point] for point in found)
    if hits < runs // 4:  # Rarer, and the honest bid may get it too in a tie not yet seen.
        return None
    lie = max(found, key=counts.__getitem__)
    best = min(honest, key=lambda point: judged.margin(point, lie, market.is_seller(bidder)))
    trial = honest[best]._replace(deviation_outcome=other[lie].deviation_outcome)
    evidence = (
        f"No tie-break explains it: this came up in {hits} of {runs} runs, and holds against the "
        f"best of {runs} honest runs."
    )
    return trial, judged.explain(market, bidder, best, lie), evidence


def in_expectation(runner: Runner, judged: BidProperty, case: Case, quick: bool) -> Weighed | None:
    market, bidder = case.market, case.bidders[0]
    seller, most = market.is_seller(bidder), lump(runner, market, bidder)
    # Shrinking picks the case that looks best on its seeds, so the verdict needs other ones.
    source = _samples(runner, judged, case, 2**30 if quick else 1000)
    samples: list[tuple[Trial, BidOutcome, BidOutcome]] = []
    for runs, promise in _STAGES:
        samples += islice(source, runs - len(samples))
        if len(samples) < runs:
            return None
        sides = [s[1] for s in samples], [s[2] for s in samples]
        honest, other = map(judged.mean, sides)
        if judged.premise(honest, other, seller) <= 0:
            return None
        columns = zip(*(judged.margins(mine, theirs, seller) for _, mine, theirs in samples))
        margins = max(([float(x) for x in column] for column in columns), key=math.fsum)
        mean, stake = statistics.fmean(margins), judged.stake(honest, [*sides[0], *sides[1]], most)
        clear = mean - float(judged.slack(market, honest, other))
        # Go on only while the gain stands out, and is one that the last stage could confirm.
        noise = promise * _deviation(margins) / math.sqrt(runs)
        if clear <= max(noise, _bernstein(margins, stake, _STAGES[-1][0])):
            return None
        doubt = _bernstein(margins, stake, runs)
        sure = runs >= FEWEST_RUNS and clear > doubt
        likely = runs >= _RUNS_FOR_SHRINKING and clear > 2 * _bernstein(margins, stake, FEWEST_RUNS)
        if sure or (quick and likely):
            breach = judged.explain(market, bidder, *(judged.mean(side, 4) for side in sides))
            text = f"On average: {breach.explanation}"
            return samples[0][0], breach._replace(explanation=text), _evidence(runs, mean - doubt)
    return None


def _evidence(runs: int, least: float) -> str:
    return (
        f"These are means of {runs:,} paired runs; one run is shown. The true margin is "
        f"{show(significant(least, 3))} or more, but for a chance of {FALSE_ALARM:g} (an "
        "empirical Bernstein bound, taking no run to be more extreme than those seen or than the "
        "amounts at stake)."
    )


def _deviation(values: list[float]) -> float:
    mean = statistics.fmean(values)
    return math.sqrt(math.fsum((x - mean) ** 2 for x in values) / (len(values) - 1))


def lump(runner: Runner, market: Market, bidder: int) -> Number:
    """What a bidder that was never seen to win might win. All may pay for a very small chance."""
    declared = runner.declarations
    supply = None if runner.valuation.has_items else market.limit(declared.supply)
    return market.demand(bidder, declared) or supply or 1


def _bernstein(margins: list[float], stake: float, runs: int) -> float:
    width = max(stake, max(margins) - min(margins))
    return bernstein(_deviation(margins), width, runs, len(_STAGES))


def bernstein(deviation: float, width: float, runs: int, looks: int) -> float:
    """How far the true mean can lie below the sample's (Maurer and Pontil, 2009, Theorem 4)."""
    log = math.log(2 * looks / FALSE_ALARM)
    return deviation * math.sqrt(2 * log / runs) + 7 * width * log / (3 * (runs - 1))
