"""What all markets have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self, TypeVar

from spacheck.core.declarations import Declarations
from spacheck.core.numbers import Amount, Number
from spacheck.errors import SpacheckError

T = TypeVar("T")


class SymbolicLimit(ABC):  # noqa: B024
    """A prover registers its numbers here, so that a declared limit may be one of them."""


def is_symbol(amount: Any) -> bool:
    return issubclass(type(amount), SymbolicLimit)  # `isinstance` may be told that it is a float.


class Market(ABC):
    """Each bidder's offer, and the terms under which they compete. It is immutable.

    Bidders count from 0, buyers first. A new kind of market writes the three abstract members;
    the defaults describe unnamed buyers of one divisible good.
    """

    __slots__ = ()
    unit: ClassVar[str] = "unit"  # What a quantity counts.
    weight_name: ClassVar[str] = "weight"  # What each of `weights` is.

    @property
    @abstractmethod
    def offers(self) -> tuple[Amount, ...]:
        """What each bidder reports: its bid, or if it sells, its ask. See `Valuation`."""

    @abstractmethod
    def with_offers(self, offers: Sequence[Amount]) -> Self: ...

    @abstractmethod
    def select(self, bidders: Sequence[int]) -> Self:
        """The market of just these bidders, in this order, buyers first. One may be repeated."""

    def with_offer(self, bidder: int, offer: Amount) -> Self:
        offers = list(self.offers)
        offers[bidder] = offer
        return self.with_offers(offers)

    @property
    def size(self) -> int:
        return len(self.offers)

    @property
    def buyers(self) -> int:
        return self.size

    def is_seller(self, bidder: int) -> bool:
        return False

    def name(self, bidder: int) -> str:
        """Numbered as the target's own lists number them."""
        return f"seller {bidder - self.buyers}" if self.is_seller(bidder) else f"buyer {bidder}"

    def with_names(self, names: Sequence[str]) -> Self:
        return self

    @property
    def goods(self) -> int:
        """How many distinct goods an outcome can name, such as channels. 0 if it only counts."""
        return 0

    @property
    def valuation(self) -> str | None:
        """The one that its reports are of, if it names one."""
        return None

    def with_valuation(self, valuation: str | None, goods: int) -> Self:
        return self

    @property
    def weights(self) -> Sequence[float] | None:
        """What an auction is likely to multiply each offer by, before it ranks them."""
        return None

    @property
    def measured(self) -> bool:
        """Whether it is in a form that only a target which declares `measured` is sure to read."""
        return False

    @property
    def context(self) -> Mapping[str, Any]:
        """Market-wide values that the target has declared, such as a reserve."""
        return {}

    @property
    def attributes(self) -> Mapping[str, tuple[Any, ...]]:
        """Declared values with an entry for each bidder, such as sizes."""
        return {}

    def with_values(self, context: Mapping[str, Any], attributes: Mapping[str, Any]) -> Self:
        return self

    def demand(self, bidder: int, declarations: Declarations) -> Amount | None:
        """The most that a bidder wants, or can sell."""
        limit = declarations.max_quantity
        return self.limit(limit, bidder) if isinstance(limit, str) else limit

    def has_no_limit(self, bidder: int, declarations: Declarations) -> bool:
        """Whether its order is to trade at any price, whatever its offer says."""
        marks = self.attributes.get(declarations.no_limit or "")
        return bool(marks and marks[bidder])

    def beyond_reserve(self, bidder: int, price: Amount, declarations: Declarations) -> Amount:
        """Positive if the declared reserve keeps this offer of the bidder's out."""
        if declarations.reserve is None or self.has_no_limit(bidder, declarations):
            return 0
        excess = price - self.limit(declarations.reserve)
        return excess if self.is_seller(bidder) else -excess

    def limit(self, limit: Any, bidder: int | None = None) -> Amount:
        """A declared limit: the number itself, or the context value or attribute that it names."""
        if not isinstance(limit, str):
            return limit
        if bidder is not None and limit in self.attributes:
            value = self.attributes[limit][bidder]
        elif limit in self.context:
            value = self.context[limit]
        else:
            raise SpacheckError(
                f"a declared limit names {limit!r}, which this market does not have"
            )
        if not (isinstance(value, Number) or is_symbol(value)):
            raise SpacheckError(
                f"a declared limit names {limit!r}, which is not a number: {value!r}"
            )
        return value

    def fingerprint(self) -> str:
        """Equal for equal markets. `hash` will not do, as a context may hold lists and arrays."""
        return repr(self)


# Bidders. A market with more is a crowd: too large to read, or to try each bidder in turn.
CROWD = 16

M = TypeVar("M", bound=Market)


def with_entry(row: Sequence[T], place: int, entry: T) -> tuple[T, ...]:
    return (*row[:place], entry, *row[place + 1 :])


def default_ids(count: int) -> tuple[str, ...]:
    return tuple(chr(ord("A") + i) if count <= 26 else f"S{i + 1}" for i in range(count))
