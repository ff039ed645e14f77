"""Watches which statements of a Python target run, and counts the work of a call.

Sampled calls steer the search, and are traced in the same way on every Python. The other calls
only keep the record of what never ran: by `sys.monitoring`, which is free, or else by tracing.
"""

import sys
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any, NamedTuple, TypeVar

from spacheck.targets.reachable import reachable_code
from spacheck.targets.statements import Line, key_of, statements_of

T = TypeVar("T")

# Python 3.11 only: about two seconds of tracing, after which the record is given up.
_EVENTS_FOR_THE_RECORD = 6_000_000
_TOOL = 4  # An id of sys.monitoring that debuggers, coverage and profilers leave free.
_monitoring: Any = getattr(sys, "monitoring", None)


class TooMuchWork(BaseException):
    """Ends a call that has used up its steps. The process must not serve another."""


class News(NamedTuple):
    """What a child process tells its parent after a call."""

    reached: list[Line]
    ran: list[Line]
    steps: int
    complete: bool


class LineWatch:
    def __init__(self, function: Callable[..., Any], *, keeps_record: bool) -> None:
        codes = reachable_code(function)
        statements = statements_of(codes)
        self.successors = statements.successors
        self.sampling = False  # Whether the next call is of the sample.
        self.most_steps = 0  # If set, the next call's lines are counted, in libraries too.
        self.steps = 0
        self.unsampled = set(self.successors)
        self.reached: list[Line] = []  # By the sample, for the first time. Its reader empties it.
        self.unrun = set(self.successors)
        # Whether every call has been seen, so that `unrun` holds no line that ran.
        self.complete = keeps_record and statements.traceable
        self._ran: list[Line] = []
        self._events = 0
        self._codes = codes  # Kept alive, as they are known by id: hashing code is slow.
        self._owners = {id(code): statements.of_code.get(key_of(code), {}) for code in codes}
        # The lines still to look for, by function. A function with none left runs untraced.
        self._for_sample = {key: dict(owners) for key, owners in self._owners.items()}
        self._for_record = {key: dict(owners) for key, owners in self._owners.items()}
        self._monitored = self.complete and self._monitor()

    def around(self, call: Callable[..., T], *arguments: Any) -> T:
        if self.most_steps:
            self.steps, tracer = 0, self._count
        elif self.sampling and self.unsampled:
            tracer = self._enter_sampled
        elif self.complete and self.unrun and not self._monitored:
            tracer = self._enter_recorded
            self.complete = self._events < _EVENTS_FOR_THE_RECORD
        else:
            return call(*arguments)
        before = sys.gettrace()
        sys.settrace(tracer)
        try:
            return call(*arguments)
        finally:
            # Python drops a tracer that raises, as on a stack overflow. Ours ends the call.
            lost = sys.gettrace() is not tracer and not 0 < self.most_steps < self.steps
            sys.settrace(before)
            if lost and not self._monitored:
                self.complete = False

    @property
    def gave_up(self) -> bool:
        """Whether the record was dropped for what it cost."""
        return self._events >= _EVENTS_FOR_THE_RECORD and not self.complete

    def news(self) -> News:
        news = News(self.reached, self._ran, self.steps, self.complete)
        self.reached, self._ran = [], []
        return news

    def hear(self, news: News) -> None:
        self.reached += [line for line in news.reached if line in self.unsampled]
        self.unsampled.difference_update(news.reached)
        self.unrun.difference_update(news.ran)
        self.steps = news.steps
        self.complete &= news.complete

    def _record(self, line: Line | None) -> None:
        if line in self.unrun:
            self.unrun.remove(line)
            self._ran.append(line)

    def _enter_sampled(self, frame: FrameType, event: str, _: object) -> Any:
        return self._in_sampled if self._for_sample.get(id(frame.f_code)) else None

    def _in_sampled(self, frame: FrameType, event: str, _: object) -> Any:
        wanted = self._for_sample[id(frame.f_code)]
        if frame.f_lineno in wanted and event == "line":
            line = _take(wanted, frame.f_lineno)
            self._record(line)
            if line in self.unsampled:
                self.unsampled.remove(line)
                self.reached.append(line)
        return self._in_sampled

    def _enter_recorded(self, frame: FrameType, event: str, _: object) -> Any:
        self._events += 1
        return self._in_recorded if self._for_record.get(id(frame.f_code)) else None

    def _in_recorded(self, frame: FrameType, event: str, _: object) -> Any:
        self._events += 1
        wanted = self._for_record[id(frame.f_code)]
        if frame.f_lineno in wanted and event == "line":
            self._record(_take(wanted, frame.f_lineno))
        return self._in_recorded

    def _count(self, frame: FrameType, event: str, _: object) -> Any:
        if event == "line":
            self.steps += 1
            if self.steps > self.most_steps:
                raise TooMuchWork
            if wanted := self._for_record.get(id(frame.f_code)):
                self._record(wanted.get(frame.f_lineno))
        return self._count

    def _monitor(self) -> bool:
        if _monitoring is None or _monitoring.get_tool(_TOOL) not in (None, __name__):
            return False
        if _monitoring.get_tool(_TOOL) is None:
            _monitoring.use_tool_id(_TOOL, __name__)

        def on_line(code: CodeType, number: int) -> Any:
            self._record(self._owners.get(id(code), {}).get(number))
            return _monitoring.DISABLE

        _monitoring.register_callback(_TOOL, _monitoring.events.LINE, on_line)
        for code in self._codes:
            _monitoring.set_local_events(_TOOL, code, _monitoring.events.LINE)
        _monitoring.restart_events()  # An earlier search in this process may have disabled them.
        return True


def _take(wanted: dict[int, Line], number: int) -> Line:
    """Removes every line of that statement, as some of them may never be reported."""
    line = wanted[number]
    for other in [other for other, owner in wanted.items() if owner == line]:
        del wanted[other]
    return line
