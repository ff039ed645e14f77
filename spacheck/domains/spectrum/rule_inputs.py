"""A spectrum rule's `market`, as `with_payments` hands it over again with other bids."""

import copy
from collections.abc import Sequence
from typing import Any

from spacheck.core.domain import Kind
from spacheck.core.numbers import Amount
from spacheck.core.outcome import is_list
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.repair.payments.calls import Inputs


class RadioInputs(Inputs):
    awards_key = "channels"

    def __init__(self, kind: Kind, values: Sequence[Any]) -> None:
        self._view, *asks = values
        super().__init__(kind, [self._view.bids, *asks])

    @property
    def awarded(self) -> int:
        return self.buyers

    def with_offers(self, offers: list[Amount]) -> list[Any]:
        view = copy.copy(self._view)
        view.bids, *asks = super().with_offers(offers)
        view.demands, view.tolerances = list(view.demands), list(view.tolerances)
        if isinstance(view, SpectrumView):
            view.write_bids_through()
        return [view, *asks]

    def is_award(self, entry: Any) -> bool:
        if not (is_list(entry) or isinstance(entry, set | frozenset)):
            return False
        return not any(is_list(each) or isinstance(each, set | frozenset) for each in entry)

    def quantity(self, awards: Sequence[Any], bidder: int) -> Amount:
        if bidder < self.buyers:
            return len(awards[bidder])
        return int(any(bidder - self.buyers in channels for channels in awards))

    def demand(self, bidder: int) -> Amount:
        return self._view.demands[bidder]
