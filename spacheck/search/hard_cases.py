"""What makes a market of some kind hard: worth a mention in a pass, or an excuse for rounding."""

from collections.abc import Hashable
from typing import Generic

from spacheck.core.context_values import numbers_in
from spacheck.core.market import M
from spacheck.core.numbers import is_short_binary
from spacheck.core.report_forms import highest


class HardCases(Generic[M]):
    def situations(self, market: M) -> set[str]:
        """A pass says how often it met each of these."""
        offers = market.offers
        found = {"tied offers"} if len(set(offers)) < len(offers) else set()
        return (
            found | {"amounts near 2^53"}
            if max(map(highest, offers), default=0) >= 2**52
            else found
        )

    def has_room(self, market: M, bidder: int) -> bool:
        """Whether it could win, were it alone. If not, its losing shows no competition."""
        return True

    def rounding_could_decide(self, market: M) -> bool:
        """Whether a target that adds up the terms in floats may err on what is feasible."""
        return False

    def rounding_could_part(self, market: M) -> bool:
        """Whether two such targets may differ, each with its own formula, and both be right."""
        return False

    def exact_rank(self, market: M, bidder: int, rounds_terms: bool) -> Hashable:
        """Equal for bidders whose ranks are equal in any arithmetic, not just within rounding."""
        numbers = numbers_in([row[bidder] for row in market.attributes.values()])
        inexact = (x for x in numbers if x != x or abs(x) >= 1e300 or not is_short_binary(x))
        return market.offers[bidder], tuple(inexact)
