"""Plain markets: buyers, sellers or both, each with one number."""

from typing import Any

from spacheck.core.domain import Domain
from spacheck.proof.provable import Provable


class Scalar(Domain, Provable):
    name = "plain"
    kinds = ("bids", "asks", "double")

    def market_space(self, target: Any, goal: Any) -> Any:
        from spacheck.domains.scalar.proof import PlainSpace

        return PlainSpace(target, goal)

    def why_no_model(self, target: Any) -> str:
        return "it is not assembled from the Rank, Admit and Price rules"


DOMAIN = Scalar()
