"""Records the blocks that a run goes through, and sounds their alarms."""

import re
import sys
from types import FrameType, TracebackType
from typing import Any

from spacheck.proof.code.blocks import ALARMS, FIRST_BLOCK, is_library_file, short_path
from spacheck.proof.code.paths import Run, lose
from spacheck.proof.code.stand_ins import is_stand_in

_MAX_BLOCKS = 1_000_000
_OWN_CLASSES = re.compile(r"Symbol|\b(Converter|Logger|Modelled|Module|Sink|Stream|Ufunc)\b")


class Trail:
    """With `guarded`, the run is on symbols. Otherwise it is only recorded."""

    def __init__(self, *, guarded: bool) -> None:
        self.blocks: list[int] = []
        blocks, record, alarms = self.blocks, self.blocks.append, ALARMS if guarded else {}

        # Closures, because these two run for every block and every call.
        def on_block(frame: FrameType, event: str, detail: Any) -> Any:
            if event == "line":
                record(number := frame.f_lineno)
                if number in alarms and (reason := alarms[number](frame)):
                    lose(reason)
                if len(blocks) > _MAX_BLOCKS:
                    raise Run.current.abandon("one run took over a million steps; it may never end")
            elif event == "exception" and guarded:
                _check_exception(detail[1])
            return on_block

        def on_call(frame: FrameType, event: str, detail: Any) -> Any:
            code = frame.f_code
            if code.co_firstlineno >= FIRST_BLOCK:
                return on_block
            # Generated methods have no file. On floats, logging may call a test runner's handlers.
            filename = code.co_filename
            if not (
                is_library_file(filename)
                or filename[0] == "<"
                or (not guarded and "-packages/" in filename)
            ):
                lose(f"it calls into {short_path(filename)} in a way that is not followed")
            return None

        self._on_call = on_call

    def __enter__(self) -> None:
        self._outer = sys.gettrace()
        sys.settrace(self._on_call)

    def __exit__(self, kind: Any, error: Any, traceback: TracebackType | None) -> None:
        if sys.gettrace() is not self._on_call:  # An error in the tracer switches it off.
            lose("the run could not be traced to its end")
        sys.settrace(self._outer)


def _check_exception(error: BaseException) -> None:
    """C code can refuse a symbol without calling any method of it."""
    words = [word for word in error.args if type(word) is str]
    refused = isinstance(error, TypeError | AttributeError) and any(map(_OWN_CLASSES.search, words))
    if refused or isinstance(error, RecursionError | MemoryError):
        lose(f"an amount reaches code that needs a real number ({' '.join(words)[:120]})")
        Run.current.blind = True
    elif isinstance(error, AttributeError) and is_stand_in(error.obj):
        lose(f"the solver cannot follow `.{error.name}` here")
