"""Plain markets: buyers, sellers or both, whose terms the target declares."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from spacheck.core.context_values import read_values, write_values
from spacheck.core.declarations import DECLARED_TERMS
from spacheck.core.domain import BuiltIn, Delivery, Domain, Kind
from spacheck.core.fields import Field
from spacheck.core.numbers import Writer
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
    declarable = DECLARED_TERMS

    def read(self, field: Field) -> PlainMarket:
        top = field.record(["format", "kind"], ["bids", "asks", "context", "attributes", "types"])
        if "bids" not in top and "asks" not in top:
            field.get("bids").items()
        bids, asks = (
            tuple(offer.number() for offer in top[side].items()) if side in top else ()
            for side in ("bids", "asks")
        )
        return PlainMarket(bids, asks, *read_values(top, len(bids) + len(asks)))

    def write(self, market: PlainMarket, number: Writer, money: Writer) -> dict[str, Any]:
        sides = {"bids": list(map(money, market.bids)), "asks": list(map(money, market.asks))}
        return sides | write_values(market)

    def inputs(self, market: PlainMarket, delivery: Delivery) -> tuple[Any, ...]:
        return list(map(delivery.money, market.bids)), list(map(delivery.money, market.asks))

    def parts(self) -> Sequence[type]:
        from spacheck.domains.scalar.constraints import DeclaredLimits
        from spacheck.domains.scalar.generation import PlainMarkets

        return DeclaredLimits, PlainMarkets

    def built_ins(self) -> Sequence[Sequence[BuiltIn]]:
        from spacheck.domains.scalar.mechanisms.textbook_variants import FAULTY, TEXTBOOK

        return TEXTBOOK, FAULTY

    def market_space(self, target: "PythonTarget", goal: "Goal") -> "MarketSpace":
        from spacheck.domains.scalar.proof import PlainSpace

        return PlainSpace(target, goal)

    def why_no_model(self, target: "PythonTarget") -> str:
        return "it is not assembled from the Rank, Admit and Price rules"


DOMAIN = Scalar()
