"""What guarded code may take from Python's library and numpy. Anything not listed ends a proof."""

import builtins
import functools
import importlib
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from types import FunctionType, GenericAlias, ModuleType, UnionType
from typing import Any

import numpy as np

from spacheck.symbolic import numpy_calls
from spacheck.symbolic.arrays import Modelled
from spacheck.symbolic.clock import CLOCKS
from spacheck.symbolic.disguise import Disguise, is_stand_in
from spacheck.symbolic.generators import GENERATORS
from spacheck.symbolic.paths import lose
from spacheck.symbolic.policy import Policy
from spacheck.symbolic.raising import really
from spacheck.symbolic.stand_ins import STAND_INS, Converter, stand_in_for_output
from spacheck.symbolic.state import State

FOREIGN = object()

# Each has no memory, and learns about a number only by arithmetic, comparison or conversion.
_HARMLESS = {
    "builtins": """abs all any ascii bin bool bytes callable chr classmethod complex dict divmod
        enumerate filter format frozenset hex iter len list map max min next object oct
        ord pow property range repr reversed round set slice sorted staticmethod str sum super
        tuple zip NotImplemented Ellipsis""",
    "abc": "ABC ABCMeta abstractmethod",
    "bisect": "*",
    "collections": "ChainMap Counter OrderedDict defaultdict deque namedtuple",
    "collections.abc": "*",
    "contextlib": "nullcontext suppress",
    "copy": "copy deepcopy",
    "dataclasses": "MISSING asdict astuple dataclass field fields is_dataclass replace",
    "decimal": "DecimalException DivisionByZero InvalidOperation",
    "enum": "Enum Flag IntEnum IntFlag StrEnum EnumType ReprEnum auto",
    "functools": "cache cached_property cmp_to_key lru_cache partial reduce total_ordering",
    "heapq": "heapify heappop heappush heappushpop heapreplace merge nlargest nsmallest",
    "itertools": "*",
    "json": "JSONDecodeError loads",
    "math": "*",
    "numbers": "Complex Integral Number Rational Real",
    "operator": """abs add and_ concat contains countOf eq floordiv ge getitem gt iadd imul index
        indexOf invert isub itemgetter le lt mod mul ne neg not_ or_ pos pow sub truediv truth
        xor""",
    "re": "compile error escape findall finditer fullmatch match search split sub subn",
    "statistics": "median median_high median_low",
    "string": "Template capwords",
    "sys": "exit float_info",
    "textwrap": "dedent fill indent shorten wrap",
    "types": "SimpleNamespace",
    "typing": "Any Generic NamedTuple Protocol TypedDict cast get_args get_origin",
    "numpy": "bool_ errstate finfo floating generic iinfo int8 int16 int32 integer number uint8",
}
_WITH_CONSTANTS = ("math", "sys", "numpy", "logging", "string", "typing", "decimal", "re")
CONSTANT_TYPES = frozenset(
    {type(None), bool, int, float, complex, str, bytes, range, Fraction, Decimal}
    | {GenericAlias, UnionType, object, np.float64, np.int64, np.bool_, re.Pattern, re.RegexFlag}
)


def _made_in(value: Any) -> str | None:
    return str(getattr(value, "__module__", "")).lstrip("_") if callable(value) else None


def members(module: str, listed: str) -> dict[str, Any]:
    found = vars(importlib.import_module(module))
    # Not whatever the guarded code may have added to the module.
    own = [name for name, value in found.items() if name[0] != "_" and _made_in(value) == module]
    return {name: found[name] for name in (own if listed == "*" else listed.split())}


class Library:
    def __init__(self, policy: Policy, state: State) -> None:
        self.policy = policy
        self.state = state
        known: dict[int, Any] = {}
        for name, listed in [
            *_HARMLESS.items(),
            *(name.rsplit(".", 1) for name in policy.harmless),
        ]:
            known |= {id(member): member for member in members(name, listed).values()}
        for value in vars(builtins).values():
            if isinstance(value, type) and issubclass(value, BaseException):
                known[id(value)] = value
        for name in sorted(numpy_calls.NAMES):
            real = getattr(np, name)
            known[id(real)] = Modelled(real, functools.partial(numpy_calls.call, name))
        ufuncs = [value for value in vars(np).values() if type(value) is np.ufunc]
        known |= {id(ufunc): numpy_calls.Ufunc(ufunc) for ufunc in ufuncs}
        self._known = known | STAND_INS | CLOCKS | GENERATORS
        # One stand-in for each module, however it is reached.
        self.module = functools.cache(lambda module: Module(module, self))

    def admitted(self, value: Any) -> Any:
        """The thing itself, which is then watched for changes; or its stand-in; or FOREIGN."""
        if type(value).__module__ == "typing" and not isinstance(value, type):
            found = value  # List[int] and the like.
        else:
            found = self._known.get(id(value)) or stand_in_for_output(value) or FOREIGN
        if found is value:
            self.state.watch_members(value)
        return found

    def holders_of_attributes(self) -> Iterator[Any]:
        """The library's functions and methods, on which a run could leave a note."""
        converted = [value.real_type for value in STAND_INS.values() if type(value) is Converter]
        for value in [*converted, *(v for v in self._known.values() if not is_stand_in(v))]:
            for owner in value.__mro__ if isinstance(value, type) else [value]:
                held = vars(owner).values() if isinstance(owner, type) else ()
                yield from (m for m in (owner, *held) if type(m) is FunctionType)


class Module(Disguise):
    """A library module, of which each member is judged when the code asks for it."""

    def __getattr__(self, name: str) -> Any:
        module, library, value = self._real, self._model, really(getattr, self._real, name)
        if isinstance(value, ModuleType):
            found = library.module(value)
        elif type(value) in CONSTANT_TYPES and module.__name__ in _WITH_CONSTANTS:
            found = value
        elif (found := library.admitted(value)) is FOREIGN:
            lose(library.policy.refusal(f"{module.__name__}.{name}"))
            return value
        vars(self)[name] = found
        return found
