"""Values for a market's context and attributes, fixed or drawn."""

import tempfile
import warnings
from collections.abc import Sequence
from typing import Any

from spacheck.core.context_values import encode, fresh, numbers_in
from spacheck.core.declarations import Between, Declarations, OneOf, is_row, is_strategy
from spacheck.core.market import M, Market
from spacheck.core.numbers import significant
from spacheck.core.rng import Rng
from spacheck.errors import SpacheckError

_POOL_SIZE = 200
_SIMPLEST = 12


def sample(strategy: Any, seed: int, place: str) -> list[Any]:
    """Examples of a Hypothesis strategy, simplest first. Drawing them at once is far quicker."""
    import hypothesis
    from hypothesis.configuration import set_hypothesis_home_dir

    examples = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=_POOL_SIZE,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategy)
    def collect(example: Any) -> None:
        examples.append(example)

    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        set_hypothesis_home_dir(scratch)  # Or it leaves a folder in the user's project.
        try:
            collect()
        except Exception as error:
            raise SpacheckError(f"{place}: its strategy gives no values: {error!r}") from None
        finally:
            set_hypothesis_home_dir(None)
    for example in examples:
        encode(example, place, {})
    return sorted(examples, key=intricacy)


def intricacy(value: Any) -> tuple[int, float]:
    return len(repr(value)), sum(abs(x) for x in numbers_in(value) if x == x)


class Variable:
    """One declared value."""

    def __init__(self, declared: Any, seed: int, place: str) -> None:
        self.interval = declared if isinstance(declared, Between) else None
        self.options: Sequence[Any]
        if self.interval:
            low, high = self.interval.low, self.interval.high
            whole = isinstance(low, int) and isinstance(high, int)
            neat = [low, high, *(x for x in (0, 1, 2, 3, 4, 5, 10, 100) if low < x < high)]
            self.options = sorted((x if whole else float(x) for x in neat), key=intricacy)
        elif isinstance(declared, OneOf):
            self.options = declared.options
        else:
            self.options = sample(declared, seed, place) if is_strategy(declared) else [declared]

    def draw(self, rng: Rng, *, evenly: bool = False) -> Any:
        """A search leans to simple values. A mean needs them `evenly`."""
        if not evenly and rng.chance(30):
            return rng.pick(self.simplest)
        if self.interval is None:
            return rng.pick(self.options)
        low, high = self.interval.low, self.interval.high
        if isinstance(low, int) and isinstance(high, int):
            return rng.whole(low, high)
        amount = significant(
            rng.between(float(low), float(high)), 17 if evenly else rng.pick([1, 2, 17])
        )
        return min(max(amount, float(low)), float(high))

    @property
    def simplest(self) -> Sequence[Any]:
        return self.options[:_SIMPLEST]


class Variables:
    """All of a target's context and attributes."""

    def __init__(self, declarations: Declarations, seed: int) -> None:
        self.context = {
            name: Variable(value, seed + i, f"context.{name}")
            for i, (name, value) in enumerate(declarations.context.items())
        }
        # A fixed list gives each bidder's value, so a market holds at most that many bidders.
        self.rows = {n: v for n, v in declarations.attributes.items() if is_row(v)}
        self.attributes = {
            name: Variable(value, seed + 100 + i, f"attributes.{name}")
            for i, (name, value) in enumerate(declarations.attributes.items())
            if name not in self.rows
        }
        self.most_bidders = min(map(len, self.rows.values()), default=None)

    @property
    def vary(self) -> bool:
        variables = (*self.context.values(), *self.attributes.values())
        return bool(self.rows) or any(len(variable.options) > 1 for variable in variables)

    def other_attribute(self, market: Market, name: str, bidder: int, rng: Rng) -> Any:
        """A declared value that the bidder might claim: any, a rival's, or one next to its own."""
        if name in self.rows:
            return rng.pick(self.rows[name])
        variable, row = self.attributes[name], market.attributes[name]
        if variable.interval and rng.chance(50):
            low, high = variable.interval.low, variable.interval.high
            if isinstance(low, int) and isinstance(high, int):
                claimed = row[bidder] + rng.pick([-1, 1])
            else:
                claimed = significant(row[bidder] * rng.pick([0.5, 0.9, 0.99, 1.01, 1.1, 2]), 6)
            claimed = rng.pick([claimed, claimed, claimed, rng.pick(row)])
            if low <= claimed <= high:
                return claimed
        return variable.draw(rng)

    def drawn_for(self, market: M, rng: Rng, *, evenly: bool = False) -> M:
        size = market.size
        context = {
            name: fresh(variable.draw(rng, evenly=evenly))
            for name, variable in self.context.items()
        }
        attributes = {
            name: tuple(variable.draw(rng, evenly=evenly) for _ in range(size))
            for name, variable in self.attributes.items()
        }
        if self.most_bidders is not None:
            present = sorted(rng.some(range(self.most_bidders), size))
            attributes |= {name: tuple(row[i] for i in present) for name, row in self.rows.items()}
        return market.with_values(context, attributes)
