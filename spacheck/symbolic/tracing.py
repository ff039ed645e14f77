"""Records the blocks that a run goes through, and sounds their alarms."""

import array
import gc
import re
import sys
from collections.abc import Callable
from types import FrameType, TracebackType
from typing import Any

from spacheck.symbolic.blocks import FIRST_BLOCK, short_path
from spacheck.symbolic.disguise import is_stand_in
from spacheck.symbolic.paths import Path
from spacheck.symbolic.raising import is_imitations

_MAX_BLOCKS = 1_000_000
# A caller's stand-ins are recognised too, if they have "Symbol" in their names.
_OWN_CLASSES = re.compile(
    r"Symbol|\b(Cache|Converter|Draw|Logger|Modelled|Module|Sink|Stream|Ufunc)\b"
)


class Trace:
    """A run on real numbers is only recorded."""

    def __init__(self, path: Path, is_library: Callable[[str], bool]) -> None:
        on_symbols = path.on_symbols
        blocks = path.blocks = array.array("I")
        record, alarms = blocks.append, path.session.blocks.alarms if on_symbols else {}
        self._path = path

        # Closures, because these two run for every block and every call.
        def on_block(frame: FrameType, event: str, detail: Any) -> Any:
            if event == "line":
                record(number := frame.f_lineno)
                if number in alarms and (reason := alarms[number](frame)):
                    path.lose(reason)
                if len(blocks) > _MAX_BLOCKS:
                    raise path.abandon("one run took over a million steps; it may never end")
            elif event == "exception" and on_symbols:
                _check_exception(path, *detail[1:])
            return on_block

        def on_call(frame: FrameType, event: str, detail: Any) -> Any:
            code = frame.f_code
            if code.co_firstlineno >= FIRST_BLOCK:
                return on_block
            # Generated methods have no file. On floats, logging may call a test runner's handlers.
            filename = code.co_filename
            if is_library(filename) or filename[0] == "<":
                return None
            if on_symbols or "-packages/" not in filename:
                path.lose(f"it calls into {short_path(filename)} in a way that is not followed")
            return None

        self._on_call = on_call

    def __enter__(self) -> None:
        # A collection would run strangers' callbacks and finalisers, as if the code had.
        self._collecting = gc.isenabled()
        gc.disable()
        self._outer = sys.gettrace()
        sys.settrace(self._on_call)

    def __exit__(self, kind: Any, error: Any, traceback: TracebackType | None) -> None:
        if sys.gettrace() is not self._on_call:  # An error in the tracer switches it off.
            self._path.lose("the run could not be traced to its end")
        sys.settrace(self._outer)
        if self._collecting:
            gc.enable()


def _check_exception(path: Path, error: BaseException, traceback: TracebackType | None) -> None:
    """C code can refuse a symbol without calling any method of it."""
    words = [word for word in error.args if type(word) is str]
    refused = isinstance(error, TypeError | AttributeError) and any(map(_OWN_CLASSES.search, words))
    if refused or isinstance(error, RecursionError | MemoryError):
        path.lose(f"an amount reaches code that needs a real number ({' '.join(words)[:120]})")
        path.concretised = True
    elif isinstance(error, AttributeError) and is_stand_in(error.obj):
        path.lose(f"the solver cannot follow `.{error.name}` here")
    elif is_imitations(traceback):
        path.lose(f"the solver cannot follow this call ({type(error).__name__} on symbols only)")
