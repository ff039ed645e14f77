"""Finds the function behind `path.py:function` or `package.module:function`."""

import contextlib
import importlib
import importlib.util
import sys
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from spacheck.core.declarations import RULES
from spacheck.errors import SpacheckError, suggestion
from spacheck.targets.edited import compiled
from spacheck.targets.failures import cause_of
from spacheck.targets.target import TargetSpec

_SHARED = (sysconfig.get_path("stdlib"), f"{Path(__file__).parents[1]}/")


class PrivateModules:
    """While entered, a target's folders are on the import path and its own modules are loaded.

    Two targets in one process can then each have a `utils.py`, even one imported during a call.
    """

    def __init__(self, folders: list[str]) -> None:
        self._folders = folders
        self._own: dict[str, ModuleType] = {}
        self._known: set[str] = set()

    def __enter__(self) -> None:
        self._outer_path = sys.path
        sys.path = [*self._folders, *sys.path]
        self._known = self._known or set(sys.modules)
        sys.modules.update(self._own)
        self._count = len(sys.modules)

    def __exit__(self, *error: object) -> None:
        if len(sys.modules) != self._count:
            new = {name: sys.modules[name] for name in sys.modules.keys() - self._known}
            self._own |= {name: module for name, module in new.items() if self._is_own(module)}
            # Folders that the target itself put on the path are its own too.
            added = [folder for folder in sys.path if folder not in self._outer_path]
            self._folders = list(dict.fromkeys([*added, *self._folders]))
        for name in self._own:
            sys.modules.pop(name, None)
        sys.path = self._outer_path

    def _is_own(self, module: ModuleType) -> bool:
        attributes = getattr(module, "__dict__", {})
        place = attributes.get("__file__") or next(iter(attributes.get("__path__", ())), "")
        return bool(place) and not place.startswith(_SHARED) and "site-packages" not in place


def folders_for(name: str, directory: str) -> list[str]:
    """Where a target's own imports are looked for: beside its file, then in its working folder."""
    place = name.rpartition(":")[0]
    base = Path(directory).resolve()
    if not place.endswith(".py"):
        return [str(base)]
    file = (base / place).resolve()
    return list(dict.fromkeys(map(str, (file.parent, _package_root(file), base))))


def _package_root(file: Path) -> Path:
    root = file.parent
    while (root / "__init__.py").exists() and root.name.isidentifier():
        root = root.parent
    return root


def import_function(name: str, directory: str, *, reuse: bool = False) -> Callable[..., Any]:
    sys.dont_write_bytecode = True  # A cached sibling module could hide an edit, as below.
    place, _, attribute = name.rpartition(":")
    file = Path(directory, place).resolve() if place.endswith(".py") else None
    if file and not file.is_file():
        raise SpacheckError(f"{name}: there is no file {place}")
    try:
        found: Any = _loaded_from(file) if file and reuse else None
        found = found or (_import_file(file) if file else importlib.import_module(place))
    except BaseException as error:
        cause = f" {error}" if isinstance(error, SpacheckError) else f"\n{cause_of(error)}"
        why = _why_the_package_ran(file, error) if file else ""
        raise SpacheckError(f"{name} does not load:{cause}{why}") from None
    for part in attribute.split("."):
        if not hasattr(found, part):
            names = [n for n, v in vars(found).items() if callable(v) and not n.startswith("_")]
            raise SpacheckError(f"{name}: {place} has no {part!r}.{suggestion(part, names)}")
        found = getattr(found, part)
    if not callable(found):
        raise SpacheckError(f"{name} is a {type(found).__name__}, not a function")
    function: Callable[..., Any] = found
    return function


def with_rules_loaded(
    declared: Mapping[str, Any], directory: str, import_path: tuple[str, ...] = ()
) -> dict[str, Any]:
    """Configuration and `--set` can only name a function, as they name a target."""

    def loaded(rule: Any) -> Any:
        if isinstance(rule, Mapping):
            return {name: loaded(item) for name, item in rule.items()}
        if not isinstance(rule, str):
            return rule
        with PrivateModules([*import_path, *folders_for(rule, directory)]):
            return import_function(rule, directory)

    return {key: loaded(value) if key in RULES else value for key, value in declared.items()}


def import_setup(name: str, spec: TargetSpec, modules: PrivateModules | None) -> Callable[..., Any]:
    """Among the target's own modules, so that the two see the same globals and classes."""
    place, directory = name.rpartition(":")[0], spec.directory
    beside = folders_for(spec.name, directory)[0]
    if not Path(directory, place).exists() and Path(beside, place).is_file():
        directory = beside
    with modules or contextlib.nullcontext():
        sys.path += [*spec.import_path, *folders_for(name, directory)]
        try:
            return import_function(name, directory, reuse=True)
        except SpacheckError as error:
            raise SpacheckError(f"the setup {error}") from None


def _why_the_package_ran(file: Path, error: BaseException) -> str:
    """If the error came from an `__init__.py` that the target's own file never asked for."""
    ran = [Path(frame.filename) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        ran.append(Path(error.filename))
    root = _package_root(file)
    inits = [folder / "__init__.py" for folder in file.parents if root in folder.parents]
    culprit = next((each for each in ran if each in (file, *inits)), file)
    if culprit not in inits or culprit == file:
        return ""
    return (
        f"\n{file.name} is beside an __init__.py, so it is imported as part of a package, "
        f"and Python first runs {culprit.relative_to(root)} with all that it imports. To load it "
        "alone, move it to a folder that has no __init__.py."
    )


def _loaded_from(file: Path) -> ModuleType | None:
    for module in list(sys.modules.values()):
        place = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(place, str) and place.endswith(file.name) and Path(place).resolve() == file:
            return module
    return None


def _import_file(file: Path) -> ModuleType:
    parts = file.relative_to(_package_root(file)).with_suffix("").parts
    if len(parts) > 1 and all(map(str.isidentifier, parts)) and parts[0] not in sys.modules:
        sys.path.insert(0, str(_package_root(file)))
        return importlib.import_module(".".join(parts))  # So that its relative imports work.
    # A file called `random.py` must not take the place of the standard module.
    taken = file.stem in sys.modules or file.stem in sys.stdlib_module_names
    name = f"{file.stem}_target" if taken else file.stem
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # From the source: cached bytecode misses an edit of equal length within the same second.
    exec(compiled(str(file)), vars(module))
    return module
