"""From a counterexample in the model to real markets with small numbers.

The model allows any weights. Here each bidder gets a tolerance, the mechanism's own function turns
that into a weight, and the solver finds bids to match.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, product

import z3

from spacheck.core.case import Case
from spacheck.core.market import default_ids, with_entry
from spacheck.core.numbers import Number, simplest
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.rules import Profile
from spacheck.domains.spectrum.model.claims import EXCESS
from spacheck.domains.spectrum.model.queries import MUCH_EFFORT, Query
from spacheck.domains.spectrum.model.terms import Count, Truth, every, holds, implies, no, same
from spacheck.domains.spectrum.model.unknowns import Unknowns
from spacheck.domains.spectrum.model.weights import tolerances_to_try, weigh
from spacheck.domains.spectrum.realise import realise
from spacheck.properties.base import Property
from spacheck.properties.manipulations import DemandTruthful
from spacheck.symbolic.solver import real, value_in

_MAX_LEADS = 3
_LEFT_OUT = -1.0
_CLEAR_GAINS = (1e-3, 1e-6)  # Far enough above rounding for a run on floats to show.

# Which of its possible tolerances a seat gets, given how many seats there are after it.
_PICKS: tuple[Callable[[int, int], int], ...] = (
    lambda seat, later: 0,
    lambda seat, later: int(later == 0),
    lambda seat, later: int(later > 0),
    lambda seat, later: later,
    lambda seat, later: seat,
    lambda seat, later: -int(later == 0),
    lambda seat, later: -int(later > 0),
)


def leads_from(query: Query, unknowns: Unknowns, claim: Property) -> tuple[Case, ...]:
    """`query` has been answered with POSSIBLE."""
    _simplify(query, unknowns, claim)
    return tuple(islice(_Counterexample(query, unknowns, claim).cases(), _MAX_LEADS))


def lone_bidder(profile: Profile, bid: Number, fewest_bidders: int, seed: int) -> Case:
    """A market in which the ranking weight is asked about this profile alone."""
    size = max(profile.position + 1, fewest_bidders)
    tolerances = [profile.tolerance if i == profile.position else _LEFT_OUT for i in range(size)]
    network = realise(tolerances, profile.channels, ())
    market = SpectrumMarket(network, (bid,) * size, (profile.demand,) * size, default_ids(size))
    return Case(market, seed=seed)


def _simplify(query: Query, unknowns: Unknowns, claim: Property) -> None:
    bidder = unknowns.bidder
    query.prefer(no(bidder.weightless))
    query.prefer(*map(no, unknowns.exists[1:]))
    query.prefer(every(*map(no, unknowns.primary)))
    query.prefer(bidder.eligible)
    query.prefer(*(no(rival.enters) for rival in unknowns.rivals))
    demands = [bidder.demand, *(rival.demand for rival in unknowns.rivals)]
    query.prefer(every(*(demand.within(Count(tuple(unknowns.exists))) for demand in demands)))
    if isinstance(claim, DemandTruthful):
        query.prefer(bidder.false_demand.within(Count(tuple(unknowns.exists))))
        query.try_for(bidder.bids[0] == bidder.bids[1])
    else:
        query.try_for(_no_ties(unknowns))  # Not binding: the declared range may leave too few bids.


def _no_ties(unknowns: Unknowns, own_bids: int = 2) -> Truth:
    scores = [*unknowns.bidder.bids[:own_bids], *(rival.score for rival in unknowns.rivals)]
    return every(*(a != b for a, b in combinations(scores, 2)))


class _Counterexample:
    """Keeps all that a weight depends on as the solver has it, except the tolerances."""

    def __init__(self, query: Query, unknowns: Unknowns, claim: Property) -> None:
        self.query = query
        self.unknowns = unknowns
        self.lies = claim.compares_runs
        model, bidder = query.model, unknowns.bidder
        self.seats = range(unknowns.size)
        self.order = sorted(self.seats, key=lambda seat: value_in(model, unknowns.places[seat]))
        self.channels = sum(holds(model, exists) for exists in unknowns.exists)
        counts = [*(rival.demand for rival in unknowns.rivals), bidder.demand]
        self.demands = [count.value_in(model) for count in counts]
        self.false_demand: int | None = None
        if isinstance(claim, DemandTruthful):
            said = bidder.false_demand.value_in(model)
            query.add(bidder.false_demand.exactly(said))
            # They are equal only above the number of channels, where one more changes nothing.
            self.false_demand = said + (said == self.demands[unknowns.me])
        present = [*(rival.enters for rival in unknowns.rivals), bidder.eligible]
        self.present = [holds(model, truth) for truth in present]
        self.weightless = holds(model, bidder.weightless)
        self.bids = [*(rival.bid for rival in unknowns.rivals), *bidder.bids]
        self.fixed = every(
            *(same(t, holds(model, t)) for t in (*present, *unknowns.exists, bidder.weightless)),
            *(count.exactly(demand) for count, demand in zip(counts, self.demands)),
            *(unknowns.places[seat] == position for position, seat in enumerate(self.order)),
        )

    def cases(self) -> Iterator[Case]:
        options = [self._options(seat) for seat in self.seats]
        if not all(options):
            return
        me = self.unknowns.me
        choices = [
            tuple(row[pick(seat, me - seat) % len(row)] for seat, row in enumerate(options))
            for pick in _PICKS
        ]
        for choice in dict.fromkeys(choices):
            tolerances, weights = zip(*choice)
            self.query.solver.push()
            found = self._find_bids(weights)
            self.query.solver.pop()
            if found:
                yield self._case(tolerances)

    def _options(self, seat: int) -> list[tuple[float, Fraction]]:
        """Tolerances, each with its weight, that give this seat the part it plays."""
        if not self.present[seat]:
            return [(_LEFT_OUT, Fraction(1))]
        weight, position = self.unknowns.rules.rank.weight, self.order.index(seat)

        def weighed(demand: int) -> list[tuple[float, Fraction]]:
            taus = tolerances_to_try(weight)
            return [(t, weigh(weight, Profile(position, t, demand, self.channels))) for t in taus]

        options = weighed(self.demands[seat])
        if seat == self.unknowns.me and self.false_demand:
            options = [a for a, b in zip(options, weighed(self.false_demand)) if a == b]
        zero = [option for option in options if option[1] == 0]
        positive = sorted((option for option in options if option[1] > 0), key=lambda o: o[0] == 0)
        if seat == self.unknowns.me:
            return zero if self.weightless else positive
        return positive or zero

    def _find_bids(self, weights: Sequence[Fraction]) -> bool:
        query, unknowns = self.query, self.unknowns
        unit = weights[unknowns.me] or 1
        query.solver.add(self.fixed)
        for rival, weight in zip(unknowns.rivals, weights):
            query.solver.add(implies(rival.enters, rival.score == rival.bid * real(weight / unit)))
            query.solver.add(unknowns.bidder.in_range(rival.bid))
        query.solver.add(unknowns.bidder.whole(*self.bids))
        low = math.ceil(max(unknowns.bidder.declarations.range[0], unknowns.rules.admit.reserve))
        tops = [real(low + span) for span in (2 * unknowns.size + 2, 100, 10**4)]
        small = [every(*(bid <= top for bid in self.bids)) for top in tops]
        if not any(query.try_for(wish, MUCH_EFFORT) for wish in (small[1], True)):
            return False
        query.prefer(*(real(gain) <= EXCESS for gain in _CLEAR_GAINS))
        if self.false_demand:
            query.prefer(unknowns.bidder.bids[0] == unknowns.bidder.bids[1])  # One lie is plainer.
            query.prefer(_no_ties(unknowns), _no_ties(unknowns, own_bids=1))
        else:
            query.prefer(_no_ties(unknowns))
        query.prefer(*small)
        self._round_off()
        return True

    def _round_off(self) -> None:
        self.query.prefer(every(*map(z3.IsInt, self.bids)))
        for bid in self.bids:
            value = value_in(self.query.model, bid)
            ends = product((1, 2, 10, 100, 10**3, 10**4, 10**6), (math.floor, math.ceil))
            near = (Fraction(end(value * parts), parts) for parts, end in ends)
            self.query.prefer(*(bid == real(number) for number in dict.fromkeys(near)))

    def _case(self, tolerances: Sequence[float]) -> Case:
        unknowns, model, order = self.unknowns, self.query.model, self.order
        clashes: dict[bool, list[list[int]]] = {False: [], True: []}
        for answer in unknowns.radio.answers_in(model):
            real_group = answer.members and all(self.present[seat] for seat in answer.members)
            if real_group and not answer.feasible:
                clashes[answer.primary].append([order.index(seat) for seat in answer.members])
        primary = [k for k in range(self.channels) if holds(model, unknowns.primary[k])]
        *bids, lie = (simplest(float(value_in(model, bid))) for bid in self.bids)
        in_order = [tolerances[seat] for seat in order]
        market = SpectrumMarket(
            realise(in_order, self.channels, clashes[False], primary, clashes[True]),
            tuple(bids[seat] for seat in order),
            tuple(self.demands[seat] for seat in order),
            default_ids(unknowns.size),
        )
        me, seed = order.index(unknowns.me), self.query.goal.seed
        if self.false_demand:
            demands = with_entry(market.demands, me, self.false_demand)
            deviation = market.with_offer(me, lie)._replace(demands=demands)
            return Case(market, (me,), deviation, tuple(self.seats), seed)
        if self.lies:
            return Case.of_lie(market, me, bids[-1], lie, seed)
        return Case(market, seed=seed)
