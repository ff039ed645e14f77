"""How much there is to allocate."""

from collections.abc import Sequence

from spacheck.core.declarations import Declarations, is_row
from spacheck.core.numbers import Amount, Number
from spacheck.domains.scalar.market import PlainMarket
from spacheck.errors import SpacheckError


def listed_supply(market: PlainMarket, declared: Declarations) -> Sequence[Number] | None:
    """If `supply` is a list with an entry for each item, or names a context value that is."""
    supply = declared.supply
    listed = market.context.get(supply) if isinstance(supply, str) else supply
    return list(listed) if listed is not None and is_row(listed) else None  # type: ignore[arg-type]


def supplies(market: PlainMarket, declared: Declarations) -> Sequence[Amount]:
    """Of each item, or of the one good. None is no limit."""
    if not market.goods:
        return [market.limit(declared.supply)]
    if (listed := listed_supply(market, declared)) is not None:
        if len(listed) != market.goods:
            raise SpacheckError(
                f"`supply` lists {len(listed)} items, and the market has {market.goods}"
            )
        return listed
    # With two sides, the sellers are the supply.
    undeclared = None if declared.kind == "double" else 1
    return [undeclared if declared.supply is None else market.limit(declared.supply)] * market.goods
