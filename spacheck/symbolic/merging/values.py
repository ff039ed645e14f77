"""The values of a merged run that Python has no object for."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeAlias

from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.circuit import CannotMerge as CannotMerge

Entry: TypeAlias = tuple[Truth, Any]  # A value, and where it counts.
Consumer: TypeAlias = Callable[[Any], object]


class Merged:
    """Real code that looks at one of these stops the run."""

    __slots__ = ()

    def _refuse(self, *_: Any) -> NoReturn:
        raise CannotMerge("a merged value reaches code that needs a plain one")

    __bool__ = __eq__ = __hash__ = __iter__ = __index__ = __float__ = __format__ = _refuse


UNBOUND = Merged()  # What a variable holds before it is set.
NOTHING = Merged()  # The result of what was not run.
TEXT = Merged()  # A string that has amounts in it. It may be printed, and no more.


class Either(Merged):
    """Wherever it can be reached, just one option holds. No option is itself an Either."""

    __slots__ = ("narrowed", "options")

    def __init__(self, options: Sequence[Entry]) -> None:
        self.options = options
        self.narrowed: dict[Truth, Sequence[Entry]] = {}


def options_of(value: Any) -> Sequence[Entry]:
    return value.options if type(value) is Either else [(TRUE, value)]


class Mutable(Merged):
    """It exists only where it was `born`, so a change there needs no condition."""

    __slots__ = ("born", "changed", "entries", "frozen", "kind")

    def __init__(self, kind: type, entries: Sequence[Any], born: Truth) -> None:
        self.kind = kind
        self.entries = tuple(entries)  # Replaced by each change, so that one can be noticed.
        self.born = born
        self.changed = False
        self.frozen = False  # It outlives the call, or shares its memory.


class Row(Mutable):
    """A list, a tuple or a vector of numpy's, of the entries whose truths hold."""

    __slots__ = ("dtype", "heap_order")

    def __init__(
        self, kind: type, entries: Sequence[Entry], born: Truth, dtype: Any = None
    ) -> None:
        super().__init__(kind, entries, born)
        self.dtype = dtype
        self.heap_order: dict[tuple[int, int], Truth] = {}  # Where one item was below another.


class Heap:
    """The `kind` of a list whose order is heapq's own, and not known."""


class Table(Mutable):
    """A dict or a set. Its entries are (truth, key, value), and no key is present twice at once."""

    __slots__ = ("factory",)

    def __init__(self, kind: type, born: Truth, factory: Any = None) -> None:
        super().__init__(kind, (), born)
        self.factory = factory


class Stream(Merged):
    """An iterator. It hands its items to a consumer, so both run in the order that Python has."""

    __slots__ = ("feed", "reusable", "runs_code", "used")

    def __init__(
        self, feed: Callable[[Consumer], object], *, runs_code: bool = True, reusable: bool = False
    ) -> None:
        self.feed = feed
        self.runs_code = runs_code  # So it matters when an item is taken.
        self.reusable = reusable  # As a dict's view is.
        self.used = FALSE


class Function(Merged):
    """A callable that takes merged values as they are."""

    __slots__ = ("call",)

    def __init__(self, call: Callable[..., Any]) -> None:
        self.call = call


class Compared(Merged):
    """A key that `functools.cmp_to_key` has made."""

    __slots__ = ("comparison", "value")

    def __init__(self, comparison: Any, value: Any) -> None:
        self.comparison = comparison
        self.value = value
