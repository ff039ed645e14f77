"""Runs both sides of a branch, each where its condition holds, and joins what they give."""

import contextlib
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from spacheck.symbolic.guard import Guard
from spacheck.symbolic.merging.circuit import FALSE, TRUE, Circuit, Truth
from spacheck.symbolic.merging.order_statistics import statistic_for
from spacheck.symbolic.merging.values import (
    NOTHING,
    UNBOUND,
    CannotMerge,
    Either,
    Entry,
    Mutable,
    Row,
    options_of,
)
from spacheck.symbolic.numpy_models import NoModel
from spacheck.symbolic.paths import Session
from spacheck.symbolic.symbol import FLOATS, KINDS, Symbol


def _identity(value: Any) -> Any:
    """Equal for values that no code can tell apart, except by `is`."""
    kind = type(value)
    if kind is Symbol:
        return value._poly, value._kind
    if kind in KINDS or kind is str:
        # Equal numbers may differ in their digits, or in the sign of a zero.
        return kind, str(value) if kind is Decimal or (kind in FLOATS and not value) else value
    return tuple(map(_identity, value)) if kind is tuple else id(value)


class Flow(ABC):
    def __init__(self, session: Session, guard: Guard, circuit: Circuit) -> None:
        self.session = session
        self.guard = guard
        self.circuit = circuit
        self.all_of, self.any_of = circuit.all_of, circuit.any_of
        self.here = TRUE  # Where the step in hand is taken.
        self.writes = 0  # To containers, attributes and variables that other code can see.
        self.adopted: dict[int, tuple[Any, Any]] = {}  # Real containers, and their merged forms.
        self.instances: dict[int, tuple[Any, Truth, dict[str, Cell]]] = {}  # Made by this run.
        self._away = 0  # Jumps that have not landed yet.

    @abstractmethod
    def call(self, function: Any, /, *arguments: Any, **options: Any) -> Any: ...

    @abstractmethod
    def attribute(self, owner: Any, name: str) -> Any: ...

    def restart(self) -> None:
        """From the top, as after a call that could not be merged."""
        self.here, self._away = TRUE, 0

    @contextlib.contextmanager
    def trying_model(self) -> Iterator[None]:
        """If the model raises NoModel, the run goes on from where it was before."""
        here, away, writes = self.here, self._away, self.writes
        try:
            yield
        except NoModel:
            if (away, writes) != (self._away, self.writes):
                raise CannotMerge("a call is merged only in part") from None
            self.here = here

    def can(self, *truths: Truth) -> bool:
        return self.circuit.possible(self.all_of(self.here, *truths))

    def decided(self, truth: Truth) -> Truth:
        """TRUE or FALSE, if it can be nothing else here."""
        if abs(truth) == TRUE:
            return truth
        return FALSE if not self.can(truth) else truth if self.can(-truth) else TRUE

    def require(self, truth: Truth, failure: str) -> None:
        failing = self.all_of(self.here, -truth)
        if (
            failing != FALSE
            and self.circuit.possible(failing)
            and not self.circuit.excuses(failing)
        ):
            self.here = failing
            raise CannotMerge(failure)

    def when(self, truth: Truth, action: Callable[..., Any], *arguments: Any) -> Any:
        before, away = self.here, self._away
        entered = self.all_of(before, truth)
        if entered == FALSE or (entered != before and not self.circuit.possible(entered)):
            return NOTHING
        self.here = entered
        result = action(*arguments)
        self._land(before, away, [self.all_of(before, -truth)])
        return result

    def where(self, truth: Truth, test: Callable[..., Truth], *arguments: Any) -> Truth:
        """Both, though the test is made only where the truth holds."""
        found = self.when(truth, test, *arguments)
        return FALSE if found is NOTHING else self.all_of(truth, found)

    def jump(self, exits: list[Entry], value: Any = None) -> None:
        """Out to the `block` that made the list."""
        exits.append((self.here, value))
        self.here = FALSE
        self._away += 1

    def block(self, action: Callable[[list[Entry]], object]) -> list[Entry]:
        """Runs what may `jump` to its end, and returns those jumps."""
        before, away = self.here, self._away
        exits: list[Entry] = []
        action(exits)
        self._away -= len(exits)
        self._land(before, away, [truth for truth, _ in exits])
        return [(TRUE if truth == before else truth, value) for truth, value in exits]

    def _land(self, before: Truth, away: int, others: list[Truth]) -> None:
        if self._away == away:
            self.here = before
            return
        arrivals = [truth for truth in (self.here, *others) if self.circuit.possible(truth)]
        self.here = self.all_of(before, self.any_of(*arrivals))

    def either(self, options: Iterable[Entry]) -> Any:
        groups: dict[Any, tuple[Any, list[Truth]]] = {}
        for outer, option in options:
            for inner, value in options_of(option):
                if value is not NOTHING and (truth := self.all_of(outer, inner)) != FALSE:
                    groups.setdefault(_identity(value), (value, []))[1].append(truth)
        if len(groups) < 2:
            return next((value for value, _ in groups.values()), NOTHING)
        found = [(self.any_of(*truths), value) for value, truths in groups.values()]
        kinds = {value._kind if type(value) is Symbol else None for _, value in found}
        if found[0][0] in self.circuit.places and len(kinds) == 1 and kinds <= {*FLOATS, int}:
            polys = [(truth, value._poly) for truth, value in found]
            if term := statistic_for(self.circuit, self.here, polys):
                return Symbol(term, kinds.pop(), self.session)
        return Either(found)

    def choose(self, truth: Truth, then: Any, otherwise: Any) -> Any:
        if abs(truth) == TRUE:
            return then if truth == TRUE else otherwise
        return self.either([(truth, then), (-truth, otherwise)])

    def boolean(self, truth: Truth) -> Any:
        return self.choose(truth, True, False)

    def options(self, value: Any) -> Sequence[Entry]:
        """Those that are possible here."""
        if type(value) is not Either:
            return [(TRUE, value)]
        if self.here not in value.narrowed:
            found = [option for option in value.options if self.can(option[0])]
            value.narrowed[self.here] = [(TRUE, found[0][1])] if len(found) == 1 else found
        return value.narrowed[self.here]

    def narrowed(self, value: Any) -> Any:
        if type(value) is not Either or len(options := self.options(value)) == len(value.options):
            return value
        return options[0][1] if len(options) == 1 else Either(options)

    def cases(self, value: Any, action: Callable[[Any], Any]) -> Any:
        if type(value) is not Either:
            return action(value)
        return self.either([(t, self.when(t, action, v)) for t, v in self.options(value)])

    def in_any_case(self, value: Any, test: Callable[[Any], Truth]) -> Truth:
        return self.any_of(*[self.where(t, test, v) for t, v in self.options(value)])

    def changing(self, container: Mutable) -> Truth:
        """Where a change that is made now takes effect."""
        if container.frozen:
            raise CannotMerge("it changes what outlives the call, or what shares its memory")
        self.writes += 1
        container.changed = True
        return TRUE if self.here == container.born else self.here

    def row(self, kind: type, entries: Sequence[Entry], dtype: Any = None) -> Any:
        if kind is tuple and all(truth == TRUE for truth, _ in entries):
            return tuple(value for _, value in entries)
        return Row(kind, [entry for entry in entries if entry[0] != FALSE], self.here, dtype)


class Cell:
    """A variable. Its writes are merged only if it is read where more than the last may count."""

    __slots__ = ("_born", "_writes")

    def __init__(self, born: Truth, value: Any = UNBOUND) -> None:
        self._born = born
        self._writes = {TRUE: value}

    def write(self, flow: Flow, value: Any) -> None:
        if flow.here == self._born:
            self._writes = {TRUE: value}
        else:
            self._writes.pop(flow.here, None)
            self._writes[flow.here] = value

    def read(self, flow: Flow) -> Any:
        options, rest = [], TRUE
        holds = functools.partial(flow.circuit.plainly_implies, flow.here)
        for truth, value in reversed(self._writes.items()):
            if holds(truth):
                options.append((rest, value))
                break
            if flow.can(rest, truth):
                options.append((flow.all_of(rest, truth), value))
                if not flow.can(rest := flow.all_of(rest, -truth)):
                    break
        for truth, value in options:
            if value is UNBOUND:
                flow.require(-truth, "it reads what may not have been set")
        return options[0][1] if len(options) == 1 else flow.either(options)
