"""Tells a random tie-break from other randomness, where offers are whole numbers, or ticks.

No nudge is sure to undo a tie there: 2 x 3 moved by one may meet 3 x 3, and the weights may be
hidden in the code. But a tie is a knife-edge, so some market next to it has none. Other randomness
is still there in all of them.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

from spacheck.core.case import Answer, Case
from spacheck.core.market import Market
from spacheck.core.report_forms import map_amounts
from spacheck.core.rng import SeededRng
from spacheck.core.user_rules import admits
from spacheck.search.runner import Runner

Differ = Callable[[Market, Answer, Answer], bool]

_MOST_RUNS = 2000  # To see a market's answer change again. A tie takes about two.
_CHANGES = 4
_PATIENCE = 12  # Times the usual wait for a change, before a market counts as steady.
_NEIGHBOURS = 80


def varies_off_whole_ties(runner: Runner, case: Case, differ: Differ) -> bool:
    def runs_until(changes: int, market: Market, most: int) -> int | None:
        last = runner.run(market, case.seed)
        for draw in range(1, most):
            answer = runner.run(market, (case.seed + draw) % 2**32)
            changes -= differ(market, last, answer)
            if not changes:
                return draw
            last = answer
        return None

    def varies_all_around(market: Market, wait: int) -> bool:
        around = _neighbours(runner, market)
        patience = _PATIENCE * max(3, wait // _CHANGES)
        return bool(around) and all(runs_until(1, each, patience) for each in around)

    # One of the markets varies, or the case would have been confirmed. A steady one is dear to
    # wait on, so the long wait is only for when a short one shows nothing.
    for most in (40, _MOST_RUNS):
        waits = [(market, runs_until(_CHANGES, market, most)) for market in case.markets]
        if any(wait for _, wait in waits) or runner.is_slow:
            return any(wait and varies_all_around(market, wait) for market, wait in waits)
    return any(varies_all_around(market, _MOST_RUNS) for market in case.markets)


def _neighbours(runner: Runner, market: Market) -> list[Market]:
    """Those without a visible tie come first. Empty if too few are without one to tell."""
    rows = [market.weights or (), *market.attributes.values()]
    if any(sum(isinstance(x, int | float) and x == 0 for x in row) > 1 for row in rows):
        return []  # Weights of 0 tie whatever is offered.
    offers = runner.valuation.offers
    step = max(1, math.ceil(2 * runner.declarations.rounding / offers.step))
    moved = (
        market.with_offers(
            [
                map_amounts(partial(offers.moved, steps=step * k), x)
                for x, k in zip(market.offers, moves)
            ]
        )
        for moves in _moves(market.size)
    )
    around = [each for each in moved if admits(runner.declarations, each)]
    around.sort(key=runner.valuation.ties_in)
    untied = sum(not runner.valuation.ties_in(each) for each in around)
    return around if untied >= (2 if market.size <= 2 else 2 * market.size) else []


def _moves(size: int) -> Iterator[tuple[int, ...]]:
    if size <= 4:
        # Two bidders have one tie between them, which either can undo. More may have several.
        movers = 1 if size <= 2 else size
        cube = product((1, -1, 0), repeat=size)
        yield from (moves for moves in cube if 0 < sum(map(abs, moves)) <= movers)
    else:
        rng = SeededRng("neighbours")
        for _ in range(_NEIGHBOURS):
            yield tuple(rng.whole(-1, size) for _ in range(size))
