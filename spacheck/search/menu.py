"""Collects the lots that one party can get, with its rivals held fixed.

A truthful auction is a price list, from which each report gets the lot that it likes best. So two
lots say where, on the line between their reports, the award must change: where both are worth the
same. A call just either side of that confirms the step or exposes a price.

Some 25 reports are tried: extremes, other attributes, and parts dropped, added, merged, split,
widened or repriced. Any may be the truth and any other the lie, so 25 calls test 600 lies.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import significant
from spacheck.core.outcome import Outcome
from spacheck.core.parties import Stance, party_of
from spacheck.core.report_forms import amounts_in, form_of, with_amounts
from spacheck.core.rng import Rng
from spacheck.core.valuation import BidOutcome
from spacheck.properties.menus import lot_slack, mean_lot
from spacheck.search.probe import Probe

_LIES = 10
_CLAIMS = 4  # Of other private attributes.
_REFINING_CALLS = 12
_LINES = 4
_CLEAR = 4  # Times the slack: how far from a step a call must be, to show more than rounding.
_NARROWEST = 1e-6  # Of a line.


class Menu:
    def __init__(self, probe: Probe, bidder: int) -> None:
        self.probe = probe
        self.valuation = probe.valuation
        self.members = party_of(probe.market, bidder, probe.declarations)
        self._seen: dict[Stance, BidOutcome | None] = {}

    @property
    def lots(self) -> list[BidOutcome]:
        return [lot for lot in self._seen.values() if lot is not None]

    def add(self, market: Market, outcome: Outcome) -> None:
        stance = Stance(self.valuation, market, self.members)
        self._seen[stance] = stance.lot(outcome)

    def ask(self, market: Market) -> BidOutcome | None:
        """What the party gets there. None if it has asked before, or the target does not answer."""
        stance = Stance(self.valuation, market, self.members)
        if stance in self._seen:
            return None
        self._seen[stance] = None
        same_terms = market.attributes is self.probe.market.attributes
        if outcomes := self.probe.outcomes(market, same_terms=same_terms):
            lots = list(map(stance.lot, outcomes))
            self._seen[stance] = mean_lot(lots) if self.probe.lottery else lots[0]
            if same_terms and len(lots) == len(self.members) == 1:
                self.probe.swept.setdefault(self.members[0], []).append((market, outcomes[0]))
        return self._seen[stance]

    def explore(self, rng: Rng, *, neat: bool = False) -> None:
        truth, few = self.probe.market, self.probe.brief or self.probe.lottery
        self.ask(truth)
        claims = [self.with_other_claim(truth, rng) for _ in range(1 if few else _CLAIMS)]
        claims = [market for market in claims if market is not truth]
        for market in claims:
            self.ask(market)
        for market in (truth, *claims[:2]) if not self.probe.brief else ():
            self.ask(self._at_extreme(market, winning=True))
        if not few:
            self.ask(self._at_extreme(truth, winning=False))
        tried = [truth, *claims]
        for _ in range(2 if self.probe.brief else 4 if few else _LIES - len(claims)):
            start = truth if rng.chance(60) else rng.pick(tried)
            tried.append(self.with_other_reports(start, rng, neat=neat))
            self.ask(tried[-1])
        if not (neat or self.probe.brief):
            self._refine(rng, 2 if few else _REFINING_CALLS)

    def with_other_reports(self, market: Market, rng: Rng, *, neat: bool = False) -> Market:
        for member in rng.some(self.members, rng.whole(1, len(self.members))):
            market = market.with_offer(member, self.valuation.lie(market, member, rng, neat=neat))
        return market

    def with_other_claim(self, market: Market, rng: Rng) -> Market:
        """Mostly about one attribute, and then by a step, as most rules allow only some lies."""
        private = self.probe.declarations.private
        if not private:
            return market
        member, attributes = rng.pick(self.members), dict(market.attributes)
        for name in rng.some(private, rng.pick([1, 1, 1, len(private)])):
            claimed = self.probe.runner.variables.other_attribute(market, name, member, rng)
            attributes[name] = with_entry(attributes[name], member, claimed)
        return market.with_values(market.context, attributes)

    def _at_extreme(self, market: Market, *, winning: bool) -> Market:
        valuation = self.valuation
        high, low = valuation.overbid(market), valuation.offers.low
        for member in self.members:
            level = low if winning == market.is_seller(member) else high
            market = market.with_offer(member, valuation.at_level(market.offers[member], level))
        return market

    def _refine(self, rng: Rng, calls: int) -> None:
        last = len(self._seen) + calls
        lines = [(*ends, True) for ends in rng.some(list(self._lines()), _LINES)]
        while lines and len(self._seen) < last:
            left, right, guess = lines.pop(0)
            shares = self._beside_step(left, right) if guess and self.probe.priced else []
            markets = (self.between(left.bid, right.bid, t) for t in shares or [0.5])
            found = [lot for lot in map(self.ask, markets) if lot]
            # A guess that found a third lot is worth making again; one that missed is not.
            split = any(lot.valued not in (left.valued, right.valued) for lot in found)
            for k, (a, b) in enumerate(pairwise([left, *found, right]) if found else ()):
                if not (k == 1 and len(found) == 2) and self._is_line(a, b):
                    lines.append((a, b, split or not shares))

    def _lines(self) -> Iterator[tuple[BidOutcome, BidOutcome]]:
        """One for each two awards, so that a rare award gets its turn."""
        seen = set()
        for left, right in combinations(self.lots, 2):
            awards = frozenset((left.valued, right.valued))
            if awards not in seen and self._is_line(left, right):
                seen.add(awards)
                yield left, right

    def _is_line(self, left: BidOutcome, right: BidOutcome) -> bool:
        first, second = left.bid, right.bid
        if left.valued == right.valued or first.claims != second.claims:
            return False
        return list(map(form_of, first.reports)) == list(map(form_of, second.reports))

    def _beside_step(self, left: BidOutcome, right: BidOutcome) -> list[float]:
        """Shares of the way from left to right."""

        def lead(stance: Stance) -> float:
            return float(stance.worth(right) - right.payment - stance.worth(left) + left.payment)

        (low, below), (high, above) = (0.0, lead(left.bid)), (1.0, lead(right.bid))
        if not below <= 0 <= above or below == above:
            return []
        slack = float(lot_slack(self.probe.declarations.rounding, left, right))
        gap = max(_NARROWEST, _CLEAR * slack / (above - below))
        if tick := self.valuation.offers.step:
            gap = max(gap, float(tick) / max(_distances(left.bid, right.bid), default=1))
        for _ in range(4):  # Worth is linear in a report, but for the choice of a best part.
            step = low + (high - low) * below / (below - above)
            market = self.between(left.bid, right.bid, step)
            there = lead(Stance(self.valuation, market, self.members))
            if abs(there) <= slack or tick:
                break
            (low, below), (high, above) = (
                ((step, there), (high, above)) if there < 0 else ((low, below), (step, there))
            )
        return [share for share in (step - gap, step + gap) if 0 < share < 1]

    def between(self, first: Stance, second: Stance, share: float) -> Market:
        market, valuation = first.market, self.valuation
        for member, start, end in zip(self.members, first.reports, second.reports):
            amounts = (
                x if x == y else valuation.offers.clip(significant(x + (y - x) * share, 12))
                for x, y in zip(amounts_in(start), amounts_in(end))
            )
            report = valuation.tidy(with_amounts(start, amounts), market.is_seller(member))
            market = market.with_offer(member, report)
        return market


def _distances(first: Stance, second: Stance) -> Sequence[float]:
    rows = zip(map(amounts_in, first.reports), map(amounts_in, second.reports))
    return [abs(float(y - x)) for start, end in rows for x, y in zip(start, end) if x != y]
