"""The files that a piece's result rests on: noted where it runs, and checked where it is used."""

import contextlib
import hashlib
import os
import re
import sys
import sysconfig
import time
from pathlib import Path
from typing import Any, NamedTuple

from spacheck.engine.fork_reads import ForkReads
from spacheck.errors import SpacheckError

_PACKAGE = Path(__file__).parents[1]
_NOT_INPUTS = (f"{_PACKAGE}/", "/proc/", "/sys/", "/dev/")
_LIBRARY = "library:"  # Starts the name of an installed file, wherever it is installed.
_CHANGING = "changing"
_INSTALLED = re.compile(r".*/(?:site|dist)-packages/(.*)")
_CACHES = ("/__pycache__/", "/.hypothesis/")
# After one of these, something may be read out of our sight.
_UNSEEN = {
    *("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.fork"),
    *("sqlite3.connect", "socket.connect"),
}


class Input(NamedTuple):
    digest: str
    vital: bool  # If it differs, the piece tested another target.


class Inputs(NamedTuple):
    files: dict[str, Input]
    complete: bool = True  # False if more may have been read, as by another process.

    def joined(self, other: "Inputs") -> "Inputs":
        """A file that was read in two versions then matches neither."""
        files = self.files | other.files
        for name, (digest, vital) in self.files.items():
            if files[name].digest != digest:
                files[name] = Input(_CHANGING, vital)
        return Inputs(files, self.complete and other.complete)


def digest_of(path: Path) -> str | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def own_source() -> str:
    """Identifies this spacheck. A version number would miss an edit."""
    digest = hashlib.sha256()
    for file in sorted(_PACKAGE.rglob("*.py")):
        digest.update(f"{file.relative_to(_PACKAGE)} {digest_of(file)}\n".encode())
    return digest.hexdigest()


class Watch:
    """Notes each module that this process loads from now on, and each file that it opens."""

    def __init__(
        self, folders: list[str], own_packages: set[str], programs: list[str], forks: bool = False
    ) -> None:
        self._directory, self._own_packages = Path.cwd(), own_packages
        self._folders = tuple(f"{folder}/" for folder in (self._directory, *folders))
        self._began = time.time_ns()
        self._modules = set(sys.modules)
        self._pending = dict.fromkeys(programs, True)  # A path, and whether it holds code.
        self._seen: set[str] = set()
        self._written: set[str] = set()
        self._files: dict[str, tuple[str, Input]] = {}
        self._complete = not programs
        self._standard = sysconfig.get_path("stdlib")
        self._forks = ForkReads(self._hear) if forks else None
        if not forks:
            sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in _UNSEEN:
            self._complete = False
        elif event in ("open", "ctypes.dlopen") and isinstance(arguments[0], str | bytes | Path):
            with contextlib.suppress(OSError):  # It would surface as the target's own.
                path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100
                is_code = event != "open" or path.endswith(".py")
                self._opened(path, arguments[2] if event == "open" else os.O_RDONLY, is_code)

    def _opened(self, path: str, flags: int, is_code: bool) -> None:
        if path.startswith(_NOT_INPUTS) or any(cache in path for cache in _CACHES):
            return
        if not flags & (os.O_WRONLY | os.O_RDWR):
            if path not in self._seen:
                self._pending.setdefault(path, is_code)
        elif path not in self._written:
            self._written.add(path)
            # A log is no input, but a file whose old content is read is one.
            updated = flags & os.O_RDWR and not flags & (os.O_TRUNC | os.O_EXCL)
            if updated or path in self._seen or path in self._pending:
                self._complete = False

    def inputs(self) -> Inputs:
        for path in self._forks.news() if self._forks else ():
            self._opened(path, os.O_RDONLY, path.endswith(".py"))
        for name in sys.modules.keys() - self._modules:
            self._modules.add(name)
            file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
            if isinstance(file, str):
                self._pending[os.path.abspath(file)] = True  # noqa: PTH100
        while self._pending:
            path, is_code = self._pending.popitem()
            if path not in self._seen:
                self._seen.add(path)
                self._note(path, is_code)
        read = (entry for path, entry in self._files.items() if path not in self._written)
        return Inputs(dict(read), self._complete)

    def _note(self, path: str, is_code: bool) -> None:
        installed = _INSTALLED.fullmatch(path)
        standard = not installed and path.startswith(self._standard)
        if standard or path.startswith(_NOT_INPUTS):
            return
        if (digest := digest_of(Path(path))) is None:
            return
        nearby = path.startswith(self._folders)
        if installed:
            name = _LIBRARY + installed[1]
            vital = installed[1].partition("/")[0].removesuffix(".py") in self._own_packages
        else:
            vital = is_code or nearby
            name = os.path.relpath(path, self._directory) if nearby else path
        if _changed_since(path, self._began):
            # What was read may not be what is there now. Data may be the target's own cache.
            digest, vital = _CHANGING, vital and is_code
        self._files[path] = name, Input(digest, vital)


def _changed_since(path: str, moment: int) -> bool:
    try:
        return moment < Path(path).stat().st_ctime_ns <= time.time_ns()
    except OSError:
        return True


class LocalFiles:
    """Each file as this machine had it when the campaign first asked."""

    def __init__(self) -> None:
        self._digests: dict[tuple[str, str], str | None] = {}

    def match(self, inputs: Inputs, directory: str) -> bool:
        return all(self._digest(n, directory) == i.digest for n, i in inputs.files.items())

    def require_same_target(self, inputs: Inputs, directory: str) -> None:
        for name, (digest, vital) in inputs.files.items():
            local = self._digest(name, directory)
            # A worker may keep an interpreter or a library in another place.
            if vital and local != digest and (local or not Path(name).is_absolute()):
                raise SpacheckError(
                    f"{name.removeprefix(_LIBRARY)} changed during the run, or a worker has "
                    "another version of it. Give all workers the same files, and run again"
                )

    def _digest(self, name: str, directory: str) -> str | None:
        if (name, directory) not in self._digests:
            folders = sys.path if name.startswith(_LIBRARY) else [directory]
            found = (digest_of(Path(folder, name.removeprefix(_LIBRARY))) for folder in folders)
            self._digests[name, directory] = next(filter(None, found), None)
        return self._digests[name, directory]
