"""Notices when a call changes anything that outlives it."""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

STATE = "state survives the call, so a later call could differ. Keep it inside the function"
_END = (object(),)  # Closes each container's items, so that a change of length shows.


class Live:
    """Items that are read afresh each time."""

    def __init__(self, read: Callable[[], Iterable[Any]]) -> None:
        self._read = read

    def __iter__(self) -> Iterator[Any]:
        return iter(self._read())


class State:
    """Compares by identity, item for item, so a counter is caught long before it bites."""

    def __init__(self) -> None:
        self._views: list[Iterable[Any]] = []
        self._names: list[str] = []
        self._before: list[Any] = []
        self.place = ""  # Where the code names what is watched next.

    def watch(self, name: str, *views: Iterable[Any]) -> None:
        """Each view must show its container's items as they are when it is read."""
        self._views += [*views, _END]
        self._names.append(f"{self.place}a call changes `{name}`")
        self._before += itertools.chain(*views, _END)

    def watch_members(self, owner: Any) -> None:
        mutable = not isinstance(owner, type) or not owner.__flags__ & 1 << 8
        if mutable and (members := getattr(owner, "__dict__", None)) is not None:
            name = getattr(owner, "__name__", type(owner).__name__)
            self.watch(name, members.keys(), members.values())

    def remember(self) -> None:
        self._before = list(itertools.chain.from_iterable(self._views))

    def is_unchanged(self) -> bool:
        return all(map(operator.is_, itertools.chain.from_iterable(self._views), self._before))

    def changed(self) -> str | None:
        """Says what differs from before."""
        if self.is_unchanged():
            return None
        now = itertools.chain.from_iterable(self._views)
        same = itertools.takewhile(lambda pair: pair[0] is pair[1], zip(now, self._before))
        name = self._names[sum(item is _END[0] for item, _ in same)]
        self.remember()
        return name
