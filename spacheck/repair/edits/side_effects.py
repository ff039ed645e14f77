"""Keeps edited code from touching files, processes or sockets that the original leaves alone.

It guards against accidents, such as another variable in `open(path, "w")`. It is no sandbox.
"""

import os
import sys
import tempfile
from typing import Any

_ON_FILES: tuple[str, ...] = (
    "open",
    "os.remove",
    "os.rename",
    "os.rmdir",
    "os.mkdir",
    "os.truncate",
    "os.chmod",
)
_ON_FILES += ("os.link", "os.symlink", "shutil.rmtree", "sqlite3.connect")
_OTHERS = ("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.kill", "os.killpg")
_WATCHED = frozenset((*_ON_FILES, *_OTHERS, "socket.connect", "socket.sendto"))
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC


class SideEffects:
    """Learns what the original does, until `forbids_others` is set. It lasts for the process."""

    def __init__(self) -> None:
        self.forbids_others = False
        self._usual: set[tuple[str, str]] = set()
        self._scratch = os.path.realpath(tempfile.gettempdir()) + os.sep
        self._home = os.path.realpath(os.curdir) + os.sep
        sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _WATCHED or (event == "open" and not arguments[2] & _WRITING):
            return
        first = 1 if event.startswith("socket.") else 0
        places = arguments[first : first + (2 if event in ("os.rename", "os.link") else 1)]
        for place in places:
            effect = event, self._named(place) if event in _ON_FILES else repr(place)
            if not self.forbids_others:
                self._usual.add(effect)
            elif effect not in self._usual:
                raise PermissionError(f"spacheck does not let edited code use {event} on {place!r}")

    def _named(self, place: Any) -> str:
        """Scratch files have a new name each time, so they count as one."""
        if not isinstance(place, str | bytes | os.PathLike):
            return "an open file"
        path = os.path.realpath(os.fsdecode(place))
        is_scratch = path.startswith(self._scratch) and not path.startswith(self._home)
        return self._scratch if is_scratch else path
