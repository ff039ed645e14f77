"""Spectrum markets: channels that bidders can share, as far as interference allows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from spacheck.core.declarations import Declarations
from spacheck.core.domain import BuiltIn, Delivery, Domain, FastEngine, Kind
from spacheck.core.valuation import Valuation
from spacheck.domains.spectrum.channel_values import ChannelValues
from spacheck.domains.spectrum.files import read_spectrum, write_spectrum
from spacheck.domains.spectrum.geometric import ROUNDED_GAINS
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.outcomes import OUTCOME_KEYS, read_channels
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.proof.provable import Provable

if TYPE_CHECKING:
    from spacheck.proof.goal import Goal, ProofStatuses
    from spacheck.proof.markets import MarketSpace
    from spacheck.targets.python import PythonTarget


class Spectrum(Domain[SpectrumMarket], Provable):
    name = "spectrum"
    market_type = SpectrumMarket
    kinds = (
        Kind("spectrum", ("market",)),
        Kind(
            "spectrum-double",
            ("market", "asks"),
            sellers=True,
            words="a spectrum market with `asks`",
            owns_goods=True,
        ),
    )
    order = 1
    reported = (("demand", "demand-truthful"), ("threshold, power or receivers", "radio-truthful"))
    lists_need = "`heterogeneous`"
    outcome_keys = OUTCOME_KEYS
    harmless = (f"{__name__}.geometric.squared_distance", f"{__name__}.view.SpectrumView")

    read = staticmethod(read_spectrum)
    write = staticmethod(write_spectrum)
    read_outcome = staticmethod(read_channels)

    def inputs(self, market: SpectrumMarket, delivery: Delivery) -> tuple[Any, ...]:
        number, money, integer, usage = delivery
        view = (market.view_type or SpectrumView)(market, number, usage, integer_bids=integer)
        return (view, list(map(money, market.asks))) if market.asks else (view,)

    def own_valuation(self, declared: Declarations) -> type[Valuation] | None:
        return ChannelValues if declared.heterogeneous else None

    def kind_of(self, market: SpectrumMarket) -> Kind:
        return self.kinds[bool(market.asks)]

    def parts(self) -> Sequence[type]:
        from spacheck.domains.spectrum.constraints import Interference
        from spacheck.domains.spectrum.display import RadioDisplay
        from spacheck.domains.spectrum.generation import SpectrumMarkets
        from spacheck.domains.spectrum.hard_cases import RadioHardCases
        from spacheck.domains.spectrum.nearby import NearbySites
        from spacheck.domains.spectrum.radio_truthful import RadioTruthful
        from spacheck.domains.spectrum.rule_inputs import RadioInputs
        from spacheck.domains.spectrum.shrinking import RadioShrinker

        searching = SpectrumMarkets, NearbySites, RadioHardCases, RadioShrinker
        return Interference, RadioTruthful, *searching, RadioDisplay, RadioInputs

    def built_ins(self) -> Sequence[Sequence[BuiltIn]]:
        from spacheck.domains.spectrum.mechanisms import baseline_variants, spa_variants, trust, vcg

        known = [*spa_variants.CORRECT, *baseline_variants.BASELINES, *trust.CORRECT, *vcg.CORRECT]
        return known, [*spa_variants.FAULTY, *trust.FAULTY, *vcg.FAULTY]

    def fast_engine(self, function: Callable[..., Any]) -> FastEngine | None:
        from spacheck.domains.spectrum.mechanisms import assembled, fast

        if (takes_part := assembled.spa_form(function)) is None:
            return None
        return FastEngine(partial(fast.clear, partial=takes_part), fast.available(), fast.start)

    def compiled_variant(
        self, function: Callable[..., Any], market: SpectrumMarket
    ) -> Callable[..., Any] | None:
        from spacheck.domains.spectrum.mechanisms import assembled, fast

        if (rules := assembled.compilable_rules(function)) is None:
            return None
        fast.require_numba()
        from spacheck.domains.spectrum.mechanisms.fast.variants import compiled_for

        return compiled_for(rules, market.network)

    def caveats(self, market: SpectrumMarket) -> tuple[str, ...]:
        return (ROUNDED_GAINS,) if market.network.rounds_gains else ()

    def with_caches(self, market: SpectrumMarket, earlier: SpectrumMarket) -> SpectrumMarket:
        same = market.network == earlier.network
        return market._replace(network=earlier.network) if same else market

    def market_space(self, target: "PythonTarget", goal: "Goal") -> "MarketSpace":
        from spacheck.domains.spectrum.proof.space import SpectrumSpace

        return SpectrumSpace(target, goal)

    def why_no_model(self, target: "PythonTarget") -> str | None:
        from spacheck.domains.spectrum.model.coverage import obstacle

        return obstacle(target)

    def prove_model(self, target: "PythonTarget", goal: "Goal") -> Iterator["ProofStatuses"]:
        from spacheck.domains.spectrum.model.prover import prove_model

        return prove_model(target, goal)

    def code_before_model(self, goal: "Goal") -> bool:
        # Up to here, the code of a greedy auction can be followed on every topology.
        small = goal.bidders in range(4) and goal.channels in range(3)
        return small or goal.topologies is not None


DOMAIN = Spectrum()
