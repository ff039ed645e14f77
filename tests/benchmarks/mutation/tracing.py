"""Which lines a mechanism runs, and what its variables hold there."""

import sys
from collections import defaultdict
from numbers import Number
from pathlib import Path


def trace(folder, calls):
    """Runs `calls()`. Returns {file: {line: {variable: its shapes}}} for the files in `folder`."""
    seen = defaultdict(lambda: defaultdict(lambda: defaultdict(set)))
    visits = defaultdict(int)
    prefix = f"{folder}/"

    def on_line(frame, event, _):
        place = frame.f_code, frame.f_lineno
        visits[place] += 1
        # Reading the variables is slow, and most visits would show nothing new.
        if event == "line" and (visits[place] < 50 or visits[place] % 50 == 0):
            variables = seen[Path(frame.f_code.co_filename).name][frame.f_lineno]
            for name, value in frame.f_locals.items():
                if name.isidentifier():
                    variables[name].add(_shape(value))
        return on_line

    previous = sys.gettrace()
    sys.settrace(lambda frame, *_: on_line if frame.f_code.co_filename.startswith(prefix) else None)
    try:
        calls()
    finally:
        sys.settrace(previous)
    return seen


def _shape(value):
    """Variables of one shape can often stand in for each other without a crash."""
    if isinstance(value, list | tuple):
        return f"list of {_shape(value[0])}" if value else "empty list"
    if isinstance(value, Number) and not isinstance(value, int):
        return "real"
    return type(value).__name__
