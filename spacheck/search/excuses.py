"""Tells a real difference between two implementations from one that rounding or a tie decided."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import permutations

from spacheck.core.case import Answer, Trial
from spacheck.core.context_values import numbers_in
from spacheck.core.market import Market
from spacheck.core.numbers import significant
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import map_amounts
from spacheck.core.rng import SeededRng
from spacheck.core.user_rules import admits
from spacheck.core.valuation import Valuation
from spacheck.properties.agrees import Agrees
from spacheck.properties.welfare import is_tie
from spacheck.search.runner import Runner

_NUDGE = 1e-10  # Far above rounding, and too small to move a price by a noticeable amount.
_MAX_NUDGED_ALONE = 20
_SEEDS = 1000
MAX_REORDERED = 6  # Bidders, and so 720 orders.


def is_excused(runner: Runner, agrees: Agrees, trial: Trial) -> bool:
    """Errs towards excusing: a real difference will show again in a market off the boundary."""
    market = trial.case.market
    if runner.rounds_terms and runner.hard_cases.rounding_could_part(market):
        return True
    if not isinstance(trial.outcome, Outcome) or not isinstance(trial.reference_outcome, Outcome):
        return False
    real = not (runner.declarations.step or runner.exact)
    if is_tie(runner.valuation, market, trial.outcome, trial.reference_outcome):
        return True
    if real and (market.size > _MAX_NUDGED_ALONE or not runner.valuation.is_scalar):
        return _agree_when_all_are_nudged(runner, agrees, trial)
    if real and _rounding_decided(runner, agrees, trial):
        return True
    return agrees.accepts_any_tie_break and _a_tie_decided(runner, agrees, trial)


def _both(runner: Runner, market: Market, seed: int) -> tuple[Answer, Answer] | None:
    if not admits(runner.declarations, market):
        return None
    mine, theirs = runner.run(market, seed), runner.run_reference(market, seed)
    assert theirs is not None
    return mine, theirs


def _rounding_decided(runner: Runner, agrees: Agrees, trial: Trial) -> bool:
    """Nudges each bid. If the two then agree, the market sat on a boundary.

    That is rounding if two different bids meet there, as scores or in a sum, or if one bid meets
    a computed amount. A round bid that meets a constant, such as a reserve, is an exact tie.
    """
    market, offers = trial.case.market, trial.case.market.offers
    # Bidders that tie exactly move together, so that a different tie-break is not excused.
    twins: dict[Hashable, list[int]] = {}
    for i in range(market.size):
        twins.setdefault(runner.hard_cases.exact_rank(market, i, runner.rounds_terms), []).append(i)
    on_boundary = []
    for group in twins.values():
        for factor in (1 + _NUDGE, 1 - _NUDGE):
            nudged = market.with_offers(
                [x * factor if i in group else x for i, x in enumerate(offers)]
            )
            answers = _both(runner, nudged, trial.case.seed) if offers[group[0]] else None
            if answers and not agrees.difference(nudged, *answers):
                on_boundary.append(offers[group[0]])
                break
    if len(on_boundary) != 1:
        return bool(on_boundary)
    offer = on_boundary[0]
    # A rival at the end of the declared range may be on the boundary too, with no room to cross it.
    if any(x and x != offer and x in runner.declarations.range for x in offers):
        return True
    terms = list(numbers_in([market.context, market.attributes]))
    if offer in terms or any(offer in target.constants for target in runner.targets):
        return False
    # Not a number that we know of. It is a hidden constant if there is nothing to compute it from.
    return bool(terms) or significant(offer, 6) != offer


def _agree_when_all_are_nudged(runner: Runner, agrees: Agrees, trial: Trial) -> bool:
    """For a market with too many numbers to nudge each. It excuses exact ties too."""
    market, rng = trial.case.market, SeededRng("nudge")
    reports = (map_amounts(lambda x: x * (1 - rng.between(0, _NUDGE)), r) for r in market.offers)
    sides = map(market.is_seller, range(market.size))
    nudged = market.with_offers(list(map(runner.valuation.tidy, reports, sides)))
    answers = _both(runner, nudged, trial.case.seed)
    return answers is None or not agrees.difference(nudged, *answers)


def _a_tie_decided(runner: Runner, agrees: Agrees, trial: Trial) -> bool:
    if not may_have_ties(runner.valuation, trial.case.market):
        return False
    if trial.case.market.size > MAX_REORDERED:
        return True  # Too many orders to try. A real difference will show in a smaller market.
    return some_order_matches(runner, agrees, trial) or _agree_without_ties(runner, agrees, trial)


def some_order_matches(runner: Runner, agrees: Agrees, trial: Trial) -> bool:
    """Whether the reference gives the target's outcome when the bidders come in another order."""
    market = trial.case.market
    orders = list(_orders(market))
    # A reference that draws lots for its ties needs many seeds, however few orders there are.
    rounds = 1 + _SEEDS // len(orders) if runner.declarations.random else 1
    for attempt, order in enumerate(orders * rounds):
        answer = runner.run_reference(market.select(order), (trial.case.seed + attempt) % 2**32)
        if isinstance(answer, Outcome) and not agrees.difference(
            market, trial.outcome, _in_original_order(answer, order)
        ):
            return True
    return False


def may_have_ties(valuation: Valuation, market: Market) -> bool:
    if market.attributes or not valuation.is_scalar:
        return market.size > 1  # A score may be any function of all that a bidder says.
    tied_scores = market.weights is not None and valuation.ties_in(market) > 0
    return tied_scores or len(set(market.offers)) < market.size


def _orders(market: Market) -> Iterator[Sequence[int]]:
    for order in permutations(range(market.size)):
        if all(market.is_seller(new) == market.is_seller(old) for new, old in enumerate(order)):
            yield order


def _in_original_order(outcome: Outcome, order: Sequence[int]) -> Outcome:
    return outcome.reordered([order.index(i) for i in range(len(order))])


def _agree_without_ties(runner: Runner, agrees: Agrees, trial: Trial) -> bool:
    """For a reference that breaks ties by something other than order, such as an attribute."""
    market = trial.case.market
    if runner.declarations.step or market.weights is not None:
        return False  # There is no small nudge, or equal offers are not what ties.
    offers = market.offers
    sides = [(market.is_seller(i), offer) for i, offer in enumerate(offers)]
    earlier = [sides[:i].count(side) for i, side in enumerate(sides)]
    if not any(earlier):
        return False
    for sign in (1, -1):
        apart = market.with_offers(
            [x + sign * k * _NUDGE * (x or 1) for x, k in zip(offers, earlier)]
        )
        if answers := _both(runner, apart, trial.case.seed):
            return not agrees.difference(apart, *answers)
    return False
