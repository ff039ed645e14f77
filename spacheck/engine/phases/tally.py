"""Sums up what each record of a log shows, in memory that does not grow with the log."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from spacheck.core.evidence import (
    Claim,
    Doubt,
    DoubtKind,
    Evidence,
    Inapplicable,
    Reviewed,
    Tried,
    Violation,
)
from spacheck.core.logs import Pair
from spacheck.core.market_files import read_market
from spacheck.core.numbers import counted
from spacheck.core.outcome import Outcome
from spacheck.core.scope import Failing
from spacheck.engine.phases.recorded import Verifier
from spacheck.errors import SpacheckError
from spacheck.targets.started import SetupFailed

MOST_NAMED = 100_000  # Failures of one property. Beyond it, they are only counted.
_MOST_ERRORS = 10
_HOPELESS = 100  # Errors in a row.
_MOST_NOTES = 20
_LONGEST = 300


@dataclass
class _OfClaim:
    claim: Claim
    judged: int = 0
    with_winner: int = 0
    with_occasion: int = 0
    at_stake: bool = False
    bidders: int = 0
    failed: int = 0
    failures: list[Failing] = field(default_factory=list)
    example: Violation | None = None
    doubt: Doubt | None = None
    left_out: Counter[str] = field(default_factory=Counter)
    notes: Counter[str] = field(default_factory=Counter)

    def fail(self, violation: Violation, place: str, name: str | None) -> None:
        example, kept = violation.example, self.example
        self.failed += 1
        if len(self.failures) < MOST_NAMED:
            self.failures.append(
                Failing(place=place, id=name, explanation=example.explanation[:_LONGEST])
            )
        # The first is shown, unless it may be mere rounding and a later one cannot.
        if kept is None or (kept.example.is_slight and not example.is_slight):
            told = f"{titled(place, name)}: {example.explanation}"
            self.example = replace(violation, example=replace(example, explanation=told))


def titled(place: str, name: str | None) -> str:
    return f"{place} ({name})" if name else place


class Tally:
    def __init__(self, total: int) -> None:
        self.total = total
        self.seen = 0
        self._claims: dict[str, _OfClaim] = {}
        self._without_outcome = 0
        self._errors: list[str] = []
        self._unjudged = self._in_a_row = 0

    @property
    def is_hopeless(self) -> bool:
        """The fault is then in the declarations or the reference, and not in the records."""
        return self._in_a_row >= _HOPELESS

    def add(self, pair: Pair, verifier: Verifier) -> None:
        place = pair.entry.place
        try:
            self._judge(pair, verifier)
            self._in_a_row = 0
        except SetupFailed:
            raise  # No record is to blame.
        except SpacheckError as error:
            self._unjudged += 1
            self._in_a_row += 1
            text = str(error)
            placed = text.startswith((place, (pair.outcome or pair.entry).place))
            cause = text.split(": ", 1)[-1] if placed else text
            is_new = not any(earlier.endswith(cause) for earlier in self._errors)
            if is_new and len(self._errors) < _MOST_ERRORS:
                self._errors.append(text if placed else f"{place}: {text}")
        self.seen += 1

    def _judge(self, pair: Pair, verifier: Verifier) -> None:
        place, (stored, outcome, name) = pair.entry.place, pair.recorded()
        market = read_market(stored)
        if outcome is None:
            self._without_outcome += 1
            return
        trial, facts = verifier(market, outcome, place)
        assert isinstance(trial.outcome, Outcome)
        traded, size = any(trial.outcome.quantities), market.size
        skipped = {f.claim.property: f.reason for f in facts if isinstance(f, Inapplicable)}
        for fact in facts:
            if (own := self._claims.get(fact.claim.property)) is None:
                own = self._claims[fact.claim.property] = _OfClaim(fact.claim)
            if isinstance(fact, Violation):
                own.fail(fact, place, name)
            elif isinstance(fact, Doubt):
                own.doubt = own.doubt or replace(fact, reason=f"{place}: {fact.reason}")
            elif isinstance(fact, Inapplicable):
                own.left_out[fact.reason] += 1
            elif isinstance(fact, Tried) and fact.claim.property not in skipped:
                own.judged += 1
                own.with_winner += traded
                own.with_occasion += fact.had_occasion
                own.at_stake |= fact.at_stake
                own.bidders = max(own.bidders, size)
                for note in fact.notes:
                    if note in own.notes or len(own.notes) < _MOST_NOTES:
                        own.notes[note] += 1

    def errors(self) -> tuple[str, ...]:
        if self._without_outcome == self.total:
            return (
                "no market has an outcome. Name the outcomes too, or give records such as "
                '{"market": ..., "outcome": ...}',
            )
        more = self._unjudged - len(self._errors)
        lines = [
            *self._errors,
            *[f"{counted(more, 'more record')} could not be judged"] * (more > 0),
        ]
        if self.is_hopeless and self.seen < self.total:
            lines.append(f"stopped after {_HOPELESS} such records in a row")
        return tuple(lines)

    def evidence(self) -> tuple[Evidence, ...]:
        return tuple(fact for own in self._claims.values() for fact in self._facts(own))

    def _facts(self, own: _OfClaim) -> Iterator[Evidence]:
        if not own.judged:
            yield Inapplicable(own.claim, own.left_out.most_common(1)[0][0])
            return
        yield from filter(None, (own.example, own.doubt))
        if missed := self.total - self.seen + self._unjudged:
            reason = f"{missed:,} of the {counted(self.total, 'record')} could not be judged"
            yield Doubt(own.claim, DoubtKind.NOT_JUDGED, reason)
        yield Reviewed(
            own.claim,
            records=self.total,
            judged=own.judged,
            with_winner=own.with_winner,
            with_occasion=own.with_occasion,
            at_stake=own.at_stake,
            bidders=own.bidders,
            failed=own.failed,
            failures=tuple(own.failures),
            without_outcome=self._without_outcome,
            left_out=dict(own.left_out),
            notes=dict(own.notes),
        )
