"""Every topology at once, for a target that sees radio only through `feasible` and `tolerances`."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.proof.code.disguise import INSPECTED
from spacheck.proof.code.paths import Run, lose
from spacheck.proof.code.stand_ins import STAND_INS
from spacheck.proof.code.terms import Fits

_INDEX_TYPES = frozenset({int, np.int64})


@functools.cache
def _questions(*terms: Any) -> dict[tuple[frozenset[int], int], Fits | bool]:
    return {}


class AnyNetwork:
    def __init__(
        self,
        tolerances: Sequence[Any],
        signs: tuple[int, ...],
        channels: int,
        primary_channels: tuple[int, ...],
        answer: Callable[[Fits], bool],
    ) -> None:
        self.tolerances = tolerances
        self.channels = channels
        self.primary_channels = primary_channels
        self.size = len(signs)
        self._signs = signs
        self._answer = answer
        self._questions = _questions(signs, channels, primary_channels)

    def feasible(self, group: Iterable[int], channel: int) -> bool:
        key = frozenset(group), channel
        question = self._questions.get(key)
        if question is None:
            question = self._questions[key] = self._question(*key)
        return question if question is True or question is False else self._answer(question)

    def _question(self, group: frozenset[int], channel: int) -> Fits | bool:
        """Physics settles some answers. The rest are free, but a part of what fits must fit."""
        if not _INDEX_TYPES.issuperset(map(type, [channel, *group])):
            raise _needs_network()
        if channel not in range(self.channels):
            raise IndexError(f"no channel {channel!r}: they count from 0 to {self.channels - 1}")
        for bidder in group:
            if bidder not in range(self.size):
                raise IndexError(f"no bidder {bidder!r}: they count from 0 to {self.size - 1}")
        if any(self._signs[bidder] < 0 for bidder in group):
            return False
        primary = channel in self.primary_channels
        return len(group) <= (not primary) or Fits(frozenset(map(int, group)), primary)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name) if name.startswith("__") else _needs_network()

    def __repr__(self) -> str:
        raise _needs_network()


def _needs_network() -> BaseException:
    Run.current.needs_network = True
    return Run.current.abandon("it reads gains or geometry")


class SymbolView(SpectrumView):
    """The `market` argument, with symbols for bids."""

    read_ids = False  # In this process.

    def __init__(self, market: SpectrumMarket, *, integer_bids: bool = False) -> None:
        super().__init__(market._replace(bids=()), integer_bids=integer_bids)
        self._market = market
        self.bids = list(market.bids)
        self.number = STAND_INS[id(float)]

    @property
    def ids(self) -> list[str]:
        SymbolView.read_ids = True
        return super().ids

    def to_json(self) -> dict[str, Any]:
        market = self._market
        if type(market.network) is AnyNetwork:  # type: ignore[comparison-overlap]
            raise _needs_network()
        SymbolView.read_ids = True
        data = SpectrumView(market.with_offers([0] * market.size)).to_json()
        for bidder, bid in zip(data["bidders"], market.bids):
            bidder["bid"] = bid
        return data

    def __repr__(self) -> str:
        lose(INSPECTED)
        return super().__repr__()
