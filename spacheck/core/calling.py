"""Calls a user's function with the values that its parameters name."""

import functools
import inspect
from collections.abc import Callable, Mapping
from types import CoroutineType
from typing import Any

from spacheck.errors import SpacheckError, suggestion


@functools.lru_cache(maxsize=256)
def parameter_names(function: Callable[..., Any]) -> dict[str, bool]:
    """Whether each named parameter is required. `**kwargs` appears as "**"."""
    return {
        "**" if p.kind is p.VAR_KEYWORD else name: p.default is p.empty and p.kind < p.VAR_KEYWORD
        for name, p in inspect.signature(function).parameters.items()
        if p.kind is not p.VAR_POSITIONAL
    }


def call_by_name(
    rule: Callable[..., Any], role: str, available: Mapping[str, Any], *, may_assert: bool = False
) -> Any:
    """Whatever it raises is the user's mistake, and no verdict on the target."""
    wanted = parameter_names(rule)
    for name, required in wanted.items():
        if required and name not in available:
            raise SpacheckError(f"{role} takes an unknown {name!r}.{suggestion(name, available)}")
    arguments = {name: v for name, v in available.items() if name in wanted or "**" in wanted}
    try:
        answer = rule(**arguments)
        if type(answer) is CoroutineType:  # It would count as true.
            answer.close()
            raise SpacheckError(f"{role} is `async`; only a target and its setup may be")
        return answer
    except SpacheckError:
        raise
    except Exception as error:
        if may_assert and isinstance(error, AssertionError):
            return False
        shown = {name: v for name, v in arguments.items() if name != "market"}
        raise SpacheckError(f"{role} raised {error!r} on {shown}") from None
