"""Tells text that is only printed from text that the code could read back."""

import builtins
import inspect
import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import EnumType
from fractions import Fraction
from types import FrameType, FunctionType, ModuleType
from typing import Any

from spacheck.symbolic.blocks import FIRST_BLOCK, Blocks, is_guarded
from spacheck.symbolic.disguise import Disguise, Sink, is_stand_in
from spacheck.symbolic.paths import Session
from spacheck.symbolic.text_flow import calls_of_helper, fate_of_text, reader_of_numeral

MISSING = object()


def require_harmless(session: Session) -> None:
    if not _only_printed(session.blocks, percent=False):
        session.path.lose(
            "an amount is turned into text that the code could read back. "
            "Format it inside the call to print() or to the logger"
        )


def is_being_printed(session: Session) -> bool:
    """Whether `"%.2f" % amount` is what wants a plain number, and its text is only printed."""
    return _only_printed(session.blocks, percent=True)


class SymbolNumeral(str):
    """The text in `Decimal(str(amount))`. It spells no number, so any other use of it shows."""

    MARK = "\0amount"
    amount: Any


def numeral_for(amount: Any, frame: FrameType, session: Session) -> SymbolNumeral | None:
    """None unless the frame is about to read the text back as a number."""
    if not is_guarded(frame):
        return None
    names = reader_of_numeral(session.blocks[frame.f_lineno].code, frame.f_lasti)
    reader = look_up(frame, names) if names else None
    if not (is_stand_in(reader) and _is_plain(frame, "str")):
        return None
    if inspect.getattr_static(reader, "real_type", None) not in (Decimal, Fraction, float):
        return None
    numeral = SymbolNumeral(SymbolNumeral.MARK)
    numeral.amount = amount
    return numeral


def _only_printed(blocks: Blocks, *, percent: bool) -> bool:
    frame: FrameType | None = sys._getframe(1)
    while frame:
        if is_guarded(frame):
            fate = fate_of_text(blocks[frame.f_lineno].code, frame.f_lasti, percent)
            if fate is None or not all(_is_plain(frame, name) for name in fate.relies_on):
                return False
            if fate.calls:
                return all(_swallows(blocks, look_up(frame, names), i) for names, i in fate.calls)
            percent = False
        elif frame.f_code is Sink.__call__.__code__:
            return not percent
        frame = frame.f_back
    return not percent  # A message of the host's own.


def _is_plain(frame: FrameType, name: str) -> bool:
    """The built-in of that name, or a list: nothing that could run on and keep the text."""
    value = look_up(frame, (name,))
    return value is getattr(builtins, name, None) or type(value) in (list, tuple)


def _swallows(blocks: Blocks, receiver: Any, place: int) -> bool:
    """Whether it is `print` or the like, or a helper that only hands the text on to one."""
    if type(receiver) is not FunctionType or receiver.__code__.co_firstlineno < FIRST_BLOCK:
        return type(receiver) is Sink
    calls = calls_of_helper(blocks[receiver.__code__.co_firstlineno].code, place)
    scopes = receiver.__globals__, vars(builtins)
    return calls is not None and all(type(_find(scopes, name)) is Sink for name, _ in calls)


def look_up(frame: FrameType, names: tuple[str, ...]) -> Any:
    """The value of a dotted name in a frame, found without running any guarded code."""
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
