"""The proof for any number of bidders and channels: lemmas about `unbounded`, then each claim.

Serving a rival never frees a channel. So a unit within a bid's room costs at most that bid, and one
beyond it costs at least that bid. Sums of such prices give the claims. Whichever lemmas the rules
break are left out, and a claim that needs one goes to the bounded proof.
"""

from collections.abc import Iterator

import z3

from spacheck.core.declarations import Declarations
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model.claims import violation_at_any_size
from spacheck.domains.spectrum.model.induction import Fact, Recursion, Term, Theory
from spacheck.domains.spectrum.model.terms import ZERO, Money, Truth, choose, every, no, some
from spacheck.domains.spectrum.model.unbounded import AnyMarket, Rules
from spacheck.domains.spectrum.model.unknowns import HONEST, Bidder
from spacheck.proof.goal import Goal
from spacheck.properties.base import Property

s, t = z3.Ints("s t")  # Moments, or the rivals who are served next.
c, i, j, k = z3.Ints("c i j k")  # Channels, or numbers of them.
d, u, w, won = z3.Ints("d u w won")  # Units, or numbers of them.
x, y = z3.Reals("x y")  # Bids.


class Lemmas:
    def __init__(self, mechanism: Mechanism, declarations: Declarations, goal: Goal) -> None:
        self.bidder = bidder = Bidder(mechanism.admit, declarations, channels=0)
        self.market = AnyMarket(bidder)
        self.rules = Rules(mechanism, self.market)
        self.theory = Theory(goal, self.rules.premises, bidder.whole(*bidder.bids))
        self._rooms()
        self._admission()
        self.facts = list(self._about_quantities())
        if self.rules.knows_payments:
            self._prices()
            self._sums()
            self.facts += self._about_payments()

    def prove(self, claim: Property) -> bool:
        broken = violation_at_any_size(claim, self.rules)
        return self.theory.follows(f"{claim.name}-any-size", broken, self.facts)

    def _rooms(self) -> None:
        rules, market, theory = self.rules, self.market, self.theory
        group, count, free, turn = rules.group, rules.count, rules.free, rules.turn
        stays_lost = theory.lemma(
            "a-lost-channel-stays-lost",
            (t, k),
            every(t >= 1, rules.is_free(t, k)),
            rules.is_free(t - 1, k),
            group.unfolded(t, k),
            rules.paired.unfolded(t, k),
            rules.closed(k, group(t - 1, k), t - 1),
            rules.closed(k, z3.Store(group(t - 1, k), market.seat, True), t - 1),
        )
        one_rival = theory.by_induction(
            "a-rival-frees-no-channel",
            (c, t),
            t >= 1,
            count(c, t) <= count(c, t - 1),
            count.unfolded(c, t),
            count.unfolded(c, t - 1),
            stays_lost(t, c - 1),
        )
        self.never_rises = theory.by_induction(
            "the-free-count-never-rises",
            (t, s),
            every(s >= 0, s <= t),
            free(t) <= free(s),
            one_rival(market.channels, t),
        )
        low, high = map(self.bidder.score, (x, y))
        self.more_room = theory.lemma(
            "a-higher-bid-has-no-less-room",
            (x, y),
            low <= high,
            rules.room(x) <= rules.room(y),
            turn.passes(low),
            turn.passes(high),
            turn.none_before(high, turn(low)),
            self.never_rises(turn(low), turn(high)),
        )

    def _admission(self) -> None:
        """In whichever order it looks at channels, a bidder takes as many as it wants and finds."""
        rules, theory = self.rules, self.theory
        count, passed, taken = rules.count, rules.passed, rules.taken
        self.among_free = theory.by_induction(
            "only-free-channels-are-passed",
            (c, t, k),
            True,
            every(passed(c, t, k) >= 0, passed(c, t, k) <= count(c, t)),
            passed.unfolded(c, t, k),
            count.unfolded(c, t),
        )
        itself = z3.If(every(j < c, rules.is_free(t, j)), 1, 0)
        in_order = theory.by_induction(
            "a-later-channel-passes-more",
            (c, t, j, k),
            every(j >= 0, rules.sooner(t, j, k)),
            passed(c, t, j) + itself <= passed(c, t, k),
            passed.unfolded(c, t, j),
            passed.unfolded(c, t, k),
        )
        last = c - 1
        rest = z3.If(every(rules.is_free(t, last), d > passed(last, t, last)), d - 1, d)
        displaces = theory.by_induction(
            "a-further-channel-displaces-one",
            (i, t, c, d),
            i <= last,
            taken(i, t, c, d) == taken(i, t, last, rest),
            taken.unfolded(i, t, c, d),
            taken.unfolded(i, t, last, rest),
            passed.unfolded(c, t, i - 1),
            in_order(last, t, i - 1, last),
            in_order(last, t, last, i - 1),
        )
        self.takes_enough = theory.by_induction(
            "it-takes-its-demand-or-all-that-is-free",
            (c, t, d),
            d >= 0,
            taken(c, t, c, d) == choose(d <= count(c, t), d, count(c, t)),
            taken.unfolded(c, t, c, d),
            count.unfolded(c, t),
            passed.unfolded(c, t, last),
            displaces(last, t, c, d),
            self.among_free(last, t, last),
            also_at=(t, rest),
        )

    def _prices(self) -> None:
        rules, market, theory = self.rules, self.market, self.theory
        free, turn, setter = rules.free, rules.turn, rules.setter
        sorted_ = theory.by_induction(
            "scores-are-in-order",
            (t, s),
            every(s >= 0, s <= t, t < market.rivals),
            rules.no_later(market.score(s), market.score(t)),
            rules.ranked(t),
        )
        kept = theory.by_induction(
            "a-unit-is-kept-until-its-price-is-set",
            (t, u),
            every(u <= free(0), t <= setter(u)),
            u <= free(t),
            setter.none_before(u, t - 1),
        )
        score, loss, further = self.bidder.score(x), rules.loss(u), rules.loss(w)
        self.within = theory.lemma(
            "a-unit-within-the-room-costs-at-most-the-bid",
            (u, x),
            every(u <= rules.room(x), loss.due),
            loss.quote <= score,
            turn.passes(score),
            setter.passes(u),
            self.never_rises(turn(score), setter(u) + 1),
            sorted_(setter(u), turn(score)),
        )
        self.beyond = theory.lemma(
            "a-unit-beyond-the-room-costs-at-least-the-bid",
            (u, x),
            every(u > rules.room(x), u <= free(0)),
            every(loss.due, loss.quote >= score),
            turn.passes(score),
            setter.passes(u),
            kept(turn(score), u),
            turn.none_before(score, setter(u)),
        )
        self.dearer = theory.lemma(
            "a-further-unit-is-no-cheaper",
            (u, w),
            every(u <= w, loss.due),
            every(further.due, loss.quote <= further.quote),
            setter.passes(u),
            setter.passes(w),
            setter.none_before(w, setter(u)),
            sorted_(setter(u), setter(w)),
        )

    def _sums(self) -> None:
        """Each is about units j + 1 to u, of the `won` that a bid of x gets."""
        rules, theory, bidder = self.rules, self.theory, self.bidder
        amount, priced, value = rules.amount, rules.priced_as(u, won), bidder.bids[HONEST]
        # With this for a product, all the other lemmas are linear.
        worth = Recursion("worth", ZERO, lambda so_far, _: so_far + value)
        self.product = theory.by_induction(
            "worth-is-value-times-units",
            (u,),
            True,
            worth(u) == value * u,
            worth.unfolded(u),
        )
        span = every(j >= 0, j <= u, u <= won, self._can_get(x, won))
        cost, gain = amount(u, x, won) - amount(j, x, won), worth(u) - worth(j)
        step = (amount.unfolded(u, x, won), worth.unfolded(u), *self._price_setter(priced))
        self.not_negative = theory.by_induction(
            "no-units-cost-less-than-nothing", (u, j, x, won), span, cost >= 0, *step
        )
        self.affordable = theory.by_induction(
            "units-won-honestly-are-worth-their-cost",
            (u, j, x, won),
            every(span, x == value),
            cost <= gain,
            *step,
            self.within(priced, x),
        )
        out_of_reach = some(
            no(bidder.enters(value)), rules.priced_as(j + 1, won) > rules.room(value)
        )
        self.too_dear = theory.by_induction(
            "units-won-only-by-lying-cost-their-worth",
            (u, j, x, won),
            every(span, out_of_reach),
            cost >= gain,
            *step,
            self.beyond(priced, value),
            rules.turn.passes(bidder.score(x)),
            self.never_rises(rules.turn_of(x), 0),
        )
        honestly = rules.priced_as(u, w)
        self.no_discount = theory.by_induction(
            "a-lie-makes-no-unit-cheaper",
            (u, x, won, w),
            honestly <= priced,
            amount(u, value, w) <= amount(u, x, won),
            *step,
            amount.unfolded(u, value, w),
            self.dearer(honestly, priced),
        )

    def _can_get(self, bid: Money, units: Term) -> Truth:
        bidder = self.bidder
        return every(bidder.in_range(bid), bidder.enters(bid), units <= self.rules.room(bid))

    def _price_setter(self, unit: Term) -> tuple[Fact, Fact]:
        return self.rules.setter.passes(unit), self.rules.ranked(self.rules.setter(unit))

    def _about_quantities(self) -> Iterator[Fact]:
        channels, bids = self.market.channels, self.bidder.bids
        yield from (self.more_room(*bids), self.more_room(*bids[::-1]))
        for run in self.rules.runs:
            turn = self.rules.turn_of(run.bid)
            yield self.takes_enough(channels, turn, run.demand)
            yield self.among_free(channels, turn, 0)

    def _about_payments(self) -> Iterator[Fact]:
        """Each sum is split where one report's units, or their use to the bidder, end."""
        honest, *lies = runs = self.rules.runs
        yield from map(self.product, (0, honest.demand, *(run.won for run in runs)))
        for run in runs:
            yield self.rules.amount.unfolded(0, run.bid, run.won)
            yield from self._price_setter(run.won + 1)
            yield self.not_negative(run.won, 0, run.bid, run.won)
            yield self.affordable(
                honest.won, 0 if run is honest else run.won, honest.bid, honest.won
            )
        for lie in lies:
            for end in (honest.won, honest.demand, lie.won):
                yield self.not_negative(lie.won, end, lie.bid, lie.won)
                yield self.too_dear(end, honest.won, lie.bid, lie.won)
                yield self.no_discount(end, lie.bid, lie.won, honest.won)
