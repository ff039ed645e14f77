"""Buying from sellers with supply curves. What they do not cover costs `cap` a unit."""

from collections.abc import Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import Lists

Curves = Sequence[Sequence[tuple[Amount, Amount]]]
Steps = list[tuple[Amount, int, Amount]]  # A price, a seller and a quantity.


def dispatch(asks: Curves, demand: Amount, cap: Amount) -> tuple[list[Amount], Steps]:
    """What each seller sells, cheapest steps first, and what is left of the steps."""
    steps = [(price, i, size) for i, ask in enumerate(asks) for price, size in ask if price <= cap]
    sold: list[Amount] = [0] * len(asks)
    spare = []
    for price, i, size in sorted(steps):
        taken = min(size, demand)
        sold[i] += taken
        demand -= taken
        if taken < size:
            spare.append((price, i, size - taken))
    return sold, spare


def cost_of_replacing(seller: int, quantity: Amount, spare: Steps, cap: Amount) -> Amount:
    cost = 0
    for price, i, size in spare if quantity else ():
        if i != seller:
            taken = min(size, quantity)
            cost += price * taken
            quantity -= taken
    return cost + quantity * cap


def paid_by_replacement(sold: list[Amount], spare: Steps, cap: Amount) -> Lists:
    return sold, [cost_of_replacing(i, quantity, spare, cap) for i, quantity in enumerate(sold)]


def supply_curve_vcg(asks: Curves, demand: Amount, cap: Amount) -> Lists:
    sold, spare = dispatch(asks, demand, cap)
    return paid_by_replacement(sold, spare, cap)


def pay_as_clear(asks: Curves, demand: Amount, cap: Amount) -> Lists:
    """Every unit is paid the price of the first one left, so a seller gains by withholding."""
    sold, spare = dispatch(asks, demand, cap)
    return sold, [quantity * (spare[0][0] if spare else cap) for quantity in sold]


def whole_step_spare(asks: Curves, demand: Amount, cap: Amount) -> Lists:
    """A step that is sold in part still counts in full as a replacement."""
    sold, spare = dispatch(asks, demand, cap)
    return paid_by_replacement(sold, [(p, i, dict(asks[i])[p]) for p, i, _ in spare], cap)


def one_spare_step_each(asks: Curves, demand: Amount, cap: Amount) -> Lists:
    """Spare steps are kept by seller, so only the dearest of each remains."""
    sold, spare = dispatch(asks, demand, cap)
    by_seller = {step[1]: step for step in spare}
    return paid_by_replacement(sold, sorted(by_seller.values()), cap)
