"""SPA-S and SPA-M, handed to the compiled engine where a market is too large for Python."""

import math
from collections.abc import Callable
from typing import Any

from spacheck.core.case import Answer
from spacheck.core.market import Market, SpectrumMarket
from spacheck.domains.spectrum.mechanisms import fast
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism, rules_of
from spacheck.domains.spectrum.mechanisms.rules import Admit
from spacheck.targets.python import PythonTarget

# Bidders. A market above this is worth the engine's start-up, if the engine is installed.
QUICK_IN_PYTHON = 100
# Once it has started, the engine also takes the parts of such a market that are above this.
_PARTS_IN_PYTHON = 24


def compiled_form(function: Callable[..., Any]) -> bool | None:
    """The engine's `partial` for this function, or None if the engine does something else."""
    rules = rules_of(function)
    if rules == Mechanism():
        return False
    return True if rules == Mechanism(admit=Admit(demand="partial")) else None


class CompilableTarget(PythonTarget):
    compiled_above: float = math.inf

    def prepare_for(self, market: Market) -> None:
        """Compiles now, so that no call's time-out has to cover that."""
        if (
            isinstance(market, SpectrumMarket)
            and market.size > QUICK_IN_PYTHON
            and fast.available()
        ):
            self._compiled(market.select(range(_PARTS_IN_PYTHON)))
            self.compiled_above = _PARTS_IN_PYTHON

    def _compiled(self, market: SpectrumMarket) -> Answer:
        return fast.clear(market, partial=bool(compiled_form(self.function)))

    def _answer(self, market: Market, seed: int, exact: bool) -> Answer:
        if isinstance(market, SpectrumMarket) and market.size > self.compiled_above and not exact:
            return self._compiled(market)
        return super()._answer(market, seed, exact)
