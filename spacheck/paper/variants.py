"""A user's variant of SPA on the compiled engine, straight from a draw's arrays."""

from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from spacheck.core.market import default_ids
from spacheck.domains.spectrum.mechanisms.assembled import Greedy, compilable_rules
from spacheck.domains.spectrum.mechanisms.fast.radio import GeometricRadio
from spacheck.domains.spectrum.mechanisms.fast.scores import Scores
from spacheck.domains.spectrum.mechanisms.fast.sites import ArrayOutcome, CheckedSites
from spacheck.domains.spectrum.mechanisms.fast.variants import served
from spacheck.domains.spectrum.mechanisms.rules import Admit, Rank
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.paper.markets import Draw, Flags, Floats, Integers
from spacheck.paper.tracing import Trace, Untraceable
from spacheck.targets.failures import failure_from
from spacheck.targets.python import PythonTarget


class RankingView:
    """The part of a market that SPA reads. A whole view takes longer to build than to clear."""

    number = float

    def __init__(self, drawn: Draw, radio: GeometricRadio, tolerances: list[float]) -> None:
        self.bids, self.demands = drawn.bids.tolist(), drawn.demands.tolist()
        self.tolerances, self.channels = list(tolerances), drawn.setting.channels
        self.primary_channels = np.flatnonzero(drawn.shared).tolist()
        self._radio = radio

    @property
    def ids(self) -> list[str]:
        return list(default_ids(len(self.demands)))

    def feasible(self, group: Iterable[int], channel: int) -> bool:
        return self._radio.network.feasible(group, channel)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        raise Untraceable(f"it reads market.{name}")


class Variant:
    """One target in one market. Whatever goes wrong in its code is raised as Untraceable."""

    def __init__(self, target: PythonTarget, drawn: Draw, run: int) -> None:
        self._target, self._drawn, self._run = target, drawn, run
        sites = drawn.sites
        self._radio = GeometricRadio(CheckedSites(sites), sites.network)
        scores = Scores(self._radio, drawn.bids, drawn.bids.item)
        self._tolerances, self.entrants = scores.tolerances.tolist(), scores.eligible.nonzero()[0]

    def clear(self, partial: bool) -> ArrayOutcome:
        """`partial` is for code that is traced. A Mechanism says it itself."""
        try:
            greedy = self._target.supervised(self._run, self._ranked, partial)
            taken, rivals = served(greedy, self._radio)
            payments = _payments(greedy, taken, rivals)
        except (Exception, SystemExit) as error:
            raise _untraceable(error) from None
        if not np.isfinite(payments).all():
            raise Untraceable("its payments are not finite")
        return ArrayOutcome(taken, payments)

    def trace_to_the_end(self) -> None:
        try:
            self._target.supervised(self._run, lambda: self._traced(whole=True))
        except (Exception, SystemExit) as error:
            raise _untraceable(error) from None

    def _ranked(self, partial: bool) -> Greedy:
        if rules := compilable_rules(self._target.function):
            return Greedy(self._view(), rules.rank, rules.admit)
        weights = self._traced(whole=False)
        rank = Rank(weight=lambda bidder: weights[bidder.position])
        return Greedy(self._view(), rank, _ADMIT[partial])

    def _traced(self, *, whole: bool) -> list[float]:
        trace = Trace(self.entrants.tolist(), whole=whole)
        return trace.weights_in(self._target.function, self._view())

    def _view(self) -> SpectrumView:
        return cast(SpectrumView, RankingView(self._drawn, self._radio, self._tolerances))


_ADMIT = {False: Admit(), True: Admit(demand="partial")}


def _payments(greedy: Greedy, taken: Flags, rivals: Integers) -> Floats:
    """`Price()` on arrays. Winner by winner, it would take a quarter as long as the engine."""
    weights, scores, reserve = np.zeros(len(taken)), np.zeros(len(taken)), float(greedy.reserve)
    ranked = greedy.ranking
    weights[ranked] = [greedy.weights[i] for i in ranked]
    scores[ranked] = [greedy.scores[i] for i in ranked]
    with np.errstate(all="ignore"):
        quotes = np.maximum(scores[rivals] / weights[:, None], reserve)
    quotes[(rivals < 0) | (weights[:, None] == 0)] = reserve
    won = np.arange(rivals.shape[1]) < taken.sum(axis=1, keepdims=True)
    payments: Floats = quotes.sum(axis=1, where=won)
    return payments


def _untraceable(error: BaseException) -> Untraceable:
    return Untraceable(f"while its weights were read, it {failure_from(error).message[:-1]}")
