"""What an allocation is worth, and when two are as good as each other."""

from operator import sub

from spacheck.core.awards import awards_differ
from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.core.outcome import Outcome
from spacheck.core.valuation import Valuation


def valued_parts(valuation: Valuation, market: Market, outcome: Outcome) -> list[Amount]:
    return [valuation.outcome_for(market, outcome, i).valued for i in range(market.size)]


def welfare(valuation: Valuation, market: Market, outcome: Outcome) -> Amount:
    return sum(_shares_of_welfare(valuation, market, outcome))


def _shares_of_welfare(valuation: Valuation, market: Market, outcome: Outcome) -> list[Amount]:
    worths = map(valuation.worth, market.offers, valued_parts(valuation, market, outcome))
    return [-worth if market.is_seller(i) else worth for i, worth in enumerate(worths)]


def is_tie(valuation: Valuation, market: Market, first: Outcome, second: Outcome) -> bool:
    """Whether they are two optima, between which a solver chooses as it likes.

    Where a report is one number, ties can be seen in the reports, and this finds none.
    """
    if valuation.is_scalar:
        return False
    slack, everyone = valuation.quantity_slack(first.quantities), range(market.size)
    pairs = ((valuation.award_of(first, i), valuation.award_of(second, i)) for i in everyone)
    if not any(awards_differ(*pair, slack) for pair in pairs):
        return False
    money = valuation.money_slack(market, ())
    apart = list(map(sub, *(_shares_of_welfare(valuation, market, o) for o in (first, second))))
    if max(map(abs, apart)) > money:
        return bool(abs(sum(apart)) <= money)
    # Nobody minds which award it has, so the choice explains no other price. A price may be off
    # by what an award is worth, and again by where a solver stopped.
    forgiven = valuation.declarations.rounding + 2 * money
    return all(abs(x - y) <= forgiven for x, y in zip(first.payments or (), second.payments or ()))


def serve_alike(valuation: Valuation, market: Market, first: Outcome, second: Outcome) -> bool:
    """Whether they are such a tie, and no bidder has a reason to care which it is."""
    if not is_tie(valuation, market, first, second):
        return False
    slack = valuation.declarations.rounding + valuation.money_slack(market, ())

    def utility(outcome: Outcome, i: int) -> Amount:
        got = valuation.outcome_for(market, outcome, i)
        return valuation.utility(got.bid, got, market.is_seller(i))

    unpriced = first.payments is None and second.payments is None
    everyone = range(market.size)
    return unpriced or all(abs(utility(first, i) - utility(second, i)) <= slack for i in everyone)
