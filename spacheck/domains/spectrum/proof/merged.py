"""Every topology, demand and use by the primary in one family, for a merged run."""

import copy
import functools
import itertools
from typing import Any, Self

from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.proof.radio import (
    SIGNS,
    Fits,
    SymbolicSpectrum,
    SymbolView,
    Topologies,
    subsets,
)
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.proof.picks import Choose, Pick, chosen, pick
from spacheck.symbolic import StandIn, amount
from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import entries_of
from spacheck.symbolic.merging.operators import contains
from spacheck.symbolic.merging.values import CannotMerge, Either
from spacheck.symbolic.terms import constant

_WITH_EXCESS_DEMAND = 3  # Bidders.


class MergedNetwork(StandIn):
    def __init__(self, signs: Any, tolerances: Any, channels: int, primary_channels: Any) -> None:
        self.signs, self.tolerances, self.size = signs, tolerances, len(signs)
        self.channels, self.primary_channels = channels, primary_channels

    def feasible(self, group: Any, channel: Any) -> Any:
        raise CannotMerge("code that is not merged asks what is feasible")

    def __getattr__(self, name: str) -> Any:
        raise CannotMerge("it reads gains or geometry")


def _require_index(flow: Flow, truth: Truth, index: Any, count: int) -> None:
    if not (type(index).__name__ in ("int", "int64") and 0 <= index < count):
        flow.require(-truth, "it asks about a bidder or a channel that there is not")


def _feasible(flow: Flow, network: MergedNetwork, group: Any, channel: Any) -> Any:
    """What `AnyNetwork.feasible` says, for each group that this may be."""
    memberships: list[list[Truth]] = [[] for _ in network.signs]
    for present, member in entries_of(flow, group, ordered=False):
        for truth, bidder in flow.when(present, flow.options, member):
            _require_index(flow, flow.all_of(present, truth), bidder, network.size)
            memberships[bidder].append(flow.all_of(present, truth))
    for truth, number in flow.options(channel):
        _require_index(flow, truth, number, network.channels)
    members = [flow.any_of(*truths) for truths in memberships]
    primary = contains(flow, network.primary_channels, channel)
    # A group fits just if no part of it fails, and z3 finds that form the easier.
    failing = [
        flow.all_of(member, flow.in_any_case(side, lambda s: TRUE if s < 0 else FALSE))
        for member, side in zip(members, network.signs)
    ]
    for part in subsets(network.size)[1:]:
        if (within := flow.all_of(*[members[i] for i in part])) != FALSE:
            for shared in (False, True)[len(part) == 1 :]:
                fits = flow.circuit.atom(Fits(frozenset(part), shared))
                failing.append(flow.all_of(within, primary if shared else TRUE, -fits))
    return flow.boolean(-flow.any_of(*failing))


def _primary_channels(flow: Flow, view: SpectrumView) -> Any:
    return flow.call(list, vars(view)["_market"].network.primary_channels)


class MergedSpectrum(SymbolicSpectrum):
    """An offer is its unknown over the size of its tolerance, even where the tolerance is 0."""

    models = {  # noqa: RUF012
        SymbolView: lambda flow, *given, **options: SymbolView(*given, **options),
        MergedNetwork.feasible: _feasible,
        vars(SpectrumView)["primary_channels"].fget: _primary_channels,
    }

    def __init__(self, *given: Any, buyers: int, channels: int, sellers: int) -> None:
        network = Topologies((1,) * buyers, channels, ())
        super().__init__(*given, demands=(1,) * buyers, network=network, sellers=sellers)
        self._sizes = list(self.scales)
        self._signs = tuple(Pick(f"sign{i}", SIGNS) for i in range(buyers))
        # No proof claims a demand that can never be met, but small markets are tried with one.
        most = channels + (buyers <= _WITH_EXCESS_DEMAND)
        self._demands = tuple(pick(f"demand{i}", range(1, most + 1)) for i in range(buyers))
        self._primary = Pick("primary", tuple(subsets(channels)))

    def with_choices(self, choose: Choose) -> Self:
        family, channels = copy.copy(self), self.market.goods
        signs, demands, primary = chosen((self._signs, self._demands, self._primary), choose)

        def tolerance(i: int, side: int) -> Any:
            return amount(self._sizes[i] * constant(side), float, self.session)

        if Either in map(type, (*signs, primary)):
            options = [map(functools.partial(tolerance, i), SIGNS) for i in range(len(signs))]
            tolerances = [choose(Pick(s.name, tuple(o))) for s, o in zip(self._signs, options)]
            radio: Any = MergedNetwork(signs, tolerances, channels, primary)
        else:
            family.network = Topologies(signs, channels, primary)
            family.scales = [size * constant(side) for size, side in zip(self._sizes, signs)]
            tolerances = list(itertools.starmap(tolerance, enumerate(signs)))
            radio = family._radio(tolerances, lambda fits: self.session.path.choose(fits))
        family.market = self.market._replace(network=radio, demands=demands)
        family.market.owner = family
        return family

    def rival_allocation(self, actual: Outcome) -> Any:
        if self.market.asks:
            raise CannotMerge("the best allocation is not known where channels have sellers")
        options = subsets(self.market.goods)
        return tuple(pick(f"rival{i}", options) for i in range(self.market.size))

    @staticmethod
    def allocated(market: Any, awards: Any) -> Outcome:
        return Outcome(tuple([len(channels) for channels in awards]), None, awards)
