"""Items whose values add up."""

from collections.abc import Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists, highest_first

Sale = tuple[int, int, Amount]  # An item, its winner and its price.


def sales(bids: Sequence[Amounts], reserve: Amount) -> list[Sale]:
    sold = []
    for item, values in enumerate(zip(*bids)):
        best, *rest = highest_first(values)
        if values[best] >= reserve:
            sold.append((item, best, max([reserve, *(values[i] for i in rest)])))
    return sold


def settle(bids: Sequence[Amounts], sold: Sequence[Sale]) -> Lists:
    awards = [[0] * len(bid) for bid in bids]
    payments: list[Amount] = [0] * len(bids)
    for item, winner, price in sold:
        awards[winner][item] = 1
        payments[winner] += price
    return awards, payments


def item_by_item(bids: Sequence[Amounts], reserve: Amount = 0) -> Lists:
    return settle(bids, sales(bids, reserve))


def one_runner_up(bids: Sequence[Amounts], reserve: Amount = 0) -> Lists:
    """The rival with the highest total sets the price of every item."""
    by_total = highest_first(list(map(sum, bids)))
    sold = []
    for item, winner, _ in sales(bids, reserve):
        rivals = [i for i in by_total[:2] if i != winner]
        sold.append((item, winner, max([reserve, *(bids[i][item] for i in rivals[:1])])))
    return settle(bids, sold)


def stale_price(bids: Sequence[Amounts], reserve: Amount = 0) -> Lists:
    """The running second price is not reset between items."""
    sold, highest = [], reserve
    for item, winner, price in sales(bids, reserve):
        highest = max(highest, price)
        sold.append((item, winner, highest))
    return settle(bids, sold)


def volume_discount(bids: Sequence[Amounts], reserve: Amount = 0) -> Lists:
    """The winner of three items or more gets 1% off."""
    awards, payments = item_by_item(bids, reserve)
    return awards, [0.99 * paid if sum(won) >= 3 else paid for won, paid in zip(awards, payments)]
