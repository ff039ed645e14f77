"""Variants of SPA that differ only in who is served first, or in a reserve.

The ranking and the quotes come from the variant's own Python. The engine does the slow part: it
allocates in that order, and finds the critical rivals.
"""

from collections.abc import Callable

import numpy as np

from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.mechanisms.assembled import Greedy, Mechanism, Pricing
from spacheck.domains.spectrum.mechanisms.fast.clearing import serve
from spacheck.domains.spectrum.mechanisms.fast.radio import Radio, radio_of
from spacheck.domains.spectrum.mechanisms.fast.tables import Flags, Integers
from spacheck.domains.spectrum.mechanisms.fast.warming import is_large, warm
from spacheck.domains.spectrum.mechanisms.rules import Price
from spacheck.domains.spectrum.network import Network
from spacheck.domains.spectrum.view import SpectrumView


def served(greedy: Greedy, radio: Radio) -> tuple[Flags, Integers]:
    order, demands = (np.array(x, np.int64) for x in (greedy.ranking, greedy.market.demands))
    return serve(radio, order, demands, greedy.admit.demand == "partial")


class CompiledPricing(Pricing):
    def __init__(self, greedy: Greedy, radio: Radio) -> None:
        taken, rivals = served(greedy, radio)
        self._rivals = rivals.tolist()
        super().__init__(greedy, Price(), [np.flatnonzero(row).tolist() for row in taken])

    def _price_setters(self, i: int, won: int) -> list[int]:
        return [q for q in self._rivals[i] if q >= 0]


def compiled_for(rules: Mechanism, network: Network) -> Callable[[SpectrumView], Clearing]:
    """Refuses the network, or compiles, now: neither is to be held against the variant's call."""
    radio = radio_of(network)
    warm(is_large(network))
    return lambda market: CompiledPricing(Greedy(market, rules.rank, rules.admit), radio).settle()
