"""What the valuations of several numbers share: how their amounts are drawn, varied and shrunk."""

import heapq
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

from spacheck.core.awards import Valued
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import Amount, Number, absolute, show, significant
from spacheck.core.one_number import MultiMinded
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import amounts_in, highest, map_amounts, with_amounts
from spacheck.core.rng import Rng
from spacheck.core.solver_gap import WINNERS, solver_gap
from spacheck.core.valuation import BidOutcome, Valuation

_SMALL = (1, 2, 3, 4, 5, 6)
_PART = 2.0  # The effort of reading one more part, beside that of its digits.

Terms = Iterable[tuple[Number, Number]]


class SumOfTerms(Valuation):
    """An award is worth a sum of products, which `valued_part` lists."""

    is_scalar = False

    def outcome_for(self, market: Market, outcome: Outcome, bidder: int) -> BidOutcome:
        valued = self.valued_part(market, bidder, self.award_of(outcome, bidder))
        payment = 0 if outcome.payments is None else outcome.payments[bidder]
        return BidOutcome(market.offers[bidder], outcome.quantities[bidder], valued, payment)

    def worth(self, report: Amount, valued: Amount, /) -> Amount:
        return sum([amount * weight for amount, weight in valued.terms]) if valued else 0

    def working(self, report: Amount, valued: Amount) -> str:
        terms = valued.terms if valued else ()
        shown = [show(x) if weight == 1 else f"{show(x)} x {show(weight)}" for x, weight in terms]
        return f"({' + '.join(shown)})" if len(shown) > 1 else "".join(shown) or "0"


class Several(SumOfTerms):
    """A subclass says what the parts of a report are, and which of them an award uses."""

    part: ClassVar[type | None] = None  # None for plain numbers.
    # For errors and starter files: what an entry and an award are, and each as Python.
    parts: ClassVar[str]
    example: ClassVar[str]
    award: ClassVar[str]
    nothing: ClassVar[str]

    def __init__(self, declarations: Declarations, constants: Iterable[Number] = ()) -> None:
        super().__init__(declarations)
        self.numbers = MultiMinded(declarations, constants)  # For each amount by itself.
        self.offers = self.numbers.offers

    @abstractmethod
    def blank(self, market: Market, rng: Rng) -> Amount:
        """A report of any form that suits the market. Its amounts do not matter."""

    @abstractmethod
    def terms(self, report: Amount, award: Amount, selling: bool) -> Terms: ...

    @abstractmethod
    def labelled(self, report: Amount, award: Amount) -> Iterable[tuple[str, bool]]:
        """For a drawing: a name for each part, and whether the award has any of it."""

    def reshaped(self, report: Amount, market: Market, rng: Rng) -> Amount:
        """With a part added, dropped or changed in more than its amount."""
        return report

    def simpler_forms(self, report: Amount) -> Iterator[Amount]:
        return iter(())

    def merged(self, report: Amount) -> Amount:
        """Without parts that say the same twice."""
        return report

    def stake(self, report: Amount) -> Number:
        """About the most that an award can be worth."""
        total: Number = sum(map(absolute, amounts_in(report)))
        return total

    # What a report is.

    def allows(self, report: Amount) -> bool:
        return isinstance(report, tuple) and all(map(self.numbers.allows, amounts_in(report)))

    def flaw(self, market: Market, bidder: int) -> str | None:
        report = market.offers[bidder]
        if not isinstance(report, tuple) or any(
            (type(part) if isinstance(part, tuple) else None) is not self.part for part in report
        ):
            return f"with the valuation {self.declarations.valuation!r}, it lists {self.parts}"
        return None

    def draw(self, rng: Rng, count: int) -> list[Number]:
        return self.numbers.draw(rng, count)

    def crowd(self, rng: Rng, count: int, turn: int, *, selling: bool) -> list[Number]:
        return self.numbers.crowd(rng, count, turn, selling=selling)

    def near(self, amount: Number, rng: Rng, *, closely: bool) -> Amount:
        return self.numbers.near(amount, rng, closely=closely)

    def reports_for(self, market: Market, rng: Rng) -> list[Amount]:
        blanks = [self.blank(market, rng) for _ in range(market.size)]
        amounts = iter(self.draw(rng, sum(map(len, blanks))))
        reports = [self.filled(blank, [next(amounts) for _ in blank], rng) for blank in blanks]
        if reports and rng.chance(12):
            flat = rng.whole(0, len(reports) - 1)
            level = highest(reports[flat])
            reports[flat] = map_amounts(lambda _: level, reports[flat])
        if reports and rng.chance(10):
            reports[rng.whole(0, len(reports) - 1)] = rng.pick(reports)
        return [self.tidy(report, market.is_seller(i)) for i, report in enumerate(reports)]

    def filled(self, blank: Amount, amounts: Sequence[Number], rng: Rng) -> Amount:
        return with_amounts(blank, amounts)

    def at_level(self, report: Amount, amount: Number) -> Amount:
        top, clip = highest(report), self.offers.clip

        def scaled(x: Number) -> Number:
            if x == top:
                return amount
            scalable = top > 0 and amount >= 0
            level = x * amount / top if scalable else x + amount - top
            return min(amount, clip(significant(level, 4)))

        return self.merged(map_amounts(scaled, report))

    def tidy(self, report: Amount, selling: bool) -> Amount:
        return self.merged(report)

    def magnitude(self, market: Market) -> Number:
        amounts = [x for report in market.offers for x in amounts_in(report)]
        return max(max(amounts), -min(amounts)) if amounts else 0

    def ranks(self, market: Market) -> Sequence[Number]:
        return list(map(highest, market.offers))

    def ties_in(self, market: Market) -> int:
        each = [{significant(x, 9) for x in amounts_in(report)} for report in market.offers]
        return sum(map(len, each)) - len(set().union(*each))

    # What an award is worth.

    def valued_part(self, market: Market, bidder: int, award: Amount) -> Amount:
        terms = self.terms(market.offers[bidder], award, market.is_seller(bidder)) if award else ()
        return Valued(award, tuple(terms))

    def money_slack(self, market: Market, rows: Iterable[tuple[Amount, Amount, Amount]]) -> Number:
        amounts = [sum(heapq.nlargest(WINNERS, map(self.stake, market.offers)))]
        for report, _, payment in rows:
            amounts += [self.stake(report) if report else 0, abs(payment)]
        if self.allows_for_solvers:
            return solver_gap(self.declarations, max(amounts))
        return self.declarations.precision * float(max(self.offers.unit, *amounts))

    # Which lies are near.

    def lie(self, market: Market, bidder: int, rng: Rng, *, neat: bool) -> Amount:
        report = market.offers[bidder]
        for _ in range(rng.pick([1, 1, 1, 2])):
            changed = self.reshaped(report, market, rng) if rng.chance(40) else report
            report = changed if changed != report else self._repriced(report, market, bidder, rng)
        if neat:
            report = map_amounts(lambda x: round(significant(x, 1)), report)
        return self.tidy(map_amounts(self.offers.clip, report), market.is_seller(bidder))

    def _repriced(self, report: Amount, market: Market, bidder: int, rng: Rng) -> Amount:
        amounts, top = list(amounts_in(report)), self.overbid(market)
        if not amounts:
            return map_amounts(lambda _: top, self.blank(market, rng))
        place, seen = rng.whole(0, len(amounts) - 1), amounts_in(rng.pick(market.offers)) or [top]
        worst = top if market.is_seller(bidder) else self.offers.low
        any_amount = significant(rng.between(0, 1.3) * float(self.magnitude(market) or top), 3)
        match rng.whole(0, 11):
            case 0 | 1:
                amounts[place] = rng.pick([self.offers.low, top])
            case 2 | 3:
                mark = rng.pick([*seen, *seen, *self.offers.landmarks[:8]])
                amounts[place] = rng.pick([mark, *self.offers.around(mark), any_amount])
            case 4:  # Single-minded for one part.
                kept = rng.pick([amounts[place], any_amount, top])
                amounts = list(with_entry([worst] * len(amounts), place, kept))
            case 5:  # Demand reduction: the first parts as they are, and the rest withheld.
                amounts[max(1, place) :] = [worst] * len(amounts[max(1, place) :])
            case 6:
                factor = rng.pick([0.5, 0.9, 1.1, 2, rng.between(0, 2)])
                amounts = [significant(x * factor, 4) for x in amounts]
            case 7:
                amounts = rng.pick([[amounts[place]] * len(amounts), amounts[::-1]])
            case 8:  # A smooth rule, such as a learned one, is best told by small changes.
                amounts = [significant(x * rng.between(0.8, 1.25), 4) for x in amounts]
            case 9:
                amounts[place] = any_amount
            case _:
                blank, most = self.blank(market, rng), float(max(*seen, any_amount))
                fresh = [significant(rng.between(0, 1.5 * most), 2) for _ in blank]
                return self.filled(blank, fresh, rng)
        return with_amounts(report, amounts)

    def nudge(self, report: Amount, true: Amount, step: int, sign: int) -> Amount:
        level, amounts = highest(true), amounts_in(report)
        # Each part by its own amount, and none a multiple of another's, so that sums part too.
        moves = (
            self.numbers.nudge(0, level, step + 1, sign) * (1 + j * (j + step + 1) / 7)
            for j in range(len(amounts))
        )
        if tick := self.offers.step:
            steps = (round(move / tick) for move in moves)
            return with_amounts(report, map(self.offers.moved, amounts, steps))
        return with_amounts(report, [x + float(move) for x, move in zip(amounts, moves)])

    # How a report shrinks.

    def effort(self, report: Amount) -> float:
        return sum(self.numbers.effort(x) + _PART for x in amounts_in(report))

    def neat_reports(self, near: Iterable[Amount]) -> list[Amount]:
        options: list[Amount] = []
        for report in near:
            options += self.simpler_forms(report)
            amounts = amounts_in(report)
            for place, amount in enumerate(amounts):
                simpler = self.numbers.neat_reports([amount])
                options += [with_amounts(report, with_entry(amounts, place, x)) for x in simpler]
        return sorted(dict.fromkeys(map(self.merged, options)), key=self.effort)

    def neat_profiles(self, reports: Sequence[Amount]) -> list[list[Amount]]:
        amounts = [x for report in reports for x in amounts_in(report)]
        rows = self.numbers.neat_profiles(amounts)
        rows += [[self.offers.clip(significant(x, digits)) for x in amounts] for digits in (1, 2)]
        rows.append([self.offers.clip(round(x)) for x in amounts])
        return [
            [self.merged(with_amounts(report, row)) for report in reports]
            for row in map(iter, rows)
        ]

    def plain_reports(self, market: Market, rng: Rng) -> list[Amount]:
        def plain(report: Amount) -> Amount:
            amounts = [self.offers.clip(rng.pick(_SMALL)) for _ in report]
            return map_amounts(self.offers.clip, self.filled(report, amounts, rng))

        return [self.tidy(plain(x), market.is_seller(i)) for i, x in enumerate(market.offers)]
