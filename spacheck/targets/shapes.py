"""Helpers for adapters: the usual result shapes as (quantities, payments)."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from spacheck.core.numbers import Amount

# The name of a key or an attribute, a position in a tuple, or a function of the record.
Getter = str | int | Callable[[Any], Any]
Lists = tuple[list[Amount], list[Amount]]


def _get(record: Any, getter: Getter) -> Any:
    if callable(getter):
        return getter(record)
    try:
        keyed = isinstance(getter, int) or isinstance(record, Mapping)
        return record[getter] if keyed else getattr(record, str(getter))
    except (LookupError, AttributeError):
        raise ValueError(
            f"the award {record!r} has no {getter!r}. Name its fields with bidder=, quantity= and "
            "price=; quantity=None makes each award one unit"
        ) from None


def from_awards(
    bidders: int | Iterable[Hashable],
    awards: Iterable[Any],
    *,
    bidder: Getter = "bidder",
    quantity: Getter | None = "quantity",
    price: Getter = "price",
    per_unit: bool = False,
) -> Lists:
    """From one record for each award: a dict, an object or a tuple. A bidder may have several.

    `bidders` is their ids in the order of the bids, or their number if the ids are 0, 1, 2...
    With `quantity=None`, each award is one unit. With `per_unit`, prices are for one unit.
    """
    ids = list(range(bidders) if isinstance(bidders, int) else bidders)
    position = {name: index for index, name in enumerate(ids)}
    if len(position) < len(ids):
        raise ValueError(f"bidder ids must be distinct; got {ids}")
    quantities: list[Amount] = [0] * len(ids)
    payments: list[Amount] = [0] * len(ids)
    for award in awards:
        winner = _get(award, bidder)
        if winner not in position:
            raise ValueError(f"the winner {winner!r} is not among the bidder ids {ids}")
        won = 1 if quantity is None else _get(award, quantity)
        quantities[position[winner]] += won
        payments[position[winner]] += _get(award, price) * (won if per_unit else 1)
    return quantities, payments


def from_winners(
    bidders: int | Iterable[Hashable],
    prices: Mapping[Any, Amount] | Iterable[tuple[Any, Amount]],
    quantities: Mapping[Any, Amount] | None = None,
    *,
    per_unit: bool = False,
) -> Lists:
    """From the winners' prices by id. Each wins one unit, unless `quantities` says otherwise."""
    pairs = prices.items() if isinstance(prices, Mapping) else prices
    awards = [(name, 1 if quantities is None else quantities[name], paid) for name, paid in pairs]
    if quantities is not None:
        priced = {name for name, _, _ in awards}
        awards += [(name, won, 0) for name, won in quantities.items() if name not in priced]
    return from_awards(bidders, awards, bidder=0, quantity=1, price=2, per_unit=per_unit)


def from_unit_prices(quantities: Iterable[Amount], prices: Amount | Iterable[Amount]) -> Lists:
    """From each bidder's quantity, and one price for a unit: its own, or one for everybody."""
    won = list(quantities)
    each = list(prices) if isinstance(prices, Iterable) else [prices] * len(won)
    if len(each) != len(won):
        raise ValueError(f"expected {len(won)} prices, one for each bidder; got {len(each)}")
    # A loser's price is often None or NaN.
    return won, [quantity * price if quantity else 0 for quantity, price in zip(won, each)]
