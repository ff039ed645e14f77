"""Calls a Python function in this process."""

from collections.abc import Callable, MutableSequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from spacheck.core import numbers
from spacheck.core.calling import parameter_names
from spacheck.core.case import Answer, Failure
from spacheck.core.context_values import fresh_values
from spacheck.core.declarations import FIXTURE, Declarations
from spacheck.core.domain import Delivery, Usage
from spacheck.core.market import Market
from spacheck.core.outcome import ShapeError
from spacheck.core.registry import domain_for, valuation_for
from spacheck.targets.constants import constants_in
from spacheck.targets.event_loop import awaited
from spacheck.targets.failures import failure_from
from spacheck.targets.fixtures import Stopped
from spacheck.targets.lines import LineWatch
from spacheck.targets.seeding import Seeding
from spacheck.targets.signature import InputCall, defaults_of, location_of, takes_items, takes_seed
from spacheck.targets.target import Target, with_whole_amounts

# Bidders. A market above this is worth a fast engine's start-up, if there is one.
QUICK_IN_PYTHON = 100
# Once it has started, the engine also takes the parts of such a market that are above this.
_PARTS_IN_PYTHON = 24

Result = TypeVar("Result")


class PythonTarget(Target):
    def __init__(
        self,
        name: str,
        function: Callable[..., Any],
        declarations: Declarations,
        modules: AbstractContextManager[Any] | None = None,
    ) -> None:
        self.name = name
        self.function = function
        self.declarations = declarations
        self.usage = Usage()
        self.constants = constants_in(function)
        self.parameter_defaults = defaults_of(function)
        self.location = location_of(function)
        self.seeding = Seeding()
        # Odd during a call. A supervisor shares it, to see a hang without a message for each call.
        self.pulse: MutableSequence[int] = [0]
        self._modules = modules
        self._call = InputCall(function, declarations.kind)
        self._integer = declarations.money == "integer"
        self._domain = domain_for(declarations.kind)
        self._read_outcome = self._domain.outcome_reader(valuation_for(declarations))
        self.fast_engine = self._domain.fast_engine(function)
        self._engine_is_ready: Callable[[], bool] | None = None
        self._floats, self._fractions = (
            Delivery(number, int if self._integer else number, self._integer, self.usage)
            for number in (float, numbers.exact)
        )
        parameters = parameter_names(function)
        self._wanted = None if "**" in parameters else parameters
        self._takes_seed = takes_seed(function, declarations)
        self._takes_items = takes_items(function, declarations)

    def redeclared(self, declarations: Declarations) -> "PythonTarget":
        """The same function, under the same supervision."""
        return self._sibling(self.function, declarations)

    def compiled_for(self, market: Market) -> "PythonTarget | None":
        function = self._domain.compiled_variant(self.function, market)
        return None if function is None else self._sibling(function, self.declarations)

    def _sibling(self, function: Callable[..., Any], declarations: Declarations) -> "PythonTarget":
        target = PythonTarget(self.name, function, declarations, self._modules)
        target.pulse, target.seeding, target.setup = self.pulse, self.seeding, self.setup
        return target

    def __call__(self, market: Market, seed: int, exact: bool = False) -> Answer:
        self._use_engine_if_ready()
        return self.supervised(seed, self._answer, market, seed, exact)

    def supervised(self, seed: int, action: Callable[..., Result], *arguments: Any) -> Result:
        """Runs some of the target's code as a call of it: seeded, timed, and with its modules."""
        self.pulse[0] += 1
        try:
            while True:
                self.seeding.before_call(seed)
                if self._modules is None:
                    result = action(*arguments)
                else:
                    with self._modules:
                        result = action(*arguments)
                if not self.seeding.must_repeat_call():
                    return result
        finally:
            self.pulse[0] += 1

    def prepare_for(self, market: Market, *, wait: bool = True) -> None:
        if market.size > QUICK_IN_PYTHON and self.fast_engine and self.fast_engine.installed:
            self.compiled_above, self._engine_is_ready = 0, self.fast_engine.start(market, wait)
            self._use_engine_if_ready()
            self.began_uncompiled |= not self.compiled_above

    def _use_engine_if_ready(self) -> None:
        if self._engine_is_ready and self._engine_is_ready():
            self.compiled_above, self._engine_is_ready = _PARTS_IN_PYTHON, None

    def watch_lines(self) -> None:
        self.watch = LineWatch(self.function, keeps_record=self.location is not None)

    def keywords(self, market: Market, seed: int) -> dict[str, Any]:
        """The context, attributes, seed and fixture that the function has parameters for."""
        values = fresh_values(market, self._wanted) if self._domain.declarable else {}
        if self._takes_items:
            values["items"] = market.goods
        if self.setup and (self._wanted is None or FIXTURE in self._wanted):
            values[FIXTURE] = self.setup.value
        return {"seed": seed, **values} if self._takes_seed else values

    def _finished_call(self, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        return awaited(self._call(inputs, keywords))

    def _answer(self, market: Market, seed: int, exact: bool) -> Answer:
        if self.fast_engine and 0 < self.compiled_above < market.size and not exact:
            return self.fast_engine.clear(market)
        inputs = self._domain.inputs(market, self._fractions if exact else self._floats)
        try:
            keywords = self.keywords(market, seed)
            if self.watch is None:
                returned = self._finished_call(inputs, keywords)
            else:
                returned = self.watch.around(self._finished_call, inputs, keywords)
            try:
                outcome = self._read_outcome(returned, market)
            except ShapeError as error:
                return Failure("shape", f"returned a malformed outcome: {error}.")
        except Stopped:
            raise
        except BaseException as error:
            return failure_from(error)
        return with_whole_amounts(outcome) if self._integer else outcome
