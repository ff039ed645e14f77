"""`--on` with many markets: each in turn, as whole as the budget allows, and then its parts."""

from collections.abc import Callable, Sequence
from typing import Any

from spacheck.core.declarations import Declarations
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.valuation import Valuation
from spacheck.core.variables import Variables
from spacheck.errors import SpacheckError
from spacheck.search.neighbourhoods import Neighbourhoods
from spacheck.search.sources import Candidate, MarketSource, SizeLimit


class OwnMarkets(MarketSource):
    """A market that the target cannot take is passed over, and noted in `unfit`."""

    keeps_terms = True

    def __init__(
        self,
        valuation: Valuation,
        places: Sequence[str],
        parts_of: Callable[[str], Neighbourhoods[Any]],
        seed: int,
    ) -> None:
        super().__init__(valuation)
        self.variables = Variables(Declarations(), 0)  # None: each market has its own values.
        self.unfit: dict[str, str] = {}
        self._sources = []
        rng = SeededRng(seed, "order")
        # A short search must not see only the first days of a month.
        for place in sorted(places, key=lambda _: rng.between(0, 1)):
            try:
                self._sources.append((place, parts_of(place)))
            except SpacheckError as error:
                self.unfit[place] = (
                    f"{place}: {str(error).removeprefix('--on: ').removeprefix('it: ')}"
                )
        if not self._sources:
            raise SpacheckError(f"--on: no market suits the target. {self.unfit[places[0]]}")

    def candidate(self, position: int, rng: Rng, limit: SizeLimit, measured: bool) -> Candidate:
        turn, index = divmod(position, len(self._sources))
        place, source = self._sources[index]
        if turn == 0:
            return source.largest(rng, limit)._replace(place=place)
        return source.candidate(turn - 1, rng, limit, measured)._replace(place=place)
