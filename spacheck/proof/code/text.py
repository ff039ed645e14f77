"""Tells text that is only printed from text that the target could read back."""

import builtins
import functools
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from enum import EnumType
from types import FrameType, FunctionType, ModuleType
from typing import Any

from spacheck.proof.code.blocks import FIRST_BLOCK, block_at, is_targets
from spacheck.proof.code.disguise import Disguise, Sink
from spacheck.proof.code.paths import lose
from spacheck.proof.code.text_flow import calls_of_helper, fate_of_text

MISSING = object()


def require_harmless() -> None:
    if not _only_printed(percent=False):
        lose(
            "an amount is turned into text that the code could read back. "
            "Format it inside the call to print() or to the logger"
        )


def is_being_printed() -> bool:
    """Whether `"%.2f" % amount` is what wants a plain number, and its text is only printed."""
    return _only_printed(percent=True)


def _only_printed(*, percent: bool) -> bool:
    frame: FrameType | None = sys._getframe(1)
    while frame:
        if is_targets(frame):
            fate = fate_of_text(block_at(frame.f_lineno).code, frame.f_lasti, percent)
            if fate is None or not all(_is_plain(frame, name) for name in fate.relies_on):
                return False
            if fate.calls:
                return all(_swallows(functools.partial(look_up, frame), *c) for c in fate.calls)
            percent = False
        elif frame.f_code is Sink.__call__.__code__:
            return not percent
        frame = frame.f_back
    return not percent  # A message of spacheck's own.


def _is_plain(frame: FrameType, name: str) -> bool:
    """The built-in of that name, or a list: nothing that could run on and keep the text."""
    value = look_up(frame, (name,))
    return value is getattr(builtins, name, None) or type(value) in (list, tuple)


def _swallows(find: Callable[[tuple[str, ...]], Any], names: tuple[str, ...], place: int) -> bool:
    """Whether it is `print` or the like, or a helper that only hands the text on to one."""
    receiver = find(names)
    if type(receiver) is not FunctionType or receiver.__code__.co_firstlineno < FIRST_BLOCK:
        return type(receiver) is Sink
    calls = calls_of_helper(block_at(receiver.__code__.co_firstlineno).code, place)
    scopes = receiver.__globals__, vars(builtins)
    return calls is not None and all(type(_find(scopes, name)) is Sink for name, _ in calls)


def look_up(frame: FrameType, names: tuple[str, ...]) -> Any:
    """The value of a dotted name in a frame, found without running any of the target's code."""
    return _find((frame.f_locals, frame.f_globals, frame.f_builtins), names)


def _find(scopes: Sequence[Mapping[str, Any]], names: tuple[str, ...]) -> Any:
    value = next((scope[names[0]] for scope in scopes if names[0] in scope), MISSING)
    for name in names[1:]:
        if issubclass(type(value), ModuleType | Disguise | EnumType):
            value = getattr(value, name, MISSING)
        elif value is not MISSING:
            value = inspect.getattr_static(value, name, MISSING)
            if hasattr(type(value), "__get__"):
                return MISSING
    return value
