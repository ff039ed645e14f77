"""What a function's parameters say of the auction that it is."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spacheck.core.arguments import parameter_names
from spacheck.core.declarations import Declarations, Kind
from spacheck.core.result import Location
from spacheck.errors import SpacheckError, suggestion

_INPUTS: dict[Kind, tuple[str, ...]] = {
    "double": ("bids", "asks"),
    "spectrum": ("market",),
    "bids": ("bids",),
    "asks": ("asks",),
}


def kind_of(function: Callable[..., Any], name: str) -> Kind:
    parameters = parameter_names(function)
    for kind, inputs in _INPUTS.items():
        if all(parameter in parameters for parameter in inputs):
            return kind
    raise SpacheckError(
        f"{name} takes ({', '.join(parameters)}), which does not say what kind of auction it is. "
        "Name its parameters (market), (bids), (asks) or (bids, asks), or give --kind."
    )


class InputCall:
    """Passes the market, or the bids and asks: by name if the function has those names."""

    def __init__(self, function: Callable[..., Any], kind: Kind) -> None:
        self._function = function
        self._sides = {"bids": slice(0, 1), "asks": slice(1, 2)}.get(kind, slice(None))
        parameters = list(inspect.signature(function).parameters.values())
        inputs = _INPUTS[kind]
        leading = [p.name for p in parameters[: len(inputs)] if p.kind < p.VAR_POSITIONAL]
        named = set(inputs) <= {p.name for p in parameters}
        self._names = inputs if named and tuple(leading) != inputs else None
        self.filled = set(self._names or leading)

    def __call__(self, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """`inputs` is (market,) or (bids, asks)."""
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


def check_parameters(function: Callable[..., Any], declarations: Declarations, name: str) -> None:
    """Every required parameter will get a value."""
    declared = [*declarations.context, *declarations.attributes]
    filled = InputCall(function, declarations.kind).filled | {"seed", *declared}
    for parameter, required in parameter_names(function).items():
        if required and parameter not in filled:
            hint = suggestion(parameter, declared)
            raise SpacheckError(
                f"{name} needs {parameter!r}, which is not declared. Add it to `context` "
                f"(--set context.{parameter}=VALUE) or to `attributes`."
                + (hint if "mean" in hint else "")
            )


def unused_values(functions: list[Callable[..., Any]], declarations: Declarations) -> list[str]:
    """Context and attribute names that nothing reads: most likely mistyped."""
    rules = [declarations.assume, declarations.feasible, *declarations.properties.values()]
    read = {name for f in (*functions, *filter(None, rules)) for name in parameter_names(f)}
    limits = (declarations.supply, declarations.max_quantity, declarations.budget, "budget")
    declared = [*declarations.context, *declarations.attributes]
    return [] if "**" in read else [n for n in declared if n not in read and n not in limits]
