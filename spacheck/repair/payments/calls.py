"""One call of an allocation rule, which can be made again with one offer changed."""

import copy
import inspect
import random
import reprlib
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from spacheck.core.context_values import fresh
from spacheck.core.declarations import FIXTURE
from spacheck.core.domain import Kind
from spacheck.core.numbers import Amount
from spacheck.core.outcome import ShapeError, is_list, read_entries
from spacheck.targets.event_loop import awaited


class Inputs:
    """A rule's lists of offers. A domain whose targets take something else has a subclass."""

    awards_key = "quantities"

    def __init__(self, kind: Kind, values: Sequence[Any]) -> None:
        self.values = values
        self.offers: list[Amount] = [offer for side in values for offer in _listed(side)]
        self.buyers = len(values[0]) if kind.buyers else 0

    @property
    def awarded(self) -> int:
        """How many entries the rule returns."""
        return len(self.offers)

    def with_offers(self, offers: list[Amount]) -> list[Any]:
        """Fresh values, which the rule may change."""
        first = len(self.values[0])
        sides = [offers[:first], offers[first:]][: len(self.values)]
        return [_like(given, side) for given, side in zip(self.values, sides)]

    def is_award(self, entry: Any) -> bool:
        """As opposed to a whole list of awards."""
        return not is_list(entry)

    def quantity(self, awards: Sequence[Any], bidder: int) -> Amount:
        return awards[bidder]

    def demand(self, bidder: int) -> Amount | None:
        """If the market itself says what it is."""
        return None


def _listed(side: Any) -> list[Amount]:
    return list(side.tolist() if hasattr(side, "tolist") else side)


def _like(given: Any, offers: list[Amount]) -> Any:
    return sys.modules["numpy"].array(offers) if hasattr(given, "ndim") else offers


class RuleCall:
    def __init__(
        self,
        rule: Callable[..., Any],
        bound: inspect.BoundArguments,
        names: Sequence[str],
        inputs: Inputs,
    ) -> None:
        """`names` are the parameters that take the `inputs`."""
        self.inputs = inputs
        self._rule = rule
        self._names = names
        self._arguments, self._keywords = bound.args, bound.kwargs
        self._positions = list(bound.arguments)[: len(self._arguments)]
        self._luck: Luck | None = None

    def first(self, *, may_draw: bool) -> tuple[Sequence[Any], Any]:
        """The awards, and any part of the answer after the payments. Later runs repeat its luck."""
        before = Luck()
        answer = self._answer(self.inputs.offers)
        self.luck_after = Luck()
        self._luck = before if may_draw or before != self.luck_after else None
        return self._split(answer)

    def again(self, bidder: int, offer: Any) -> Sequence[Any]:
        offers = self.inputs.offers.copy()
        offers[bidder] = offer
        if self._luck:
            self._luck.restore()
        return self._split(self._answer(offers))[0]

    def finish(self) -> None:
        """Leaves the generators as one run of the rule does."""
        if self._luck:
            self.luck_after.restore()

    def _answer(self, offers: list[Amount]) -> Any:
        own = dict(zip(self._names, self.inputs.with_offers(offers)))

        def value(name: str, given: Any) -> Any:
            return own[name] if name in own else _unshared(name, given)

        names = [*self._positions, *[""] * len(self._arguments)]  # With `*args`, there are more.
        keywords = {name: value(name, given) for name, given in self._keywords.items()}
        return awaited(self._rule(*map(value, names, self._arguments), **keywords))

    def _split(self, answer: Any) -> tuple[Sequence[Any], Any]:
        """A whole outcome will do too, and then its payments are set aside."""
        inputs = self.inputs
        extra: tuple[Any, ...] = ()
        if isinstance(answer, Mapping) and inputs.awards_key in answer:
            answer, extra = (
                answer[inputs.awards_key],
                (answer["powers"],) if "powers" in answer else (),
            )
        elif isinstance(answer, tuple | list) and len(answer) in (2, 3):
            is_outcome = len(answer) != inputs.awarded or not all(map(inputs.is_award, answer))
            if is_outcome and is_list(answer[0]) and len(answer[0]) == inputs.awarded:
                answer, extra = answer[0], tuple(answer[2:])
        awards = read_entries(answer, f"the rule's {inputs.awards_key}", inputs.awarded)
        if not all(map(inputs.is_award, awards)):
            raise ShapeError(
                f"the rule should return only {inputs.awards_key}, with one entry for each "
                f"bidder; got {reprlib.repr(answer)}"
            )
        return awards, extra


def _unshared(name: str, value: Any) -> Any:
    if name == FIXTURE:
        return value
    is_generator = isinstance(value, random.Random) or type(value).__module__[:12] == "numpy.random"
    return copy.deepcopy(value) if is_generator else fresh(value)


class Luck:
    """The state of the shared random generators."""

    def __init__(self) -> None:
        self._python = random.getstate()
        self._module = sys.modules.get("numpy.random")
        self._numpy = self._module and self._module.get_state()

    def __eq__(self, other: Any) -> bool:
        mine, theirs = (x._numpy and (x._numpy[1][0], *x._numpy[2:]) for x in (self, other))
        return bool(self._python == other._python and mine == theirs)

    def restore(self) -> None:
        random.setstate(self._python)
        if self._module:
            self._module.set_state(self._numpy)
