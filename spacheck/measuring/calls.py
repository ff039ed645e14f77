"""Calls the target where a mean needs every answer."""

import json

from spacheck.core.case import Failure
from spacheck.core.market import Market
from spacheck.core.market_files import market_to_json
from spacheck.core.numbers import Amount
from spacheck.core.outcome import Outcome
from spacheck.errors import SpacheckError
from spacheck.properties.structure import takings
from spacheck.search.confirming import Confirmer
from spacheck.search.runner import Runner

UNREPEATABLE = (
    "the same market got different answers, so a difference may be luck; declare `random`"
)


class NoAnswer(SpacheckError):
    """To leave such a market out would bias every mean."""


def outcome_of(runner: Runner, market: Market, seed: int, *, reference: bool = False) -> Outcome:
    answer = runner.run_reference(market, seed) if reference else runner.run(market, seed)
    if isinstance(answer, Failure):
        name, where = runner.targets[reference].name, json.dumps(market_to_json(market))
        where = where if len(where) < 400 else f"a market of {market.size:,} bidders"
        raise NoAnswer(f"{name} {answer.message} That was on {where}\n{answer.detail}".rstrip())
    assert answer is not None
    return answer


def is_luck(
    runner: Runner, market: Market, outcome: Outcome, seed: int, *, reference: bool = False
) -> bool:
    """Whether a target that does not declare `random` answers otherwise with another seed."""
    if runner.targets[reference].declarations.random:
        return False
    again = outcome_of(runner, market, (seed + 1) % 2**32, reference=reference)
    return Confirmer(runner).differ(market, outcome, again)


def revenue_of(market: Market, outcome: Outcome) -> Amount:
    """What buyers pay, less what sellers are paid."""
    return sum(takings(market, outcome))


def seed_of_run(seed: int, run: int) -> int:
    """Far apart, as a lottery's draws take the seeds that follow."""
    return (seed * 1_000_003 + run * 7919) % 2**32
