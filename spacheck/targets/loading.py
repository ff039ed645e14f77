"""From a target's name to something that can be called."""

import contextlib
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from spacheck.core.calling import parameter_names
from spacheck.core.conflicts import conflict_in
from spacheck.core.declaration_parser import check_declarations, merge
from spacheck.core.declarations import DECLARED_TERMS, FIXTURE, Declarations
from spacheck.core.decorator import declarations_of, declared_as, derives_payments, undecorated
from spacheck.core.numbers import listed
from spacheck.core.registry import domain_for, kinds
from spacheck.errors import SpacheckError, suggestion
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.edited import use_copies
from spacheck.targets.fixtures import Setup
from spacheck.targets.importing import (
    PrivateModules,
    folders_for,
    import_function,
    import_setup,
    with_rules_loaded,
)
from spacheck.targets.program import PREFIX, ProgramTarget
from spacheck.targets.python import PythonTarget
from spacheck.targets.signature import check_parameters, kind_of, unused_values
from spacheck.targets.target import Target, TargetSpec

# In a pair of targets, these stay each one's own.
_OWN_KEYS = ("measured", "exact")
_Written = Mapping[str, Any]  # Declarations, of which any may be left out.


@dataclass(frozen=True)
class _Found:
    spec: TargetSpec
    function: Callable[..., Any] | None  # None for a program.
    declared: _Written
    modules: PrivateModules | None = None


def load_target(spec: TargetSpec, defaults: _Written | None = None) -> Target:
    """Runs the target's module, so call it in a worker. `defaults` yield to its declarations."""
    found = _find(spec, private=False)
    declarations = _declarations(spec.name, found.declared, defaults)
    if found.function and not defaults:
        _reject_unused([found.function], declarations, spec.name)
    target = _build(found, declarations)
    target.stated = frozenset(found.declared)
    return target


def load_pair(
    spec: TargetSpec, reference: TargetSpec, defaults: _Written | None = None
) -> tuple[Target, Target]:
    """Two targets for the same markets: those that both accept."""
    pair = _find(spec, private=True), _find(reference, private=True)
    mine, theirs = (found.declared for found in pair)
    if len({declared["kind"] for declared in (mine, theirs) if "kind" in declared}) > 1:
        raise SpacheckError(
            f"{spec.name} is an auction of kind {mine['kind']!r}, and {reference.name} of kind "
            f"{theirs['kind']!r}; no market suits both"
        )
    per_channel = [declared.get("heterogeneous", False) for declared in (mine, theirs)]
    both = merge(theirs, mine, overlap(mine, theirs), {"heterogeneous": all(per_channel)})
    shared = _declarations(spec.name, both, defaults)
    if all(found.function for found in pair) and not defaults:
        _reject_unused([found.function for found in pair if found.function], shared, spec.name)
    first, second = (
        _build(found, replace(shared, **_own(found, shared, is_reference=found is pair[1])))
        for found in pair
    )
    if isinstance(first, PythonTarget) and isinstance(second, PythonTarget):
        first.seeding = second.seeding
    if any(per_channel) and not all(per_channel):
        first.untried = ("a bid for each channel (only one of the two declares `heterogeneous`)",)
    return first, second


def _own(found: _Found, shared: Declarations, *, is_reference: bool) -> dict[str, Any]:
    """A setup that is given to both is for a reference only if that takes its fixture."""
    own = {key: found.declared.get(key, False) for key in _OWN_KEYS}
    setup = found.declared.get("setup")
    if found.function and FIXTURE in parameter_names(found.function):
        return own | {"setup": setup or shared.setup}
    return own | {"setup": None if is_reference and found.spec.settings.get("setup") else setup}


def overlap(mine: _Written, theirs: _Written) -> dict[str, Any]:
    bounds = {}
    for key in {"bidders", "channels", "items", "range"} & mine.keys() & theirs.keys():
        low = max(mine[key][0], theirs[key][0])
        high = min((d[key][1] for d in (mine, theirs) if d[key][1] is not None), default=None)
        if high is not None and high < low:
            raise SpacheckError(f"the two targets declare `{key}` that do not overlap")
        bounds[key] = low, high
    return bounds


def _find(spec: TargetSpec, *, private: bool) -> _Found:
    name, modules = spec.name, None
    use_copies(spec.edited)
    settings = check_declarations(spec.settings, name)
    if spec.function is not None:
        function = spec.function
    elif name.startswith(PREFIX):
        return _Found(spec, None, with_rules_loaded(settings, spec.directory, spec.import_path))
    elif name in CATALOGUE:
        function = CATALOGUE[name].function
    elif ":" in name:
        folders = [*spec.import_path, *folders_for(name, spec.directory)]
        if private:
            modules = PrivateModules(folders)
        else:
            sys.path[:0] = folders
        with modules or contextlib.nullcontext():
            function = import_function(name, spec.directory)
    elif name.endswith(".py"):
        raise SpacheckError(f"{name}: name the function too, as in {name}:auction")
    else:
        raise SpacheckError(
            f"{name!r} is not a built-in mechanism.{suggestion(name, CATALOGUE)} A target of your "
            "own is path.py:function, package.module:function or exec:COMMAND."
        )
    declared = merge(declarations_of(function), settings)
    declared = with_rules_loaded(declared, spec.directory, spec.import_path)
    function = undecorated(function)
    return _Found(spec, function, declared | {"kind": _kind(function, declared, name)}, modules)


def _kind(function: Callable[..., Any], declared: _Written, name: str) -> str:
    try:
        parameter_names(function)
    except (TypeError, ValueError):
        raise SpacheckError(f"{name} does not show its parameters; wrap it in a function") from None
    try:
        kind = kind_of(function, name)
    except SpacheckError:
        if "kind" not in declared:
            raise
        return str(declared["kind"])
    if declared.get("kind", kind) != kind:
        raise SpacheckError(f"{name}: its parameters make it {kind!r}, not {declared['kind']!r}")
    return kind


def _declarations(name: str, declared: _Written, defaults: _Written | None) -> Declarations:
    # A market of another kind than the target's is refused later, and in plainer words.
    takes = domain_for(declared["kind"]).declarable if "kind" in declared else DECLARED_TERMS
    unfit = set(DECLARED_TERMS) - set(takes)
    declared = merge({key: v for key, v in (defaults or {}).items() if key not in unfit}, declared)
    if "kind" not in declared:
        raise SpacheckError(f"{name} needs --kind {listed(list(kinds()), 'or')}")
    declarations = Declarations(**declared)
    if conflict := conflict_in(declarations):
        raise SpacheckError(f"{name}: {conflict}")
    return declarations


def _reject_unused(functions: list[Callable[..., Any]], declared: Declarations, name: str) -> None:
    for unused in unused_values(functions, declared):
        parameters = [parameter for f in functions for parameter in parameter_names(f)]
        raise SpacheckError(
            f"{name} has no parameter for the declared {unused!r}.{suggestion(unused, parameters)}"
        )


def _build(found: _Found, declarations: Declarations) -> Target:
    target, setup = _bare(found, declarations), declarations.setup
    if isinstance(setup, str):
        setup = import_setup(setup, found.spec, found.modules)
    if setup is not None:
        target.setup = Setup(found.spec.name, setup, found.modules)
    return target


def _bare(found: _Found, declarations: Declarations) -> Target:
    spec = found.spec
    if found.function is None:
        return ProgramTarget(spec.name, declarations, spec.directory)
    check_parameters(found.function, declarations, spec.name)
    function = found.function
    if derives_payments(function):
        function = declared_as(function, vars(declarations))
        declarations = replace(declarations, derived_payments=True)
    return PythonTarget(spec.name, function, declarations, found.modules)
