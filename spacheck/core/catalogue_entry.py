"""One row of the catalogue of built-in mechanisms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Entry:
    """`breaks` and `twin` are for `spacheck list` and for tests. No check ever reads them."""

    name: str
    function: Callable[..., Any]  # Carries its declarations, like a user's target.
    summary: str
    breaks: str | None = None  # A claim that it violates; "agrees" if only `diff` can tell.
    twin: str | None = None  # The same mechanism without the fault.
