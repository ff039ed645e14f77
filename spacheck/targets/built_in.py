"""Declares a mechanism that can be named as a target."""

from collections.abc import Callable
from typing import Any

from spacheck.core.declarations import DEFAULT_CLAIMS
from spacheck.core.decorator import auction, declarations_of
from spacheck.core.domain import BuiltIn


def built_in(
    name: str, function: Callable[..., Any], summary: str, *fault: str | None, **declared: Any
) -> BuiltIn:
    """`fault` is what it `breaks`, and perhaps its `twin`."""
    return BuiltIn(name, auction(function, **declared), summary, *fault)


def variant_of(
    twin: BuiltIn,
    name: str,
    function: Callable[..., Any],
    breaks: str,
    summary: str | None = None,
    **changes: Any,
) -> BuiltIn:
    """A faulty one, declared as its twin is. Its docstring is its summary, unless one is given."""
    declared = {**declarations_of(twin.function), **changes}
    if breaks not in ("agrees", *declared.get("claims", DEFAULT_CLAIMS)):
        declared["claims"] = (*DEFAULT_CLAIMS, breaks)
    summary = summary or (function.__doc__ or "").rstrip(".")
    return built_in(name, function, summary, breaks, twin.name, **declared)
