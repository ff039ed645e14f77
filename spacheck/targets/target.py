"""What the rest of spacheck knows of a target."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from spacheck.core.case import Answer
from spacheck.core.declarations import Declarations
from spacheck.core.domain import FastEngine, Usage
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome
from spacheck.core.result import Location
from spacheck.targets.fixtures import Setup
from spacheck.targets.lines import LineWatch

# A process's first call may compile or import, and so gets this many time-outs.
WARM_UP = 4


@dataclass(frozen=True)
class TargetSpec:
    """Enough to load a target in another process."""

    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)  # Override its own declarations.
    directory: str = "."  # Its working folder, where its name is looked up.
    import_path: tuple[str, ...] = ()
    function: Callable[..., Any] | None = None  # Given through the library, in place of a name.
    edited: Mapping[str, bytes] = field(default_factory=dict)  # Read in place of these files.


class Target(ABC):
    name: str
    declarations: Declarations
    stated: frozenset[str] = frozenset()  # The declarations that are not defaults.
    usage: Usage
    constants: tuple[Number, ...] = ()  # Numbers in its code: good guesses at where it changes.
    location: Location | None = None
    untried: tuple[str, ...] = ()  # What it takes, but is not sent.
    parameter_defaults: Mapping[str, Any] = MappingProxyType({})
    # Set, while failures are already known, to wait less and not to try a time-out twice.
    hurried_timeout: float | None = None
    fast_engine: FastEngine | None = None
    compiled_above: int = 0  # Once set, the fast engine runs the markets with more bidders.
    began_uncompiled: bool = False  # Whether calls had to start before that.
    watch: LineWatch | None = None  # Of its lines, once a search has asked for that.
    setup: Setup | None = None

    @abstractmethod
    def __call__(self, market: Market, seed: int, exact: bool = False) -> Answer:
        """Never raises for a fault of the target. With `exact`, it is sent fractions."""

    def start(self) -> float:
        """Enters its setup, if that is due, and gives the seconds that this took."""
        return 0.0

    def prepare_for(self, market: Market, *, wait: bool = True) -> None:  # noqa: B027
        """Compiles now, if parts of this market need it, so that no time-out has to cover that.

        Without `wait`, calls run in Python until that is done.
        """

    def compiled_for(self, market: Market) -> "Target | None":
        """The same auction with its slow part compiled, if its construction allows that."""
        return None

    def watch_lines(self) -> None:  # noqa: B027
        """Sets `watch`, if its code can be seen."""

    def close(self) -> None:  # noqa: B027
        """Ends whatever process serves it."""

    @property
    def reads_measured(self) -> bool:
        return self.declarations.measured or not self.usage.geometry


def with_whole_amounts(outcome: Outcome) -> Outcome:
    """Whole floats as ints, so that whole-number money is judged with no rounding of ours."""

    def whole(amounts: tuple[Number, ...]) -> tuple[Number, ...]:
        return tuple([int(x) if type(x) is float and x.is_integer() else x for x in amounts])

    payments = None if outcome.payments is None else whole(outcome.payments)
    return outcome._replace(quantities=whole(outcome.quantities), payments=payments)
