"""A clock may be read for a time stamp or a message, so long as nothing depends on it."""

import time
from typing import Any

from spacheck.symbolic import text
from spacheck.symbolic.arrays import Modelled
from spacheck.symbolic.opaque import Opaque
from spacheck.symbolic.paths import active_session, lose

_USED = "a reading of the clock is used, not just kept or printed. Order by position instead"


def _used(operation: str) -> Any:
    def method(self: "ClockSymbol", *others: Any) -> Any:
        lose(_USED, concretised=True)
        return getattr(1.0, operation)(*(1.0 if issubclass(type(o), Opaque) else o for o in others))

    return method


class ClockSymbol(Opaque):
    """A float of which nothing is known, not even that it is the same in the next call."""

    __slots__ = ()
    _session: Any = property(lambda self: active_session())

    def _example(self) -> float:
        return 1.0

    def _lose(self, reason: str) -> None:
        lose(_USED)

    def _combined(self, other: Any) -> "ClockSymbol":
        if type(other) not in (int, float, ClockSymbol):
            lose(_USED)
        return ClockSymbol()

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _combined

    def __truediv__(self, other: Any) -> "ClockSymbol":
        return self._combined(other if type(other) is not ClockSymbol and other else None)

    def __float__(self) -> float:
        if not text.is_being_printed(self._session):
            lose(_USED, concretised=True)
        return 1.0

    def __round__(self, digits: Any = None) -> "ClockSymbol":
        return self._combined(digits or 0)

    def __deepcopy__(self, memo: Any = None) -> "ClockSymbol":
        return self


for _name in ("eq", "ne", "lt", "le", "gt", "ge", "bool", "hash", "int"):
    setattr(ClockSymbol, f"__{_name}__", _used(f"__{_name}__"))

CLOCKS = {
    id(real): Modelled(real, ClockSymbol)
    for real in (time.time, time.monotonic, time.perf_counter, time.process_time)
}
