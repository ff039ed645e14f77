"""Plain markets: buyers, sellers or both, whose terms the target declares."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from spacheck.core.context_values import read_values, write_values
from spacheck.core.declarations import DECLARED_TERMS, Declarations
from spacheck.core.domain import BuiltIn, Delivery, Domain, Kind
from spacheck.core.fields import Field
from spacheck.core.numbers import Writer
from spacheck.core.outcome import Outcome, Reader, read_entries, read_number, split_answer
from spacheck.core.registry import VALUATIONS
from spacheck.core.report_forms import MOST_ITEMS, read_report, written
from spacheck.core.valuation import Valuation
from spacheck.domains.scalar.market import PlainMarket
from spacheck.proof.provable import Provable

if TYPE_CHECKING:
    from spacheck.proof.goal import Goal
    from spacheck.proof.markets import MarketSpace
    from spacheck.targets.python import PythonTarget


class Scalar(Domain[PlainMarket], Provable):
    name = "plain"
    market_type = PlainMarket
    kinds = (
        Kind("bids", ("bids",), words="bids only"),
        Kind("asks", ("asks",), buyers=False, sellers=True, words="asks only"),
        Kind("double", ("bids", "asks"), sellers=True, words="bids and asks"),
    )
    order = 2
    good = "item"
    declarable = DECLARED_TERMS
    has_negative_prices = True

    def read(self, field: Field) -> PlainMarket:
        optional = ["valuation", "items", "bids", "asks", "context", "attributes", "types"]
        top = field.record(["format", "kind"], optional)
        if "bids" not in top and "asks" not in top:
            field.get("bids").items()
        bids, asks = (
            tuple(map(read_report, top[side].items())) if side in top else ()
            for side in ("bids", "asks")
        )
        valuation = top["valuation"].choice(list(VALUATIONS)) if "valuation" in top else None
        items = top["items"].integer(1, MOST_ITEMS) if "items" in top else 0
        return PlainMarket(bids, asks, *read_values(top, len(bids) + len(asks)), valuation, items)

    def write(self, market: PlainMarket, number: Writer, money: Writer) -> dict[str, Any]:
        named = {"valuation": market.valuation, "items": market.goods}
        bids, asks = (
            [_as_lists(written(report, number, money)) for report in side]
            for side in (market.bids, market.asks)
        )
        sides = {"bids": bids, "asks": asks}
        return {key: value for key, value in named.items() if value} | sides | write_values(market)

    def inputs(self, market: PlainMarket, delivery: Delivery) -> tuple[Any, ...]:
        money = delivery.money
        if market.valuation:
            money = partial(written, number=delivery.number, money=money)
        return list(map(money, market.bids)), list(map(money, market.asks))

    def outcome_reader(self, valuation: Valuation) -> Callable[..., Outcome]:
        return self.read_outcome if valuation.is_scalar else partial(self._read_awards, valuation)

    def _read_awards(
        self, valuation: Valuation, answer: Any, market: PlainMarket, amount: Reader = read_number
    ) -> Outcome:
        given, payments, _ = split_answer(answer, self.outcome_keys, market.size, amount)
        awards = tuple(
            valuation.read_award(entry, market, f"quantities[{i}]", amount)
            for i, entry in enumerate(read_entries(given, "quantities", market.size))
        )
        quantities = tuple([valuation.quantity_in(market, *each) for each in enumerate(awards)])
        return Outcome(quantities, payments, awards=None if awards == quantities else awards)

    def goods_bounds(self, declared: Declarations) -> tuple[int, int | None]:
        supply = declared.supply
        return (len(supply), len(supply)) if isinstance(supply, tuple) else declared.items

    def parts(self) -> Sequence[type]:
        from spacheck.domains.scalar.constraints import DeclaredLimits
        from spacheck.domains.scalar.generation import PlainMarkets
        from spacheck.domains.scalar.shrinking import PlainShrinker

        return DeclaredLimits, PlainMarkets, PlainShrinker

    def built_ins(self) -> Sequence[Sequence[BuiltIn]]:
        from spacheck.domains.scalar.mechanisms import call_market_rows as calls
        from spacheck.domains.scalar.mechanisms.several import rows
        from spacheck.domains.scalar.mechanisms.textbook_variants import FAULTY, TEXTBOOK

        return [*TEXTBOOK, *calls.CORRECT, *rows.CORRECT], [*FAULTY, *calls.FAULTY, *rows.FAULTY]

    def market_space(self, target: "PythonTarget", goal: "Goal") -> "MarketSpace":
        from spacheck.domains.scalar.proof import PlainSpace

        return PlainSpace(target, goal)

    def why_no_model(self, target: "PythonTarget") -> str:
        return "it is not assembled from the Rank, Admit and Price rules"


def _as_lists(value: Any) -> Any:
    return list(map(_as_lists, value)) if isinstance(value, list | tuple) else value


DOMAIN = Scalar()
