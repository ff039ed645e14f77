"""Incentives where a lie is more than another number: several numbers, attributes, or many bids.

With its rivals fixed, a party that tries k reports has seen k lots: an award and its price. Each
report can be taken as the truth and each lot valued under it, so k calls test k * k lies.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from spacheck.core.awards import show_award
from spacheck.core.case import Case
from spacheck.core.market import Market, with_entry
from spacheck.core.market_files import is_same
from spacheck.core.numbers import Amount, Number, exact, listed, show, significant
from spacheck.core.outcome import Outcome
from spacheck.core.parties import Stance, parties_in, party_of
from spacheck.core.result import Account
from spacheck.core.valuation import BidOutcome, Valuation
from spacheck.properties.base import BidProperty, RunProperty
from spacheck.properties.constraints import Breach
from spacheck.properties.incentives import Monotone, Truthful
from spacheck.properties.payments import Rational
from spacheck.properties.wording import as_reported, instead, precisely, words_for


class MenuProperty(BidProperty):
    """The `bid` of each point is a `Stance`, and its `valued` a mixture of awards."""

    needs = "menu"
    has_solver_form = False

    @property
    def has_merged_form(self) -> bool:
        """The solver tells lies only in reports."""
        return not self.declarations.lies_beyond_one_bid and self.declarations.random != "lottery"

    def objection(self, case: Case) -> str | None:
        market, changed = case.market, case.deviation or case.market
        party = case.bidders and party_of(market, case.bidders[0], self.declarations)
        if party and party == case.bidders and changed.size == market.size:
            for member in party:
                changed = changed.with_offer(member, market.offers[member])
                truths = {
                    name: with_entry(
                        changed.attributes[name], member, market.attributes[name][member]
                    )
                    for name in self.declarations.private
                }
                changed = changed.with_values(changed.context, {**changed.attributes, **truths})
            if is_same(changed, market):
                return None
        return "it must be `market` with other reports from `bidders` alone, all of one owner"

    def point(self, market: Market, outcome: Outcome, bidders: Sequence[int]) -> BidOutcome:
        return Stance(self.valuation, market, bidders).lot(outcome)

    def mean(self, points: Sequence[BidOutcome], digits: int | None = None) -> BidOutcome:
        return mean_lot(points, digits)

    def stake(self, honest: BidOutcome, seen: Sequence[BidOutcome], lump: Number) -> float:
        amounts = [x for lot in seen for x in (honest.bid.worth(lot), lot.payment)]
        return float(max(self.valuation.magnitude(honest.bid.market) * lump, *map(abs, amounts)))

    def slack(self, market: Market, honest: BidOutcome, other: BidOutcome) -> Number:
        return lot_slack(self.forgiven, honest, other)


def mean_lot(lots: Sequence[BidOutcome], digits: int | None = None) -> BidOutcome:
    shares: dict[Any, float] = {}
    for share, awards in (pair for lot in lots for pair in lot.valued):
        shares[awards] = shares.get(awards, 0) + share / len(lots)
    means = [float(sum(row)) / len(lots) for row in zip(*((x.quantity, x.payment) for x in lots))]
    quantity, payment = (significant(mean, digits or 17) for mean in means)
    return BidOutcome(lots[0].bid, quantity, tuple((s, a) for a, s in shares.items()), payment)


def lot_slack(forgiven: Number, honest: BidOutcome, other: BidOutcome) -> Number:
    truth: Stance = honest.bid
    amounts = [x for lot in (honest, other) for x in (truth.worth(lot), lot.payment)]
    inexact = [abs(x) for x in amounts if type(x) is float]
    rounding = truth.valuation.declarations.precision * max(inexact, default=0)
    slack: Number = max(truth.slack, other.bid.slack) + rounding
    return slack + forgiven * len(truth.members)


class MenuTruthful(MenuProperty):
    name = Truthful.name
    summary = Truthful.summary
    largest_gain_from = "menu"

    def lies_among(self, points: Sequence[BidOutcome]) -> Sequence[BidOutcome]:
        """Lies that get the same lot are one lie."""
        distinct: dict[Any, BidOutcome] = {}
        for point in points:
            claims = point.bid.claims if self.declarations.may_claim else None
            distinct.setdefault((point.valued, point.payment, claims), point)
        return list(distinct.values())

    def premise(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        """To be owing more than one has is for `feasible` to report, if one was honest."""
        truth: Stance = honest.bid
        return truth.can_deliver(other) and truth.can_deliver(honest) and truth.may_claim(other.bid)

    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        worth = honest.bid.worth
        return (worth(other) - other.payment - (worth(honest) - honest.payment),)

    def margin(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        (gain,) = self.margins(honest, other, seller)  # First, as the premise calls a user's rule.
        return gain if gain <= 0 or self.premise(honest, other, seller) else 0

    def explain(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> Breach:
        truth: Stance = honest.bid
        accounts = _account("honest", truth, honest), _account("lying", truth, other)
        gain = as_reported(exact(accounts[1].utility) - exact(accounts[0].utility), honest, other)
        text = f"{who(truth)} gains {show(gain)} by {lie_told(truth, other.bid)}."
        return Breach(truth.members, text, gain, accounts)


class WeaklyMonotone(MenuProperty):
    """Two reports must not each prefer the other's award, taken together: no prices would do."""

    name = Monotone.name
    summary = Monotone.summary
    about_money = False
    limits = (
        "`monotone` compares two reports at a time: a change of report may not move the award "
        "against it. Longer cycles of reports are not tried.",
    )
    proof_assumes = ("reports are compared two at a time, and not in longer cycles",)

    def premise(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        first, second = honest.bid, other.bid
        if honest.valued == other.valued or first.claims != second.claims:
            return 0
        return all(each.can_deliver(lot) for each in (first, second) for lot in (honest, other))

    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        first, second = honest.bid.worth, other.bid.worth
        return (first(other) - first(honest) + second(honest) - second(other),)

    def explain(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> Breach:
        def told(point: BidOutcome) -> str:
            reports = listed([show(report) for report in point.bid.reports])
            return f"{awards_in(point)} by {words_for(market, bidder).offering} {reports}"

        def total(first: BidOutcome, second: BidOutcome) -> str:
            worths = [
                significant(x, 10) for x in (honest.bid.worth(first), other.bid.worth(second))
            ]
            return f"{show(worths[0])} + {show(worths[1])}".replace("+ -", "- ")

        return Breach(
            honest.bid.members,
            f"{who(honest.bid)} gets {told(honest)}, and {told(other)}. Under those two reports "
            f"they are worth {total(honest, other)}, but exchanged {total(other, honest)}. So no "
            "prices can make it truthful.",
        )


class MenuRationalInExpectation(MenuProperty):
    name = Rational.name
    summary = Rational.summary

    def premise(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        return honest.bid == other.bid

    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        return (honest.payment - honest.bid.worth(honest),)

    def explain(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> Breach:
        return _loss(honest)


class RationalForParties(RunProperty):
    name = Rational.name
    summary = Rational.summary
    has_solver_form = False
    has_merged_form = True

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, BidOutcome]]:
        assert outcome.payments is not None
        for party in parties_in(market, self.declarations):
            limited = not any(market.has_no_limit(i, self.declarations) for i in party)
            if limited and any(outcome.quantities[i] or outcome.payments[i] for i in party):
                lot = Stance(self.valuation, market, party).lot(outcome)
                yield lot.payment - lot.bid.worth(lot), lot

    def slack(self, market: Market, outcome: Outcome, about: BidOutcome) -> Number:
        return lot_slack(self.forgiven, about, about)

    def explain(self, market: Market, outcome: Outcome, about: BidOutcome) -> Breach:
        return _loss(about)


def _loss(lot: BidOutcome) -> Breach:
    truth: Stance = lot.bid
    honest, reports = _account("honest", truth, lot), listed(list(map(show, truth.reports)))
    words = words_for(truth.market, truth.members[0])
    money = f"pays {show(lot.payment)}" if lot.payment >= 0 else f"is paid {show(-lot.payment)}"
    text = (
        f"{who(truth)} loses {show(-honest.utility)} by honestly {words.offering} {reports}: "
        f"it {words.gets} {awards_in(lot)} and {money}."
    )
    return Breach(truth.members, text, -honest.utility, (honest,))


def who(stance: Stance) -> str:
    names = listed([stance.market.name(i) for i in stance.members])
    return names if len(stance.members) == 1 else f"The owner of {names}"


def awards_in(lot: BidOutcome) -> str:
    if len(lot.valued) > 1:
        return f"a quantity of {show(lot.quantity)}"
    return listed(list(map(show_award, lot.valued[0][1])))


def lie_told(truth: Stance, lie: Stance) -> str:
    parts = []
    for member, true, said in zip(truth.members, truth.reports, lie.reports):
        whose = f" for {truth.market.name(member)}" * (len(truth.members) > 1)
        if said != true:
            parts.append(f"{words_for(truth.market, member).offering} {instead(said, true)}{whose}")
        for name, claimed in lie.private(member).items():
            if repr(claimed) != repr(real := truth.private(member)[name]):
                parts.append(f"claiming {name} {claimed!r:.80} instead of {real!r:.80}{whose}")
    return listed(parts) if parts else "reporting the same again"


def _account(label: str, truth: Stance, lot: BidOutcome) -> Account:
    selling = list(map(truth.market.is_seller, truth.members))
    terms: dict[bool, list[str]] = {False: [], True: []}
    worth: Number = 0
    for place, (member, seller) in enumerate(zip(truth.members, selling)):
        working, amount = _worth_to(truth.valuation, truth.market, member, place, lot)
        terms[seller].append(working)
        worth += -amount if seller else amount
    values, costs = " + ".join(terms[False]), " - ".join(terms[True])
    paid = -lot.payment if all(selling) else lot.payment
    money = show(paid) if paid >= 0 else f"({show(paid)})"
    if all(selling):
        working = f"is paid {money} - cost {costs}"
    else:
        working = f"value {values}{f' - cost {costs}' * any(selling)} - pays {money}"
    return Account(label, working, as_reported(worth - exact(lot.payment), lot))


def _worth_to(
    valuation: Valuation, market: Market, member: int, place: int, lot: BidOutcome
) -> tuple[str, Number]:
    """As a sum, and its exact value. Of a lottery, the mean."""
    report = market.offers[member]
    if len(lot.valued) > 1:
        worths = (s * valuation.value_of(market, member, awards[place]) for s, awards in lot.valued)
        mean = significant(sum(worths), 4)
        return show(mean), exact(mean)
    valued = valuation.valued_part(market, member, lot.valued[0][1][place])
    return valuation.working(report, valued), valuation.worth(precisely(report), precisely(valued))
