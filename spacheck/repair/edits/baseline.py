"""What the target did before any edit, and so what a repair has to keep.

An auction that sells nothing, ignores its bids or gives its goods away is truthful. None of those
is a repair, and among the edits that are, the one that keeps most of the auction is best.
"""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from spacheck.core.case import Answer, Case, Trial
from spacheck.core.market import Market
from spacheck.core.numbers import ROUNDING
from spacheck.core.outcome import Outcome, winners_of
from spacheck.properties.base import Property

_LEAST_TRADE = 0.1  # Of all markets.
# Of the markets in which the original sells.
_LEAST_OF_SOUND_SALES, _LEAST_OF_ALL_SALES = 0.6, 0.45
_BY_CHANCE = 3  # Sales.


class Sample(NamedTuple):
    market: Market
    seed: int
    answer: Answer  # The original's.
    is_sound: bool  # Its allocation breaks no claim.

    @property
    def case(self) -> Case:
        return Case(self.market, seed=self.seed)

    def is_kept_by(self, outcome: Answer, *, payments_too: bool = False) -> bool:
        """Whether the allocation is the same, if there was one."""
        before = self.answer
        if not (isinstance(before, Outcome) and isinstance(outcome, Outcome)):
            return not isinstance(before, Outcome)
        paid_alike = not payments_too or is_same(before.payments, outcome.payments)
        return paid_alike and is_same(before.allocation, outcome.allocation)


def is_same(left: Any, right: Any) -> bool:
    if left == right:
        return True
    if isinstance(left, tuple) and isinstance(right, tuple):
        return len(left) == len(right) and all(map(is_same, left, right))
    return type(left) is type(right) is float and abs(left - right) <= 1e-12 * abs(left)


def broken(properties: Iterable[Property], case: Case, answer: Answer) -> list[Property]:
    """Of those that one run can break."""
    trial = Trial(case, answer)
    return [each for each in properties if each.needs in ("call", "outcome") and each.breach(trial)]


def _share(flags: Iterable[object]) -> float:
    listed = list(map(bool, flags))
    return fmean(listed) if listed else 0


def _winners(answer: Any) -> int:
    return len(winners_of(answer))


def is_unchanged(samples: Sequence[Sample], outcomes: Sequence[Outcome]) -> bool:
    """Whether it is known to allocate as the original does, which mostly answers."""
    answered = _share(isinstance(sample.answer, Outcome) for sample in samples)
    return answered > 0.5 and all(map(Sample.is_kept_by, samples, outcomes))


def is_gutted(samples: Sequence[Sample], outcomes: Sequence[Outcome]) -> bool:
    before: list[Any] = [s.answer for s in samples if isinstance(s.answer, Outcome)]
    was_priced = not before or any(each.payments is not None for each in before)
    if was_priced and any(each.payments is None for each in outcomes):
        return True
    if was_priced and not any(any(each.payments or ()) for each in outcomes):
        return True
    if is_unchanged(samples, outcomes):
        return False
    if _share(map(_winners, outcomes)) < _LEAST_TRADE:
        return True
    answered = [(s, o) for s, o in zip(samples, outcomes) if isinstance(s.answer, Outcome)]
    sound = [(sample, outcome) for sample, outcome in answered if sample.is_sound]
    return _sells_less(sound, _LEAST_OF_SOUND_SALES) or _sells_less(answered, _LEAST_OF_ALL_SALES)


def _sells_less(pairs: list[tuple[Sample, Outcome]], share: float) -> bool:
    before = sum(bool(_winners(sample.answer)) for sample, _ in pairs)
    return sum(bool(_winners(outcome)) for _, outcome in pairs) + _BY_CHANCE < share * before


def loss(samples: Sequence[Sample], outcomes: Sequence[Outcome]) -> float:
    """In the bits of an edit's cost: for what it changes, and for sales that it does not make."""
    pairs = list(zip(samples, outcomes))
    changed = _share(not sample.is_kept_by(outcome) for sample, outcome in pairs if sample.is_sound)
    unsold = _share(not _winners(outcome) for outcome in outcomes)
    left_out = _share(not won for outcome in outcomes for won in outcome.quantities)
    return 0.5 * bool(changed) + 2 * changed + 6 * unsold + 6 * left_out


def oversold(samples: Sequence[Sample], outcomes: Sequence[Outcome]) -> float:
    """The share of markets in which it sells more than the original was ever seen to."""
    sold = [sum(each.answer.quantities) for each in samples if isinstance(each.answer, Outcome)]
    most = max(sold, default=0) * (1 + ROUNDING)
    return _share(sum(outcome.quantities) > most for outcome in outcomes) if most else 0
