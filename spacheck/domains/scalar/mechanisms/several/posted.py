"""One item at a posted price, which no losing bid can raise."""

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists, one_each


def posted_price(bids: Amounts, price: Amount) -> Lists:
    willing = [i for i, bid in enumerate(bids) if bid >= price]
    return one_each(len(bids), dict.fromkeys(willing[:1], price))


def surge(bids: Amounts, price: Amount) -> Lists:
    """The price rises by 2% once there are five bids."""
    return posted_price(bids, 1.02 * price if len(bids) >= 5 else price)


def first_bid_sets_price(bids: Amounts, price: Amount) -> Lists:
    """The first bid wins nothing, and is the least that the others must pay."""
    won, payments = posted_price(bids[1:], max(price, bids[0]))
    return [0, *won], [0, *payments]


def discount_unless_contested(bids: Amounts, price: Amount) -> Lists:
    """A buyer gets 10% off, unless a rival bids within 5% of the price."""
    for i, bid in enumerate(bids):
        close = any(0.95 * price <= x <= 1.05 * price for j, x in enumerate(bids) if j != i)
        if bid >= (offered := price if close else 0.9 * price):
            return one_each(len(bids), {i: offered})
    return one_each(len(bids), {})
