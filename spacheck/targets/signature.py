"""What a function's parameters say of the auction that it is."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spacheck.core.calling import parameter_names
from spacheck.core.declarations import FIXTURE, Declarations
from spacheck.core.numbers import listed
from spacheck.core.registry import VALUATIONS, domain_for, kinds
from spacheck.core.result import Location
from spacheck.errors import SpacheckError, suggestion


def kind_of(function: Callable[..., Any], name: str) -> str:
    parameters = parameter_names(function)
    # The most parameters first, or (bids, asks) would be taken for (bids).
    for kind in sorted(kinds().values(), key=lambda kind: -len(kind.inputs)):
        if all(parameter in parameters for parameter in kind.inputs):
            return kind.name
    known = listed([f"({', '.join(kind.inputs)})" for kind in kinds().values()], "or")
    raise SpacheckError(
        f"{name} takes ({', '.join(parameters)}), which does not say what kind of auction it is. "
        f"Name its parameters {known}, or give --kind."
    )


class InputCall:
    """Passes the market, or the bids and asks: by name if the function has those names."""

    def __init__(self, function: Callable[..., Any], kind: str) -> None:
        self._function = function
        inputs = kinds()[kind].inputs
        first = domain_for(kind).parameters.index(inputs[0])
        self._sides = slice(first, first + len(inputs))
        parameters = list(inspect.signature(function).parameters.values())
        leading = [p.name for p in parameters[: len(inputs)] if p.kind < p.VAR_POSITIONAL]
        named = set(inputs) <= {p.name for p in parameters}
        self._names = inputs if named and tuple(leading) != inputs else None
        self.filled = set(self._names or leading)

    def __call__(self, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """`inputs` has a value for each of the domain's parameters."""
        if self._names:
            return self._function(**dict(zip(self._names, inputs[self._sides])), **keywords)
        return self._function(*inputs[self._sides], **keywords)


def defaults_of(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty}


def location_of(function: Callable[..., Any]) -> Location | None:
    """With an absolute path. None for spacheck's own mechanisms, and for code without a file."""
    inner = inspect.unwrap(getattr(function, "func", function))
    code = getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)
    if code is None or not Path(code.co_filename).is_file():
        return None
    file = Path(code.co_filename).resolve()
    own = file.is_relative_to(Path(__file__).resolve().parents[1])
    return None if own else Location(str(file), code.co_firstlineno)


def takes_seed(function: Callable[..., Any], declarations: Declarations) -> bool:
    parameter = inspect.signature(function).parameters.get("seed")
    unset = parameter is not None and parameter.default in (None, parameter.empty)
    return unset and "seed" not in declarations.context


def takes_items(function: Callable[..., Any], declarations: Declarations) -> bool:
    """Bundles need not name every item, so a target may ask how many there are."""
    declared = "items" in declarations.context or "items" in declarations.attributes
    has_items = VALUATIONS[declarations.valuation].has_items
    return has_items and "items" in parameter_names(function) and not declared


def check_parameters(function: Callable[..., Any], declarations: Declarations, name: str) -> None:
    """Every required parameter will get a value."""
    declared = [*declarations.context, *declarations.attributes]
    filled = InputCall(function, declarations.kind).filled | {"seed", *declared}
    filled |= {"items"} if takes_items(function, declarations) else set()
    filled |= {FIXTURE} if declarations.setup else set()
    for parameter, required in parameter_names(function).items():
        if required and parameter == FIXTURE and parameter not in filled:
            raise SpacheckError(
                f"{name} needs {FIXTURE!r}, which is what a `setup` yields. Declare one "
                "(--set setup=path.py:function)."
            )
        if required and parameter not in filled:
            hint = suggestion(parameter, declared)
            raise SpacheckError(
                f"{name} needs {parameter!r}, which is not declared. Add it to `context` "
                f"(--set context.{parameter}=VALUE) or to `attributes`."
                + (hint if "mean" in hint else "")
            )


def unused_values(functions: list[Callable[..., Any]], declarations: Declarations) -> list[str]:
    """Context and attribute names that nothing reads: most likely mistyped."""
    rules = [declarations.assume, declarations.feasible, declarations.worth]
    rules += [*declarations.properties.values()]
    read = {name for f in (*functions, *filter(None, rules)) for name in parameter_names(f)}
    limits: tuple[Any, ...] = (
        declarations.supply,
        declarations.max_quantity,
        declarations.budget,
        "budget",
    )
    limits += (declarations.reserve, declarations.lot, declarations.no_limit)
    limits += (declarations.owner, *declarations.private)  # A target may well ignore these.
    declared = [*declarations.context, *declarations.attributes]
    return [] if "**" in read else [n for n in declared if n not in read and n not in limits]
