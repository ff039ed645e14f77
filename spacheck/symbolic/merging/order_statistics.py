"""The k-th key of a sort as one term, with what z3 needs to know of it.

It can then reason about the second price without going through who may have bid it.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from spacheck.symbolic.merging.circuit import FALSE, TRUE, Circuit, Lemma, Truth
from spacheck.symbolic.terms import Poly, constant, poly_of, sign


@dataclass(frozen=True, eq=False)
class Ranking:
    """Wherever `valid` holds, the entries that are present stand in rising order of their keys."""

    circuit: Circuit
    valid: Truth
    present: Sequence[Truth]
    keys: Sequence[Poly]
    beyond: Callable[[int, int], Truth]  # Whether an entry has more than so many ahead of it.
    term: Callable[[int], Poly]  # The key at a place.
    cleared: int  # See `Lemma.after`.
    origin: "Ranking | None" = None  # The same sort at other inputs.

    def renamed(self, truth: Callable[[Truth], Truth], poly: Callable[[Poly], Poly]) -> "Ranking":
        return replace(
            self,
            valid=truth(self.valid),
            present=list(map(truth, self.present)),
            keys=list(map(poly, self.keys)),
            beyond=lambda entry, count: truth(self.beyond(entry, count)),
            term=lambda place: poly(self.term(place)),
            origin=self,
        )

    def lemmas(self, place: int) -> list[Lemma]:
        clauses = [*self._bounds(place), *self._shared_rivals(place)]
        return [Lemma((-self.valid, *c), self.cleared) for c in clauses if TRUE not in c]

    def _filled(self, place: int, without: int | None = None) -> Truth:
        counts = self.circuit.counts([t for j, t in enumerate(self.present) if j != without])[-1]
        return counts[min(place + 1, len(counts) - 1)]

    def _at_most(self, low: Poly, high: Poly) -> Truth:
        return -self.circuit.atom(sign(">", low - high))

    def _bounds(self, place: int) -> Iterator[tuple[Truth, ...]]:
        term, empty = self.term(place), -self._filled(place)
        for entry, (present, key) in enumerate(zip(self.present, self.keys)):
            yield empty, -present, self.beyond(entry, place), self._at_most(key, term)
            yield empty, -present, -self.beyond(entry, place - 1), self._at_most(term, key)
        for lower in {place - 1, place} & {*range(len(self.keys) - 1)}:
            yield -self._filled(lower + 1), self._at_most(self.term(lower), self.term(lower + 1))

    def _without(self, entry: int, place: int) -> list[tuple[Truth, Poly]]:
        """The key at a place, were the entry not there."""
        is_ahead = self.circuit.all_of(self.present[entry], -self.beyond(entry, place))
        return [(is_ahead, self.term(place + 1)), (-is_ahead, self.term(place))]

    def _shared_rivals(self, place: int) -> Iterator[tuple[Truth, ...]]:
        """If one entry differs from the origin's, the others still come in the same order."""
        if (origin := self.origin) is None:
            return
        rows = zip(zip(self.present, self.keys), zip(origin.present, origin.keys))
        changed = [entry for entry, (new, old) in enumerate(rows) if new != old]
        if len(changed) != 1:
            return
        for k in {place - 1, place} & {*range(len(self.keys) - 1)}:
            unless = -origin.valid, -self._filled(k, without=changed[0])
            sides = (ranking._without(changed[0], k) for ranking in (self, origin))
            for (s, mine), (t, theirs) in itertools.product(*sides):
                yield *unless, -s, -t, self._at_most(mine, theirs)
                yield *unless, -s, -t, self._at_most(theirs, mine)


def register(
    circuit: Circuit,
    here: Truth,
    present: Sequence[Truth],
    keys: Sequence[Poly],
    ranks: Sequence[Sequence[Truth]],
    takers: Sequence[Sequence[Truth]],
) -> None:
    """`ranks` counts those ahead of each entry. `takers` says who stands at each place."""

    def beyond(entry: int, count: int) -> Truth:
        return ranks[entry][count + 1] if count + 1 < len(ranks[entry]) else FALSE

    @functools.cache
    def term(place: int) -> Poly:
        # Scaled, so that sorting by the bid and by minus the bid name the same unknown.
        scale = constant(keys[0].terms[-1][1])
        options = [(truth, key * scale.inverse()) for truth, key in zip(takers[place], keys)]
        variable = circuit.choice(options)
        circuit.statistics.setdefault(variable.name, []).append((ranking, place))
        return poly_of(variable) * scale

    ranking = Ranking(circuit, here, present, keys, beyond, term, len(circuit.doubts))
    for place, truths in enumerate(takers):
        for entry, truth in enumerate(truths):
            circuit.places.setdefault(truth, []).append((ranking, place, entry))


def statistic_for(
    circuit: Circuit, here: Truth, options: Sequence[tuple[Truth, Poly]]
) -> Poly | None:
    """One term for these options, if they are a multiple of the key at some place of a sort."""
    for ranking, place, entry in circuit.places.get(options[0][0], ()):
        if not (options[0][1].terms and circuit.plainly_implies(here, ranking.valid)):
            continue
        ratio = constant(options[0][1].terms[-1][1] / ranking.keys[entry].terms[-1][1])
        if all(
            any(
                r is ranking and k == place and r.keys[j] * ratio is poly
                for r, k, j in circuit.places.get(t, ())
            )
            for t, poly in options
        ):
            term: Poly = ranking.term(place) * ratio
            return term
    return None
