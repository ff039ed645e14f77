"""What the test of a claim about a mean comes to."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import significant
from spacheck.core.result import Counterexample
from spacheck.measuring.population import Population
from spacheck.measuring.sequential import Tested
from spacheck.search.randomness import FALSE_ALARM

_HIGH = 0.999  # A share of a prior that has no highest value.


class Unjudged(Exception):
    def __init__(self, reason: str, *, skipped: bool = False) -> None:
        super().__init__(reason)
        self.skipped = skipped  # The claim has no meaning, as opposed to no answer.


class Finding(NamedTuple):
    tested: Tested  # Of the excess over what the claim allows.
    summary: str
    sold: bool  # Whether anybody ever won.
    example: Counterexample | None = None
    untried: tuple[str, ...] = ()


def stake_under(population: Population, markets: Iterable[Market]) -> float:
    """A high value under the prior, or in these markets. A rare run may cost that much."""
    amounts = [0.0]
    for market in markets:
        amounts.append(float(population.valuation.magnitude(market)))
        for bidder in range(market.size if population.declarations.prior else 0):
            prior = population.prior_of(market, bidder)
            high = prior.quantile(1 if prior.is_bounded else _HIGH)
            amounts.append(float(population.valuation.offers.clip(high)))
    return max(amounts)


def with_interval(
    example: Counterexample, result: Tested, subject: str, allowed: float = 0
) -> Counterexample:
    """`result` is of the excess over what is `allowed`."""
    ends = (result.mean + allowed + sign * result.doubt for sign in (-1, 1))
    low, high = (significant(end, 3) for end in ends)
    evidence = (
        f"One of {result.runs:,} markets of the prior is shown. {subject} is between {low:g} and "
        f"{high:g}, but for a chance of {FALSE_ALARM:g} (an empirical Bernstein bound, taking no "
        "run to be more extreme than those seen or than the values at stake)."
    )
    return replace(example, interval=(low, high), evidence=evidence)
