"""Declares a mechanism that can be named as a target."""

from collections.abc import Callable
from typing import Any

from spacheck.core.decorator import auction
from spacheck.core.domain import BuiltIn


def built_in(
    name: str, function: Callable[..., Any], summary: str, *fault: str | None, **declared: Any
) -> BuiltIn:
    """`fault` is what it `breaks`, and perhaps its `twin`."""
    return BuiltIn(name, auction(function, **declared), summary, *fault)
