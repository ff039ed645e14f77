"""A target that takes a plain bid apart has not declared its valuation. This guesses which."""

import contextlib
from dataclasses import replace
from typing import Any

from spacheck.core.numbers import listed
from spacheck.core.outcome import Outcome
from spacheck.core.registry import VALUATIONS, valuation_for
from spacheck.core.result import Counterexample
from spacheck.core.rng import SeededRng
from spacheck.errors import SpacheckError
from spacheck.properties.wording import takes_a_bid_apart
from spacheck.search.runner import Runner
from spacheck.search.sources import GeneratedMarkets
from spacheck.targets.python import PythonTarget

_MARKETS = 12


def with_likely_valuation(runner: Runner, example: Counterexample) -> Counterexample:
    """Runs it on markets of each valuation, and names those whose markets it answers most."""
    target, failure = runner.target, example.failure
    if not (failure and isinstance(target, PythonTarget)):
        return example
    may_declare = "items" in runner.domain.declarable
    if not (may_declare and takes_a_bid_apart(failure, runner.declarations)):
        return example
    answered = {}
    for name in (name for name, valuation in VALUATIONS.items() if not valuation.is_scalar):
        with contextlib.suppress(SpacheckError):
            answered[name] = _answers(runner, target, name)
    if not (most := max(answered.values(), default=0)):
        return example
    likely = [f"`{name}`" for name, count in answered.items() if count == most]
    first = next(name for name, count in answered.items() if count == most)
    hint = f"It probably wants the valuation {listed(likely, 'or')}: --set valuation={first}."
    return replace(example, hint=hint)


def _answers(runner: Runner, target: PythonTarget, name: str) -> int:
    declarations = replace(target.declarations, valuation=name)
    source: Any = runner.domain.part(GeneratedMarkets)(valuation_for(declarations), 0)
    trying = target.redeclared(declarations)
    rngs = (SeededRng("valuation", turn) for turn in range(_MARKETS))
    markets = (source.generate(rng, lambda _: 3, False) for rng in rngs)
    return sum(isinstance(trying(market, 0), Outcome) for market in markets)
