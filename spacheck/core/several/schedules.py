"""Values that fall from unit to unit, or costs that rise: `marginal` and `curve`."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from spacheck.core.context_values import numbers_in
from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import Amount, Number, absolute, show, significant
from spacheck.core.report_forms import Step, amounts_in, highest, with_amounts
from spacheck.core.rng import Rng
from spacheck.core.round_numbers import effort, rounder
from spacheck.core.several.base import Several, Terms

_LENGTHS = (1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 5)
_MOST_UNITS = 128  # In one list, so that one or two bidders can want the whole supply.


class Schedule(Several):
    """The declared `items` bounds the number of parts. A seller has no more than it lists."""

    noun: str
    award, nothing = "a quantity", "0"

    @abstractmethod
    def steps(self, report: Amount) -> Iterable[tuple[Number, Number]]:
        """(amount, quantity) pairs."""

    def allows(self, report: Amount) -> bool:
        return super().allows(report) and self._allows_length(len(report))

    def _allows_length(self, length: int) -> bool:
        low, high = self.declarations.items
        return low <= length <= (high or length)

    def length(self, rng: Rng) -> int:
        low, high = self.declarations.items
        length = rng.pick(_LENGTHS) + low - 1
        return rng.whole(low, high) if high and (length > high or rng.chance(10)) else length

    def flaw(self, market: Market, bidder: int) -> str | None:
        if flaw := super().flaw(market, bidder):
            return flaw
        selling, pairs = market.is_seller(bidder), pairwise(amounts_in(market.offers[bidder]))
        if any(first > second if selling else first < second for first, second in pairs):
            return "a seller's costs may not fall" if selling else "a buyer's values may not rise"
        return None

    def tidy(self, report: Amount, selling: bool) -> Amount:
        return self.merged(with_amounts(report, sorted(amounts_in(report), reverse=not selling)))

    def terms(self, report: Amount, award: Amount, selling: bool) -> Terms:
        for amount, quantity in self.steps(report):
            if award > 0:
                yield amount, min(quantity, award)
            award -= quantity

    def stake(self, report: Amount) -> Number:
        total: Number = sum([absolute(x) * quantity for x, quantity in self.steps(report)])
        return total

    def can_deliver(self, market: Market, bidder: int, award: Amount) -> bool:
        held = sum(quantity for _, quantity in self.steps(market.offers[bidder]))
        within = award <= held + self.quantity_slack([held])
        return within and super().can_deliver(market, bidder, award)

    def simpler_forms(self, report: Amount) -> Iterator[Amount]:
        if self._allows_length(len(report) - 1):
            yield from ((*report[:k], *report[k + 1 :]) for k in range(len(report)))

    def left_out(self) -> list[str]:
        low, high = self.declarations.items
        longest = low - 1 + max(_LENGTHS)
        return [f"most bids of over {longest} {self.noun}s"] * (not high) + super().left_out()


class Marginal(Schedule):
    parts = "the values of the first, second and further units"
    example = "[5.0, 3.0]"
    legend = "Each list has the values of the first, second and further units."
    noun = "unit"

    def steps(self, report: Amount) -> Iterable[tuple[Number, Number]]:
        return [(amount, 1) for amount in report]

    def labelled(self, report: Amount, award: Amount) -> Iterable[tuple[str, bool]]:
        return ((f"unit {k + 1}", award > k) for k in range(len(report)))

    def blank(self, market: Market, rng: Rng) -> Amount:
        length, supply = self.length(rng), market.limit(self.declarations.supply)
        if supply and rng.chance(20):
            wanted = min(_MOST_UNITS, int(supply) // rng.pick([1, 1, 2]) + rng.whole(0, 1))
            length = wanted if self._allows_length(wanted) else length
        return (0,) * length

    def reshaped(self, report: Amount, market: Market, rng: Rng) -> Amount:
        extra = [rng.pick([*report, self.overbid(market)])] * rng.pick([1, 1, 2, 4])
        changed = rng.pick([report[:-1], report[:1], (*report, *extra)])
        return changed if self._allows_length(len(changed)) else report


class Curve(Schedule):
    part = Step
    parts, example = "(price, quantity) steps", "[(5.0, 2), (3.0, 1)]"
    legend = "A step such as 2 @ 5 is two more units at 5 each."
    noun = "step"

    def steps(self, report: Amount) -> Iterable[tuple[Number, Number]]:
        steps: Sequence[Step] = report
        return steps

    def labelled(self, report: Amount, award: Amount) -> Iterable[tuple[str, bool]]:
        used = len(list(self.terms(report, award, False)))
        return ((f"{show(step.quantity)} @", k < used) for k, step in enumerate(report))

    def blank(self, market: Market, rng: Rng) -> Amount:
        """Quantities are small, or on the scale of a supply, a demand or a constant."""
        declared = [market.limit(self.declarations.supply), *numbers_in(market.context)]
        marks = [x for x in declared if x and 8 < x < 1e9]
        if not marks and rng.chance(15):
            marks = [10, 100, *(x for x in self.offers.landmarks if 8 < x < 1e6)]
        scale = float(rng.pick(marks)) / 6 if marks and rng.chance(85) else 1
        # A curve's last steps only come into play if its first ones are short.
        usual = [1] if rng.chance(15) else [1, 1, 2, 2, 3, 4, 6]
        sizes = [rng.pick(usual) for _ in range(self.length(rng))]
        return tuple(Step(0, max(1, round(significant(size * scale, 2)))) for size in sizes)

    def merged(self, report: Amount) -> Amount:
        """Code may well keep its steps by price, so no two are given the same."""
        runs = groupby(report, lambda step: step.amount)
        return tuple(Step(price, sum(step.quantity for step in run)) for price, run in runs)

    def reshaped(self, report: Amount, market: Market, rng: Rng) -> Amount:
        if not report:
            return report
        place = rng.whole(0, len(report) - 1)
        (price, quantity), before, after = report[place], report[:place], report[place + 1 :]
        other = significant(rng.between(0, 1.5) * float(highest(rng.pick(market.offers))), 3)
        part = rng.pick([1, max(1, int(quantity) // 2), max(1, int(quantity) - 1)])
        total = sum(step.quantity for step in report)
        options = [
            (*before, *after),
            (Step(price, total),),
            (*report, Step(other, rng.pick([1, quantity, total]))),
            with_entry(report, place, Step(price, part)),
            with_entry(report, place, Step(price, rng.pick([quantity + 1, 2 * quantity]))),
        ]
        if part < quantity:
            options += [(*before, Step(price, quantity - part), Step(other, part), *after)] * 2
        changed = rng.pick(options)
        return changed if self._allows_length(len(changed)) else report

    def simpler_forms(self, report: Amount) -> Iterator[Amount]:
        yield from super().simpler_forms(report)
        for place, (price, quantity) in enumerate(report):
            for fewer in dict.fromkeys([1, 2, 3, *rounder(quantity), quantity - 1]):
                if fewer > 0 and effort(fewer) < effort(quantity):
                    yield with_entry(report, place, Step(price, fewer))

    def effort(self, report: Amount) -> float:
        return super().effort(report) + sum(effort(step.quantity) for step in report)
