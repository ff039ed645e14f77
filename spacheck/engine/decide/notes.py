"""What a result says beside its verdict: what was covered, and what was left out."""

import re
from collections.abc import Iterator

from spacheck.core.evidence import Estimated, Searched, Violation
from spacheck.core.numbers import counted
from spacheck.core.report_forms import highest
from spacheck.core.result import Counterexample
from spacheck.core.scope import SearchScope

_SPEAKS_OF_A_CAP = re.compile(r"too many|at most|more than \d+ bid|is full", re.IGNORECASE)
CUT_SHORT = "Shrinking was cut short. A `check` with more time may find a simpler case."


def search_scope(searched: Searched, violation: Violation | None) -> SearchScope:
    coverage = searched.coverage
    scope = SearchScope(
        markets=coverage.markets,
        bidders=coverage.most_bidders,
        channels=coverage.most_channels or None,
        range=searched.range,
        seed=searched.seed,
        exhaustive_tiny_markets=coverage.tiny_markets,
        contested_markets=coverage.contested,
        lies=coverage.deviations.get(searched.claim.property, coverage.pairs),
        optimum=violation.optimum if violation else {},
        situations=dict(sorted(coverage.situations.items(), key=lambda row: (-row[1], row[0]))),
    )
    if searched.claim.good == "item" and coverage.most_channels:
        scope["channels"], scope["items"] = None, coverage.most_channels
    if not scope["optimum"]:
        del scope["optimum"]
    if searched.market_bidders is not None:
        scope["market_bidders"] = searched.market_bidders
    if searched.own_markets:
        scope["own_markets"] = searched.own_markets
        scope["own_markets_reached"] = len(searched.reached)
    return scope


def notes_on_violation(violation: Violation) -> tuple[str, ...]:
    notes = ["The solver found this one."] if violation.by_solver else []
    notes += [f"Cut down from the market in {violation.place}."] if violation.place else []
    example = violation.example
    if not (
        violation.shrunk and all(e.shrunk for e in (example, example.also, example.worst) if e)
    ):
        notes.append(CUT_SHORT)
    else:
        notes += _what_to_declare(example)
    if survey := violation.optimum:
        notes.append(
            f"Against the exact optimum on {survey['markets']} small, hard markets: welfare is "
            f"{survey['mean_welfare']:.1%} on average and {survey['least_welfare']:.1%} at worst; "
            f"winners are {survey['mean_winners']:.1%} and {survey['least_winners']:.1%}."
        )
    return tuple(notes)


def _what_to_declare(example: Counterexample) -> Iterator[str]:
    """A fault may need more bidders, or a larger offer, than the target is meant to get."""
    market, failure = example.market, example.failure
    side = max(market.buyers, market.size - market.buyers)
    if failure and (side > 13 or (side > 2 and _SPEAKS_OF_A_CAP.search(failure.message))):
        yield (
            f"It takes {side:,} bidders to fail. If that cap is meant, declare it: "
            f"--set bidders=1..{side - 1}."
        )
    amounts = (highest(report) for each in example.case.markets for report in each.offers)
    if (largest := max(amounts, default=0)) > 10**7:
        yield f"It has an offer of {float(largest):.2g}. If none can be so large, declare `range`."


def notes_on_estimate(estimated: Estimated) -> tuple[str, ...]:
    markets = counted(estimated.markets, "market")
    text = f"{estimated.claim.property}: {estimated.summary} That is over {markets}"
    if chance := estimated.chance_of_error:
        return (f"{text} of {estimated.population}. A false alarm has a chance of {chance:g}.",)
    return (f"{text} of your own.",)


def notes_on_pass(searched: Searched, invalid: bool) -> tuple[str, ...]:
    claim, coverage, notes = searched.claim, searched.coverage, list(searched.limits)
    if coverage.priced < coverage.answered and (claim.about_money or claim.property == "agrees"):
        unpriced = counted(coverage.answered - coverage.priced, "answer")
        notes.append(f"Payments were None, and so not judged, in {unpriced}.")
    if searched.ended_by == "time":
        notes.append("Time ended the search, so another machine may cover more or less.")
    if searched.slow_from is not None:
        notes.append(f"Calls grew slow, so some markets stopped at {searched.slow_from:,} bidders.")
    if invalid:
        notes.append("The other claims were judged only on markets that the target answers.")
    elif searched.incident:
        notes.append(f"One call {searched.incident.message}, but did not when it was tried again.")
    if claim.compares_runs and claim.about_money and coverage.forgiven:
        notes.append(f"Gains of up to {coverage.forgiven:.2g} were put down to rounding.")
    if searched.excused and claim.needs_repeatable_answers:
        suspects = counted(searched.excused, "suspected fault")
        notes.append(f"Dismissed {suspects} that only a tie or float rounding had caused.")
    return (*notes, *searched.caveats)
