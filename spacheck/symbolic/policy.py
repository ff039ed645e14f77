"""What the caller decides: how far its own package is trusted, and the advice in messages."""

import functools
import sys
import sysconfig
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

import numpy
import z3

from spacheck.symbolic.advice import Wording, advice_on

_LIBRARIES = tuple(f"{Path(str(module.__file__)).parent}/" for module in (numpy, z3))
_STANDARD = tuple(f"{sysconfig.get_path(name)}/" for name in ("stdlib", "platstdlib"))
_PLAIN_DUNDERS = {"init", "post_init", "name", "call", "len", "iter", "next", "contains"}
_PLAIN_DUNDERS |= {"getitem", "setitem", "delitem", "setattr"}
_BACK_DOORS = {"gi_frame", "gi_code", "cr_frame", "ag_frame", "tb_frame", "mro", "ctypes"}
_BACK_DOORS |= {"_numerator", "_denominator"}  # A Fraction is taken to be constant.


@dataclass(frozen=True, kw_only=True, eq=False)
class Policy:
    """The host is the caller's package. Its code is not traced, and most of it is out of bounds."""

    host: str = str(__package__)
    harmless: Collection[str] = ()  # Dotted names of its functions and classes that may be used.
    read: tuple[str, ...] = ()  # Parts of the paths of host files that are read like a user's.
    unread: Collection[str] = ()  # Names in the host's top module that are not loaded to be read.
    wrappers: Mapping[type, tuple[str, ...]] = field(default_factory=dict)  # With what each calls.
    annotations: Collection[str] = ()  # Attributes that the host keeps on a user's functions.
    wording: Wording = field(default_factory=Wording)

    @functools.cached_property
    def folders(self) -> tuple[str, ...]:
        """Of the host, and of this package."""
        return tuple(f"{sys.modules[name].__path__[0]}/" for name in (self.host, str(__package__)))

    def is_library_file(self, filename: str) -> bool:
        """Python's own library, numpy, pandas and the host. Any other is read like a user's."""
        if filename.startswith(self.folders):
            within = "/" + filename.removeprefix(self.folders[0])
            return not any(part in within for part in self.read)
        standard = filename.startswith(_STANDARD) and "-packages/" not in filename
        pandas = getattr(sys.modules.get("pandas"), "__path__", ())  # Too much to read, in vain.
        return standard or filename.startswith(
            (*_LIBRARIES, *(f"{p}/" for p in pandas), "<frozen ")
        )

    def is_library_module(self, module: ModuleType | None) -> bool:
        members = vars(module) if module else {}
        if file := members.get("__file__"):
            library = self.is_library_file(file) or not file.endswith(".py")
            return library and members.get("__name__") != self.host
        return members.get("__name__") in sys.builtin_module_names

    def is_back_door(self, attribute: str) -> bool:
        """Whether this attribute leads to a type, a frame or a namespace that nobody has vetted."""
        if attribute.startswith("__") and attribute.endswith("__"):
            return attribute[2:-2] not in _PLAIN_DUNDERS
        return attribute in _BACK_DOORS

    def refusal(self, name: str) -> str:
        # By the name that the user imported: scipy.optimize, not scipy.optimize._lsap.
        if len(parts := name.split(".")) > 2:
            name = ".".join([parts[0], *(m for m in parts[1:-1] if m[:1] != "_"), parts[-1]])
        return f"it uses `{name}`: {advice_on(name, self.wording)}"
