"""Finds what in a market sets a price. A guess counts only if the price moves along with it."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations
from numbers import Real
from typing import NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import ROUNDING, Amount, show
from spacheck.properties.wording import words_for
from spacheck.repair.diagnosis.asking import Asking
from spacheck.repair.diagnosis.curve import Curve, Step

_MOST_FOR_PAIRS = 12  # Bidders.
_MOST_GUESSES = 6
_NUDGE = 1e-3


class Source(NamedTuple):
    words: str  # Such as "buyer 2's bid".
    value: Callable[[Market], Amount]
    # The market with it moved a little, up or down. None if it is no part of the market.
    moved: Callable[[int], Market] | None = None


def sources_in(asking: Asking) -> Iterator[Source]:
    """The plainest first."""
    market, bidder = asking.market, asking.bidder
    rivals = [j for j in range(market.size) if j != bidder]
    offers = asking.runner.valuation.offers

    def nudged(number: Amount, sign: int) -> Amount:
        return number + sign * (2 * offers.step or _NUDGE * (abs(number) or 1))

    def offer_of(j: int) -> str:
        return f"{market.name(j)}'s {words_for(market, j).offer}"

    def of_rival(j: int, words: str, value: Callable[[Market], Amount]) -> Source:
        def moved(sign: int) -> Market:
            offer = offers.clip(nudged(market.offers[j], sign))
            return market.with_offer(j, offer)

        return Source(words, value, moved)

    def scaled(j: int, name: str, row: tuple[Amount, ...], over: int, under: int) -> Source:
        def term(k: int) -> str:
            if name in market.attributes:
                return f"`{name}[{k}]`"
            return f"its own {name}" if k == bidder else f"{market.name(k)}'s {name}"

        working = f"{show(market.offers[j])} x {show(row[over])} / {show(row[under])}"
        words = f"{offer_of(j)} times {term(over)}, over {term(under)} ({working})"
        return of_rival(j, words, lambda m: m.offers[j] * row[over] / row[under])

    def of_context(name: str) -> Source:
        def moved(sign: int) -> Market:
            value = nudged(market.context[name], sign)
            return market.with_values({**market.context, name: value}, market.attributes)

        return Source(f"the market's `{name}`", lambda m: m.context[name], moved)

    def plain(j: int) -> Source:
        return of_rival(j, offer_of(j), lambda m: m.offers[j])

    def midway(j: int, k: int) -> Source:
        words = f"midway between {offer_of(j)} and {offer_of(k)}"
        return of_rival(j, words, lambda m: (m.offers[j] + m.offers[k]) / 2)

    def fixed(words: str, value: Amount) -> Source:
        return Source(words, lambda _: value)

    yield from map(plain, rivals)
    rows = {market.weight_name: tuple(market.weights or ()), **market.attributes}
    for name, row in rows.items():
        if row and all(map(_is_number, row)):
            for j in rivals:
                pairs = permutations((j, bidder))
                yield from (scaled(j, name, row, *pair) for pair in pairs if row[pair[1]])
    yield from (of_context(name) for name, value in market.context.items() if _is_number(value))
    if market.size <= _MOST_FOR_PAIRS:
        yield from (midway(*pair) for pair in combinations(rivals, 2))
    for name, value in asking.runner.target.parameter_defaults.items():
        if _is_number(value) and value and name not in market.context:
            yield fixed(f"also the default of `{name}`", value)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def source_of(curve: Curve, step: Step) -> tuple[Source, Amount] | None:
    """With its value, which is then where the step is."""
    gap = 0 if curve.is_coarse(step) else ROUNDING * abs(step.high)
    valued = ((each, each.value(curve.market)) for each in sources_in(curve.asking))
    guesses = [pair for pair in valued if step.low - gap <= pair[1] <= step.high + gap]
    for source, value in guesses[:_MOST_GUESSES]:
        if source.moved is None or any(_follows(curve, source, sign) for sign in (1, -1)):
            return source, value
    return None


def _follows(curve: Curve, source: Source, sign: int) -> bool:
    """Whether there is a step at the source's new value, where there was none before."""
    assert source.moved is not None
    market = source.moved(sign)
    below, above = curve.offers.around(source.value(market))
    if source.value(market) == source.value(curve.market):
        return False
    rises = []
    for asking in (curve.asking.within(market), curve.asking):
        low, high = asking.point(below), asking.point(above)
        if low is None or high is None:
            return False
        rises.append(abs(curve.units(high) - curve.units(low)))
    return bool(rises[0] > rises[1] + ROUNDING)
