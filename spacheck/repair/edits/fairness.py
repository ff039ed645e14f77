"""What decides who wins. Any auction becomes truthful if a place in the list decides."""

from collections.abc import Iterator, Sequence

from spacheck.core.case import Answer
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.core.user_rules import admits
from spacheck.repair.edits.baseline import Sample, is_same
from spacheck.search.runner import Runner

_FEWEST = 10  # Markets, from which to tell.


def _reversed(market: Market) -> list[int]:
    return [*range(market.buyers)[::-1], *range(market.buyers, market.size)[::-1]]


def _contested(
    runner: Runner, samples: Sequence[Sample], answers: Sequence[Answer]
) -> Iterator[tuple[Sample, Outcome]]:
    for sample, answer in zip(samples, answers):
        market = sample.market
        has_rivals = max(market.buyers, market.size - market.buyers) > 1
        if has_rivals and isinstance(answer, Outcome) and not runner.valuation.ties_in(market):
            yield sample, answer


def _share(flags: list[bool]) -> float | None:
    return sum(flags) / len(flags) if len(flags) >= _FEWEST else None


def weight_of_offers(
    runner: Runner, samples: Sequence[Sample], answers: Sequence[Answer]
) -> float | None:
    """The share of sales that go otherwise if the same bidders exchange their offers."""
    changes = []
    for (market, seed, *_), outcome in _contested(runner, samples, answers):
        other = market.with_offers([market.offers[i] for i in _reversed(market)])
        if any(outcome.quantities) and admits(runner.declarations, other):
            answer = runner.run(other, seed)
            if isinstance(answer, Outcome):
                changes.append(not is_same(answer.allocation, outcome.allocation))
    return _share(changes)


def weight_of_places(
    runner: Runner, samples: Sequence[Sample], answers: Sequence[Answer]
) -> float | None:
    """The share of markets that go otherwise if their bidders are only listed in reverse."""
    changes = []
    for (market, seed, *_), outcome in _contested(runner, samples, answers):
        order = _reversed(market)
        if admits(runner.declarations, other := market.select(order)):
            answer = runner.run(other, seed)
            if isinstance(answer, Outcome) and any((*answer.quantities, *outcome.quantities)):
                changes.append(not is_same(answer.quantities, outcome.reordered(order).quantities))
    return _share(changes)
