"""What the reader of a `passed` or a `proved` might think was covered, and was not."""

import itertools
import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from spacheck.core.evidence import Claim, Estimated, Evidence, Proof, Reviewed, Searched
from spacheck.core.numbers import Number, counted
from spacheck.core.scope import ProofScope
from spacheck.engine.decide.logs import left_out_of
from spacheck.engine.decide.rules import Ruling

_MOST_SPANS = 8  # Of lines in one file.


def untried(claim: Claim, ruling: Ruling, evidence: Sequence[Evidence]) -> tuple[str, ...]:
    if ruling.verdict not in ("passed", "proved"):
        return ()
    own = [fact for fact in evidence if fact.claim.property == claim.property]
    searches = [f for f in own if isinstance(f, Searched) and f.source.phase == "search"]
    priced = any(isinstance(fact, Searched) and fact.coverage.priced for fact in evidence)
    always = (*claim.untried_if_unpriced * (not priced), *claim.untried)
    if "subject" in ruling.scope:
        return (*always, *_beyond_proof(claim, ruling.scope))
    if means := [fact for fact in own if isinstance(fact, Estimated)]:
        slight = dict.fromkeys(phrase for fact in means for phrase in fact.untried)
        return (*always, "markets other than those of the mean", *slight)
    if not searches:
        logs = (fact for fact in own if isinstance(fact, Reviewed))
        left_out = (each for log in logs for each in left_out_of(log))
        return (*left_out, *claim.unheld, "any other market")
    # An audit that falls short of a proof keeps its pass.
    gave_up = ["a proof, which the solver could not give"] * any(
        isinstance(fact, Proof) for fact in own
    )
    return tuple(dict.fromkeys([*always, *_beyond_searches(claim, searches), *gave_up]))


def _larger(claim: Claim, bidders: int | None, channels: int | None) -> Iterator[str]:
    """Nothing is missing above a bound that the target itself declares."""
    if bidders is not None and bidders < (claim.most_bidders or math.inf):
        yield f"more than {counted(bidders, 'bidder')}"
    if channels and channels < (claim.most_channels or math.inf):
        yield f"more than {counted(channels, claim.good)}"


def _beyond_proof(claim: Claim, scope: ProofScope) -> Iterator[str]:
    bidders, channels = (None if n == "any" else n for n in (scope["bidders"], scope["channels"]))
    yield from _larger(claim, bidders, channels)
    if isinstance(sampled := scope["topologies"], int):
        yield f"topologies other than the {sampled} sampled"
    if scope["subject"] == "model":
        yield "the code itself, but for a comparison on sample markets"
    yield "rounding and overflow in floats"


def _beyond_searches(claim: Claim, searches: list[Searched]) -> Iterator[str]:
    """What one search left out, another may have reached."""
    seen = [searched.coverage for searched in searches]
    # A market that was only run as it stands shows nothing of a claim about lies.
    lies = claim.compares_runs
    bidders = max(c.most_bidders_with_lies if lies else c.most_bidders for c in seen)
    largest = max(c.largest_offer_with_lies if lies else c.largest_offer for c in seen)
    channels, highest = max(c.most_channels for c in seen), searches[0].range[1]
    if all(searched.market_bidders is not None for searched in searches):
        yield "markets other than parts of yours"
    for searched in searches:
        if (total := searched.own_markets) and (missed := total - len(searched.reached)):
            yield f"{missed:,} of your {total:,} markets"
    yield from _larger(claim, bidders, channels)
    if highest is None or largest < 0.999 * Fraction(highest):
        yield f"offers above {_rounded_up(largest)}"
    for file, lines in seen[0].unreached.items():
        if never := sorted(set(lines).intersection(*(c.unreached.get(file, ()) for c in seen))):
            yield f"line{'s' * (len(never) > 1)} {_spans(never)} of {file}, which never ran"
    yield from (searched.no_solver for searched in searches if searched.no_solver)


def _rounded_up(amount: Number) -> str:
    """So that the phrase is true of the digits shown."""
    digits = Context(prec=3, rounding=ROUND_CEILING).create_decimal(str(float(amount))).normalize()
    return f"{digits:,f}" if 1e-4 < digits < 1e12 else f"{digits:g}"


def _spans(lines: list[int]) -> str:
    runs = itertools.groupby(enumerate(lines), lambda pair: pair[1] - pair[0])
    groups = [[line for _, line in run] for _, run in runs]
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in groups]
    return ", ".join(spans[:_MOST_SPANS]) + " and more" * (len(spans) > _MOST_SPANS)
