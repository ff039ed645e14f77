"""`@spacheck.auction(...)`."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast, overload

from spacheck.core.declaration_parser import check_declarations, merge

Function = TypeVar("Function", bound=Callable[..., Any])


class DerivesPayments(ABC):
    """What `with_payments` returns. Its prices depend on declarations, whoever gives those."""

    rule: Callable[..., Any]

    @abstractmethod
    def declared_as(self, declarations: Mapping[str, Any]) -> Callable[..., Any]: ...


def declared_as(function: Callable[..., Any], declared: Mapping[str, Any]) -> Callable[..., Any]:
    if type(function) is functools.partial and derives_payments(function):
        inner = declared_as(undecorated(function.func), declared)
        return functools.partial(inner, *function.args, **function.keywords)
    return function.declared_as(declared) if isinstance(function, DerivesPayments) else function


def derives_payments(function: Callable[..., Any]) -> bool:
    inner = function.func if type(function) is functools.partial else function
    return isinstance(undecorated(inner), DerivesPayments)


class Declared:
    """A function with its declarations. A wrapper, so that a shared function is left as it was."""

    def __init__(self, function: Callable[..., Any], declarations: Mapping[str, Any]) -> None:
        functools.update_wrapper(self, function, updated=())
        self.spacheck_declarations = merge(declarations_of(function), declarations)
        self.function = declared_as(undecorated(function), self.spacheck_declarations)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)


def declarations_of(function: Callable[..., Any]) -> Mapping[str, Any]:
    if isinstance(function, functools.partial):
        return declarations_of(function.func)
    return getattr(function, "spacheck_declarations", {})


def undecorated(function: Callable[..., Any]) -> Callable[..., Any]:
    # By type, not by attribute: functools.wraps copies attributes onto code that does more.
    return function.function if type(function) is Declared else function


@overload
def auction(function: Function, /, **declarations: Any) -> Function: ...
@overload
def auction(**declarations: Any) -> Callable[[Function], Function]: ...
def auction(function: Function | None = None, /, **declarations: Any) -> Any:
    """Declare what an auction claims and which markets it accepts. See docs/declarations.md."""
    checked = check_declarations(declarations, "@spacheck.auction")

    def declare(function: Function) -> Function:
        return cast(Function, Declared(function, checked))

    return declare if function is None else declare(function)
