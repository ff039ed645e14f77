"""A kind of market. To add one, put a module with a `DOMAIN` into `spacheck/domains/`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.fields import Field
from spacheck.core.market import M, Market, T
from spacheck.core.numbers import ROUNDING, Number, Writer
from spacheck.core.outcome import (
    Outcome,
    Reader,
    ShapeError,
    read_amounts,
    read_number,
    split_answer,
)
from spacheck.core.valuation import Valuation


class Kind(NamedTuple):
    """A shape of target, which the names of its parameters reveal."""

    name: str  # As the declaration `kind` gives it.
    inputs: tuple[str, ...]  # The parameters.
    buyers: bool = True
    sellers: bool = False
    words: str = ""  # What its markets hold, for errors: "bids only".
    owns_goods: bool = False  # Seller k owns good k, so there are as many sellers as goods.

    @property
    def sides(self) -> int:
        return self.buyers + self.sellers

    def side_sizes(self, market: Market) -> list[int]:
        return [market.buyers] * self.buyers + [market.size - market.buyers] * self.sellers

    def side_bounds(self, declared: Declarations) -> list[tuple[int, int | None]]:
        """For each of `side_sizes`. Declared `channels` count their owners too."""
        if not self.owns_goods:
            return [declared.bidders] * self.sides
        unbounded = declared.channels == Declarations.channels
        low, high = declared.bidders if unbounded else declared.channels
        return [declared.bidders, (max(1, low), high)]

    def size_bounds(self, declared: Declarations) -> tuple[int, int | None]:
        """Of both sides together."""
        lows, highs = zip(*self.side_bounds(declared))
        return sum(lows), None if None in highs else sum(highs)


@dataclass
class Usage:
    """What a target has been seen to read, over all its calls."""

    raw_terms: bool = False  # It works out what is feasible itself, and so does its own rounding.
    geometry: bool = False  # It may not understand a market in measured form.


class Delivery(NamedTuple):
    """How a market's numbers are to reach a function."""

    number: Callable[[Number], Any]  # `float`, or `exact` for fractions.
    money: Callable[[Number], Any]  # The same for offers, or `int`.
    integer: bool
    usage: Usage


class BuiltIn(NamedTuple):
    """A mechanism with a name. `breaks` and `twin` are for `list` and tests, never for a check."""

    name: str
    function: Callable[..., Any]  # Carries its declarations, like a user's target.
    summary: str
    breaks: str | None = None  # A claim that it violates; "agrees" if only `diff` can tell.
    twin: str | None = None  # The same mechanism without the fault.


class FastEngine(NamedTuple):
    """Compiled code that allocates just as some Python function does."""

    clear: Callable[[Any], Outcome]
    installed: bool
    # Takes a market, and whether to wait for any compiling. Returns a test of whether it is done.
    start: Callable[[Any, bool], Callable[[], bool]]


class Domain(ABC, Generic[M]):
    """How markets of one type are stored, and how they go to a target and come back."""

    name: str  # The `kind` in a market's file.
    market_type: type[M]
    kinds: tuple[Kind, ...]
    order: int = 100  # Its place in lists of kinds and mechanisms.
    has_negative_prices = False
    declarable: tuple[str, ...] = ()  # Which of `DECLARED_TERMS` its markets leave to the target.
    # What bidders report beside their offers, each with the property that tries lies about it.
    reported: tuple[tuple[str, str], ...] = ()
    good = "channel"  # One of `Market.goods`. With an s, the declaration that bounds their number.
    lists_need = "a `valuation` of several"  # The declaration with which a bid is a list.
    outcome_keys: tuple[str, ...] = ("quantities", "payments")  # Any further one is optional.

    @abstractmethod
    def read(self, field: Field) -> M:
        """Must refuse a market that makes no sense: shrinking relies on that."""

    @abstractmethod
    def write(self, market: M, number: Writer, money: Writer) -> dict[str, Any]:
        """All but `format` and `kind`. `money` writes offers, and `number` any other amount."""

    @abstractmethod
    def inputs(self, market: M, delivery: Delivery) -> tuple[Any, ...]:
        """A value for each of `parameters`, which the target is free to change."""

    @abstractmethod
    def parts(self) -> Sequence[type]:
        """Its own properties, and its subclasses of what the layers above define.

        Those are `Constraints`, `GeneratedMarkets`, `Neighbourhoods`, `HardCases`, `Shrinker`,
        `Display` and `Inputs`. The first two are required; for any other, the base class will do.
        """

    def part(self, role: Callable[..., T]) -> Callable[..., T]:
        """Its subclass of `role`, or that class itself. Look it up once, not for each call."""
        return next((part for part in self.parts() if role in part.__mro__), role)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for kind in self.kinds for name in kind.inputs))

    def kind_of(self, market: M) -> Kind:
        sides = market.buyers > 0, market.size > market.buyers
        return next((k for k in self.kinds if (k.buyers, k.sellers) == sides), self.kinds[0])

    def read_outcome(self, answer: Any, market: M, amount: Reader = read_number) -> Outcome:
        """Raises ShapeError, which says what was expected. `amount` reads each unusual number."""
        awards, payments, _ = split_answer(answer, self.outcome_keys, size := market.size, amount)
        quantities = read_amounts(awards, "quantities", size, amount)
        for bidder, quantity in enumerate(quantities):
            if quantity < -ROUNDING:
                raise ShapeError(f"quantities[{bidder}] is negative: {quantity}")
        return Outcome(quantities, payments)

    def outcome_reader(self, valuation: Valuation) -> Callable[..., Outcome]:
        """`read_outcome`, for a target with this valuation. Look it up once."""
        return self.read_outcome

    def own_valuation(self, declared: Declarations) -> type[Valuation] | None:
        """One of the domain's own, in place of the one that `valuation` names."""
        return None

    def goods_bounds(self, declared: Declarations) -> tuple[int, int | None]:
        return declared.channels

    def built_ins(self) -> Sequence[Sequence[BuiltIn]]:
        """Its well-known mechanisms, and then those with planted faults."""
        return ()

    def fast_engine(self, function: Callable[..., Any]) -> FastEngine | None:
        return None

    def compiled_variant(
        self, function: Callable[..., Any], market: M
    ) -> Callable[..., Any] | None:
        """A quicker function with the same answers on this market, whatever the offers."""
        return None

    def caveats(self, market: M) -> tuple[str, ...]:
        """What any verdict on this market has to mention."""
        return ()

    def with_caches(self, market: M, earlier: M) -> M:
        """The same market, sharing whatever has been worked out for an earlier one."""
        return market
