"""Shows that long work is moving: a bar in a terminal, and a line now and then in a log."""

import math
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from spacheck.engine.record import Progress
from spacheck.reporting.console import plain

_BAR_AFTER = 1.0
_ESTIMATE_AFTER = 5.0
_LOG_EVERY = 30.0


class ProgressDisplay:
    def __init__(self) -> None:
        self._console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        self._live: Live | None = None
        self._target = ""
        self._loaded_at = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._live:
            self._live.stop()

    def __call__(self, progress: Progress) -> None:
        if progress.target != self._target:
            self._target, self._estimated, self._next_line = progress.target, False, _LOG_EVERY
        if not progress.calls:
            self._loaded_at = progress.seconds
        elif not self._estimated and progress.seconds - self._loaded_at >= _ESTIMATE_AFTER:
            self._estimated = True
            self._estimate(progress)
        if self._console.is_terminal and progress.seconds >= _BAR_AFTER:
            self._show_bar(progress)
        elif progress.seconds >= self._next_line:
            self._next_line += _LOG_EVERY
            self._console.print(plain(_status(progress)))

    def _estimate(self, progress: Progress) -> None:
        each = (progress.seconds - self._loaded_at) / progress.calls
        needed = each * progress.call_limit
        if needed < _LOG_EVERY or math.isinf(needed):
            return
        pace = f"{each:.2g} s" if each >= 1 else f"{1000 * each:.3g} ms"
        text = f"{progress.target} takes about {pace} a {progress.unit}, so this will take about "
        if needed <= progress.search_seconds:
            text += f"{needed:.0f} s."
        else:
            order = ", the most telling first" * (progress.unit == "call")
            text += (
                f"{progress.search_seconds:.0f} s and make {progress.search_seconds / each:,.0f} "
                f"of {progress.call_limit:,.0f} {progress.unit}s{order}. --time sets the cap."
            )
        self._console.print(plain(text))

    def _show_bar(self, progress: Progress) -> None:
        done = max(progress.calls / progress.call_limit, progress.seconds / progress.search_seconds)
        line = Table.grid(padding=(0, 1))
        line.add_row(ProgressBar(1, min(1, done), width=16), plain(_status(progress)))
        if self._live is None:
            self._live = Live(line, console=self._console, transient=True, redirect_stdout=False)
            self._live.start()
        self._live.update(line)


def _status(progress: Progress) -> str:
    text = f"{progress.target}: {progress.seconds:.0f} s"
    text += f", {progress.calls:,} {progress.unit}s" if progress.calls else ""
    text += f", {progress.stage}" if progress.stage else ""
    return text + (f", violated: {', '.join(progress.violated)}" if progress.violated else "")
