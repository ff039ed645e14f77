"""What a target may take from Python's library and numpy. Anything not listed ends a proof."""

import builtins
import functools
import importlib
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from types import FunctionType, GenericAlias, ModuleType, UnionType
from typing import Any

import numpy as np

from spacheck.proof.code import numpy_calls
from spacheck.proof.code.disguise import Disguise, Modelled
from spacheck.proof.code.paths import lose
from spacheck.proof.code.stand_ins import STAND_INS, Converter, is_stand_in, stand_in_for_output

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
    "decimal": "Decimal",
    "enum": "Enum Flag IntEnum IntFlag StrEnum EnumType ReprEnum auto",
    "functools": "cache cached_property cmp_to_key lru_cache partial reduce total_ordering",
    "heapq": "*",
    "itertools": "*",
    "math": "*",
    "numbers": "Complex Integral Number Rational Real",
    "operator": """abs add and_ concat contains countOf eq floordiv ge getitem gt iadd imul index
        indexOf invert isub itemgetter le lt mod mul ne neg not_ or_ pos pow sub truediv truth
        xor""",
    "statistics": "median median_high median_low",
    "sys": "exit float_info",
    "types": "SimpleNamespace",
    "typing": "Any Generic NamedTuple Protocol TypedDict cast get_args get_origin",
    "numpy": "bool_ errstate finfo floating generic iinfo int8 int16 int32 integer number uint8",
    "spacheck.errors": "SpacheckError suggestion",
    "spacheck.domains.spectrum.geometric": "squared_distance",
    "spacheck.core.numbers": "exact",
    "spacheck.core.outcome": "Clearing",
    "spacheck.domains.spectrum.view": "SpectrumView",
}
_WITH_CONSTANTS = ("math", "sys", "numpy", "logging", "string", "typing", "decimal")
CONSTANT_TYPES = frozenset(
    {type(None), bool, int, float, complex, str, bytes, range, Fraction, Decimal}
    | {GenericAlias, UnionType, object, np.float64, np.int64, np.bool_}
)


def _made_in(value: Any) -> str | None:
    return str(getattr(value, "__module__", "")).lstrip("_") if callable(value) else None


@functools.cache
def _known() -> dict[int, Any]:
    known: dict[int, Any] = {}
    for name, listed in _HARMLESS.items():
        members = vars(importlib.import_module(name))
        # Not whatever a target may have added to the module.
        own = [m for m, v in members.items() if m[0] != "_" and _made_in(v) == name]
        known |= {id(members[m]): members[m] for m in (own if listed == "*" else listed.split())}
    for value in vars(builtins).values():
        if isinstance(value, type) and issubclass(value, BaseException):
            known[id(value)] = value
    for name in sorted(numpy_calls.NAMES):
        real = getattr(np, name)
        known[id(real)] = Modelled(real, functools.partial(numpy_calls.call, name))
    ufuncs = [value for value in vars(np).values() if type(value) is np.ufunc]
    return known | {id(ufunc): numpy_calls.Ufunc(ufunc) for ufunc in ufuncs} | STAND_INS


def admitted(value: Any) -> Any:
    """The thing itself, its stand-in, or FOREIGN."""
    if type(value).__module__ == "typing" and not isinstance(value, type):
        return value  # List[int] and the like.
    return _known().get(id(value)) or stand_in_for_output(value) or FOREIGN


def holders_of_attributes() -> Iterator[Any]:
    """The library's functions and methods, on which a target could leave a note."""
    converted = [value.real_type for value in STAND_INS.values() if type(value) is Converter]
    for value in [*converted, *(v for v in _known().values() if not is_stand_in(v))]:
        for owner in value.__mro__ if isinstance(value, type) else [value]:
            members = vars(owner).values() if isinstance(owner, type) else ()
            yield from (m for m in (owner, *members) if type(m) is FunctionType)


def refusal(name: str) -> str:
    if any(word in name.lower() for word in ("random", "secrets", "uuid", "generator")):
        advice = "randomness is not modelled. Break ties by position, or rely on `check`"
    elif "cache" in name:
        advice = "a cache survives the call. Create it inside the function"
    elif name in ("id", "hash"):
        advice = "the identity and the hash of an amount are not modelled. Key by bidder instead"
    else:
        advice = "the solver does not follow it. Keep clocks, files and such out of the auction"
    return f"it uses `{name}`: {advice}"


class Module(Disguise):
    """A library module, of which each member is judged when the target asks for it.

    Its model is told of each member that is handed out as it is.
    """

    def __getattr__(self, name: str) -> Any:
        module, value = self._real, getattr(self._real, name)
        if isinstance(value, ModuleType):
            found = module_stand_in(value, self._model)
        elif type(value) in CONSTANT_TYPES and module.__name__ in _WITH_CONSTANTS:
            found = value
        elif (found := admitted(value)) is FOREIGN:
            lose(refusal(f"{module.__name__}.{name}"))
            return value
        elif found is value:
            self._model(value)
        vars(self)[name] = found
        return found


@functools.cache
def module_stand_in(module: ModuleType, watch: Callable[[Any], None]) -> Module:
    return Module(module, watch)
