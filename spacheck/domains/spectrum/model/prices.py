"""From the rivals that set a price to a payment, for markets of bounded and of any size."""

from collections.abc import Sequence
from typing import NamedTuple

from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model.terms import (
    ZERO,
    Count,
    Money,
    Truth,
    choose,
    every,
    first_of,
    no,
    some,
    total,
)
from spacheck.domains.spectrum.model.unknowns import Bidder
from spacheck.symbolic.solver import real


class Charge(NamedTuple):
    """One entry in the list of price setters, if it is `due`."""

    due: Truth
    quote: Money


class Bill(NamedTuple):
    amount: Money  # Before the factor and the fees.
    crashes: Truth = False


def first_only(charges: Sequence[Charge]) -> Charge:
    return Charge(some(*(charge.due for charge in charges)), first_of(charges, ZERO))


def for_each_channel(charge: Charge, won: Count) -> list[Charge]:
    return [Charge(every(charge.due, won.at_least(u)), charge.quote) for u in won.units]


def for_losses(rules: Mechanism, losses: Sequence[Charge], won: Count) -> list[Charge]:
    """`losses[u - 1]` is the rival who leaves the bidder fewer than u free channels, if any."""
    needed = won.plus(rules.price.charge == "one-early")
    units = enumerate(losses, 1)
    return [Charge(every(due, needed.at_least(u)), quote) for u, (due, quote) in units][::-1]


def as_charged(rules: Mechanism, critical: Sequence[Charge], won: Count) -> Sequence[Charge]:
    """`critical` is in the order found. With "once-per-rival", it holds no rival twice."""
    whole, charge = rules.admit.demand == "whole", rules.price.charge
    if whole and charge == "once-per-rival":
        return [first_only(critical)]
    if whole or charge == "first-rival":
        return for_each_channel(first_only(critical), won)
    return critical


def bill_for(rules: Mechanism, bidder: Bidder, charges: Sequence[Charge], won: Count) -> Bill:
    quoted = some(*(charge.due for charge in charges))
    crashes = every(rules.price.quote == "unguarded-score", bidder.weightless, quoted)
    charges = [Charge(every(due, no(bidder.weightless)), quote) for due, quote in charges]
    if not (rules.admit.reserve and rules.price.charges_reserve):
        return Bill(total(charges), crashes)
    reserve = real(rules.admit.reserve)
    count = Count.of(charge.due for charge in charges)
    raised = [(due, choose(quote > reserve, quote, reserve)) for due, quote in charges]
    unopposed = [(won.loses(u, count), reserve) for u in won.units]
    return Bill(total([*raised, *unopposed]), crashes)


def own_bid(bid: Money, won: Count) -> Bill:
    return Bill(total(for_each_channel(Charge(True, bid), won)))


def payment_of(rules: Mechanism, bill: Bill, won: Count) -> Money:
    price = rules.price
    as_winner = bill.amount * real(price.factor) + real(price.winner_fee)
    return real(price.entry_fee) + choose(won.at_least(1), as_winner, ZERO)
