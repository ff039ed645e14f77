"""The lots that one party gets for its reports, and whether any prices could support them."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count, pairwise, product
from typing import Any, NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.core.parties import Stance
from spacheck.core.report_forms import form_of, map_amounts
from spacheck.core.valuation import BidOutcome
from spacheck.properties.menus import lot_slack
from spacheck.search.menu import Menu

_STOPS = 8  # On a line, before any is halved: an award may come and go between its ends.
_NARROW = 1e-11
_MOST_AWARDS = 60
_FAR = (1, 1e3, 1e6)  # Times what the market holds: costs at which a seller should lose.


class Change(NamedTuple):
    """Of the award, between two reports that are close together."""

    before: BidOutcome
    after: BidOutcome

    @property
    def bounds(self) -> tuple[Amount, Amount]:
        """On the change in price: each report must like its own lot best."""
        low, high = (end.bid.worth(self.after) - end.bid.worth(self.before) for end in self)
        return low, high


class PriceList:
    def __init__(self, menu: Menu) -> None:
        self.menu, self.valuation = menu, menu.valuation
        self._known: dict[Stance, BidOutcome | None] = {}

    def lot(self, market: Market) -> BidOutcome | None:
        stance = Stance(self.valuation, market, self.menu.members)
        if stance not in self._known:
            self._known[stance] = self.menu.ask(market)
            self._known |= {} if self._known[stance] else {lot.bid: lot for lot in self.menu.lots}
        return self._known[stance]

    def worst_stance(self, stance: Stance) -> Stance | None:
        """The same bundles and quantities at no value; for a seller, at costs too high to sell."""
        offers, market = self.valuation.offers, stance.market
        for factor in _FAR:
            top = offers.clip(factor * self.valuation.overbid(market))
            top = top if offers.high is None else offers.high
            worst = market
            for member, report in zip(stance.members, stance.reports):
                level = top if market.is_seller(member) else offers.low
                worst = worst.with_offer(member, map_amounts(lambda _: level, report))  # noqa: B023
            # Its form is kept for the line's sake, though a target is sent only tidy reports.
            start = Stance(self.valuation, worst, stance.members)
            lot = self.lot(self.menu.between(start, stance, 0))
            sells = any(map(market.is_seller, stance.members))
            if lot and (not sells or offers.high is not None or not lot.bid.worth(lot)):
                return start
        return None

    def changes(self, start: Stance, end: Stance, calls: int) -> list[Change] | None:
        """Along the line from one to the other. None if the target does not answer all the way."""
        lots = {
            k / _STOPS: self.lot(self.menu.between(start, end, k / _STOPS)) for k in range(_STOPS)
        }
        lots[1.0] = self.lot(end.market)
        gaps: list[tuple[float, int, float, float]] = []
        turn = count()

        def note(low: float, high: float) -> None:
            before, after = lots[low], lots[high]
            if before and after and before.valued != after.valued and high - low > _NARROW:
                least, most = Change(before, after).bounds
                heapq.heappush(gaps, (-abs(float(most - least)), next(turn), low, high))

        for pair in pairwise(lots):
            note(*pair)
        while gaps and len(lots) < calls:
            *_, low, high = heapq.heappop(gaps)
            middle = (low + high) / 2
            lots[middle] = self.lot(self.menu.between(start, end, middle))
            note(low, middle)
            note(middle, high)
        found = [lot for _, lot in sorted(lots.items()) if lot]
        if len(found) < len(lots):
            return None
        return [Change(*pair) for pair in pairwise(found) if pair[0].valued != pair[1].valued]

    def span(self, route: Sequence[Stance], calls: int) -> tuple[Amount, Amount] | None:
        """Bounds on how much more the award at its end must cost than that at its start."""
        legs = [self.changes(start, end, calls) for start, end in pairwise(route)]
        if None in legs:
            return None
        bounds = [change.bounds for leg in legs for change in leg or ()]
        return sum(low for low, _ in bounds), sum(high for _, high in bounds)

    def detours(self, lot: BidOutcome) -> list[Stance]:
        """Other reports of its form, each with another award."""
        firsts: dict[Any, Stance] = {lot.valued: lot.bid}
        for each in self.menu.lots:
            if _form(each.bid) == _form(lot.bid):
                firsts.setdefault(each.valued, each.bid)
        return list(firsts.values())[1:]

    def lines(self) -> Iterator[tuple[Stance, Stance]]:
        """Between reports of one form that get different awards."""
        firsts = list({lot.valued: lot.bid for lot in self.menu.lots}.values())
        for start, end in pairwise(sorted(firsts, key=lambda each: repr(_form(each)))):
            if _form(start) == _form(end):
                yield start, end

    def negative_cycle(self) -> list[BidOutcome] | None:
        """Lots whose reports would be better off, in sum, if each took the next one's award.

        Prices that make the awards truthful exist just if there is no such cycle (Rochet, 1987).
        """
        groups: dict[Any, list[BidOutcome]] = {}
        for lot in self.menu.lots:
            claims = lot.bid.claims if self.valuation.declarations.may_claim else None
            groups.setdefault((lot.valued, claims), []).append(lot)
        nodes = list(groups.values())
        if len(nodes) > _MOST_AWARDS:  # The counterexample's own come first.
            nodes = nodes[:2] + nodes[2 :: len(nodes) // _MOST_AWARDS + 1]
        edges = {
            (i, j): edge
            for i, own in enumerate(nodes)
            for j, other in enumerate(nodes)
            if i != j and (edge := _tightest(own, other[0]))
        }
        pairs = [(w + edges[j, i][0], i, j) for (i, j), (w, _) in edges.items() if (j, i) in edges]
        if negative := [(i, j) for weight, i, j in pairs if weight < 0]:
            return self._plainest(nodes, negative)
        cycle = _cycle(len(nodes), edges)
        return [edges[pair][1] for pair in pairwise([*cycle, cycle[0]])] if cycle else None

    def _plainest(
        self, nodes: list[list[BidOutcome]], pairs: list[tuple[int, int]]
    ) -> list[BidOutcome]:
        """Of the cycles of two lots, the one whose reports are easiest to read."""

        def effort(lots: Sequence[BidOutcome]) -> float:
            return sum(self.valuation.effort(report) for lot in lots for report in lot.bid.reports)

        options = (pair for i, j in pairs[:_MOST_AWARDS] for pair in product(nodes[i], nodes[j]))
        for first, second in sorted(options, key=effort):
            there, back = _tightest([first], second), _tightest([second], first)
            if there and back and there[0] + back[0] < 0:
                break
        return [first, second]


def _form(stance: Stance) -> object:
    return stance.claims, [form_of(report) for report in stance.reports]


def _tightest(own: list[BidOutcome], other: BidOutcome) -> tuple[float, BidOutcome] | None:
    """The most by which an award's price may exceed the other's, and the lot that says so."""
    if not own[0].bid.may_claim(other.bid):
        return None
    rounding = other.bid.valuation.declarations.rounding
    options = [
        (float(lot.bid.worth(lot) - lot.bid.worth(other) + lot_slack(rounding, lot, other)), lot)
        for lot in own
        if lot.bid.can_deliver(other) and lot.bid.can_deliver(lot)
    ]
    return min(options, key=lambda option: option[0], default=None)


def _cycle(size: int, edges: dict[tuple[int, int], tuple[float, Any]]) -> list[int] | None:
    """Bellman and Ford's method."""
    distance, previous, last = [0.0] * size, [0] * size, None
    for _ in range(size):
        last = None
        for (i, j), (weight, _) in edges.items():
            if distance[i] + weight < distance[j]:
                distance[j], previous[j], last = distance[i] + weight, i, j
        if last is None:
            return None
    if last is None:
        return None
    for _ in range(size):
        last = previous[last]
    cycle = [last]
    while previous[cycle[-1]] != last:
        cycle.append(previous[cycle[-1]])
    return cycle[::-1]
