"""Spectrum markets: channels that bidders can share, as far as interference allows."""

from typing import Any

from spacheck.core.domain import Domain
from spacheck.proof.provable import Provable


class Spectrum(Domain, Provable):
    name = "spectrum"
    kinds = ("spectrum",)
    harmless = (f"{__name__}.geometric.squared_distance", f"{__name__}.view.SpectrumView")
    private = ("_market", "_use", "_integer_bids")

    def market_space(self, target: Any, goal: Any) -> Any:
        from spacheck.domains.spectrum.proof.space import SpectrumSpace

        return SpectrumSpace(target, goal)

    def within_goal(self, market: Any, goal: Any) -> bool:
        return super().within_goal(market, goal) and market.network.channels <= goal.channels

    def why_no_model(self, target: Any) -> str | None:
        from spacheck.domains.spectrum.model import obstacle

        return obstacle(target)

    def prove_model(self, target: Any, goal: Any) -> Any:
        from spacheck.domains.spectrum.model import prove_model

        return prove_model(target, goal)

    def code_before_model(self, goal: Any) -> bool:
        # Up to here, the code of a greedy auction can be followed on every topology.
        small = goal.bidders is not None and goal.bidders <= 3 and goal.channels <= 2
        return small or goal.topologies is not None


DOMAIN = Spectrum()
