"""The proof for any number of bidders: an explicit invariant of the abstraction.

In the main: a higher bid has no less room, a unit within a bid's room costs at most that bid, one
beyond it costs at least that bid, and a further unit is never cheaper. Parts that the rules do not
preserve are dropped. Plain queries then show that the rest holds at first, that one more rival
preserves it, and that it implies each claim. None of it depends on demand, so it serves for a false
one too. A claim that it cannot prove goes to the bounded proof.
"""

from itertools import compress

import z3

from spacheck.core.declarations import Declarations
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model.abstraction import Abstraction, State, Step, quantity
from spacheck.domains.spectrum.model.allocation import take
from spacheck.domains.spectrum.model.claims import violation
from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.queries import Query
from spacheck.domains.spectrum.model.terms import Count, Truth, every, holds, implies, no, same
from spacheck.domains.spectrum.model.unknowns import Bidder
from spacheck.proof.goal import Goal
from spacheck.properties.base import Property
from spacheck.symbolic.solver import Answer, real


class Induction:
    """One run at the most channels covers fewer too: the others are just never free."""

    def __init__(
        self, rules: Mechanism, declarations: Declarations, goal: Goal, channels: int
    ) -> None:
        self.goal = goal
        self.channels = channels
        self.bidder = Bidder(rules.admit, declarations, channels)
        self.abstraction = Abstraction(rules, self.bidder)
        self.state = State(
            Count.unknown("start", channels),
            Count.unknown("free", channels),
            z3.Real("latest_score"),
            [z3.Real(f"price_{u}") for u in range(1, channels + 1)],
            [Count.unknown(name, channels) for name in ("honest_room", "lying_room")],
        )
        self.awards = self.abstraction.awards(self.state)
        self.invariant: Truth = True  # True of every state, and so sound until `establish`.

    def establish(self) -> Answer:
        """IMPOSSIBLE if no sequence of rivals can break the invariant that it settles on."""
        abstraction, state = self.abstraction, self.state
        ahead = [z3.Bool("ahead_of_value"), z3.Bool("ahead_of_lie")]
        step = Step(z3.Real("score"), ahead, Count.unknown("next_free", self.channels))
        now = abstraction.candidates(state)
        at_first = abstraction.candidates(abstraction.initial(state.start, state.latest))
        next_time = abstraction.candidates(abstraction.after(state, step))
        kept = [True] * len(now)
        while True:
            invariant = every(*compress(now, kept))
            for name, given, wanted in (
                ("base", state.start.is_number, at_first),
                ("step", every(invariant, abstraction.allows(state, step)), next_time),
            ):
                query = self._query(given, no(every(*compress(wanted, kept))))
                answer = query.settle(self._name(f"invariant-{name}"))
                if answer is Answer.UNKNOWN:
                    return answer
                if answer is Answer.POSSIBLE:
                    kept = [k and holds(query.model, w) for k, w in zip(kept, wanted)]
                    break
            else:
                self.invariant = invariant
                return Answer.IMPOSSIBLE

    def can_break(self, claim: Property) -> Answer:
        broken = violation(claim, self.bidder, self.awards)
        whole = self.bidder.whole(*self.bidder.bids)
        return self._query(self.invariant, broken).settle(self._name(claim.name), whole)

    def can_win(self) -> Answer:
        return self._query(self.invariant, self.awards[0].won.at_least(1)).ask()

    def can_misjudge_admission(self) -> Answer:
        """Whether, for any loads, the admit rule takes other than `quantity` free channels."""
        rules, demand = self.abstraction.rules, self.bidder.demand
        free = [z3.Bool(f"channel_{k}_is_free") for k in range(self.channels)]
        loads = [z3.Int(f"load_{k}") for k in range(self.channels)]
        mine = take(rules.admit, free, demand, loads)
        right = Count.of(mine).equals(quantity(rules, Count.of(free), demand, True))
        wrong = no(every(right, *map(implies, mine, free)))
        return self._query(wrong).settle(self._name("admission"))

    def can_differ_from(self, encoding: Encoding) -> Answer:
        """Whether some market of the bounded model is no run of the abstraction, or ends apart."""
        unknowns = encoding.unknowns
        abstraction = Abstraction(unknowns.rules, unknowns.bidder)
        counts = [Count.of(free) for free in encoding.openings]
        top_score = unknowns.rivals[0].score if unknowns.rivals else real(0)
        state = abstraction.initial(counts[0], top_score)
        aheads = zip(*map(unknowns.ahead_of, unknowns.bidder.bids))
        agree = []
        for rival, ahead, free in zip(unknowns.rivals, aheads, counts[1:]):
            step = Step(rival.score, ahead, free)
            # Empty seats come last. They must change nothing that an award depends on.
            agree.append(implies(rival.enters, abstraction.allows(state, step)))
            agree.append(implies(no(rival.enters), free.equals(state.free)))
            state = abstraction.after(state, step)
        for award, abstract in zip(encoding.awards, abstraction.awards(state)):
            agree += [award.won.equals(abstract.won), implies(award.crashes, abstraction.may_crash)]
            if abstraction.knows_payments:
                agree += [award.payment == abstract.payment, same(award.crashes, abstract.crashes)]
            if abstraction.knows_feasibility:
                agree.append(award.fits)
        query = Query(self.goal, encoding.facts, no(every(*agree)), radio=unknowns.radio)
        name = f"abstraction-{unknowns.size}-bidders-{len(unknowns.channels)}-channels"
        return query.settle(name)

    def _query(self, *truths: Truth) -> Query:
        return Query(self.goal, *self.bidder.facts, *truths)

    def _name(self, subject: str) -> str:
        return f"{subject}-any-bidders-{self.channels}-channels"
