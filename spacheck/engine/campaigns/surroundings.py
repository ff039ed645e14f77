"""What a result may rest on that no worker can see being read."""

import contextlib
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from stat import S_ISDIR
from typing import TypeAlias

from spacheck.engine.campaigns.portable import program_files
from spacheck.engine.inputs import own_source
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.importing import folders_for
from spacheck.targets.program import PREFIX
from spacheck.targets.target import TargetSpec

Tree: TypeAlias = dict[str, tuple[int, int, int]]  # Each file's size, and when it was changed.

_MOST_FILES = 20_000
_NOT_CODE = {".git", ".hg", ".spacheck", ".hypothesis", ".pytest_cache", "__pycache__"}
_REPORTS = (".json", ".xml", ".sarif", ".html", ".md", ".txt", ".log", ".out")
# These differ from one terminal or login to the next.
_OF_THE_SESSION = re.compile(
    r"_|OLDPWD|SHLVL|COLUMNS|LINES|DISPLAY|WINDOWID|STY|COLORTERM|GPG_TTY|SECURITYSESSIONID"
    r"|(SSH|TERM|TMUX|XDG_SESSION|DBUS|VSCODE|ITERM|KITTY|GNOME_TERMINAL|WT|PYTEST)(_.*)?"
)


def setting_of(targets: Sequence[TargetSpec]) -> str:
    """spacheck, Python and its packages; for users' code, also the environment and module names."""
    packages = [p.name for folder in sys.path if folder for p in Path(folder).glob("*.dist-info")]
    facts: list[object] = [own_source(), sys.version, sorted(packages)]
    for spec in _users_own(targets):
        variables = [item for item in os.environ.items() if not _OF_THE_SESSION.fullmatch(item[0])]
        # A new module may take the place of one that was imported from elsewhere.
        patterns = ("*.py", "*.so", "*/__init__.py")
        modules = [p for folder in _folders(spec) for each in patterns for p in folder.glob(each)]
        facts += [sorted(variables), sorted(map(str, modules))]
    return ascii(facts)


def tree_around(targets: Sequence[TargetSpec]) -> Tree | None:
    """Every file in or below the targets' folders, or None if those are too many."""
    own = _users_own(targets)
    tree: Tree = {}
    outputs = _own_outputs()
    for count, path in enumerate(_files_around(own)):
        if count > _MOST_FILES:
            return None
        with contextlib.suppress(OSError):
            status = path.stat()
            if not S_ISDIR(status.st_mode) and (status.st_dev, status.st_ino) not in outputs:
                tree[str(path)] = status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return tree


def still_holds(earlier: Tree | None, tree: Tree | None) -> bool:
    """The interrupted run may have left a report, and nothing else may be new."""
    if earlier is None or tree is None:
        return False
    new = tree.keys() - earlier.keys()
    return earlier.items() <= tree.items() and all(name.endswith(_REPORTS) for name in new)


def _users_own(targets: Sequence[TargetSpec]) -> list[TargetSpec]:
    return [spec for spec in targets if spec.name not in CATALOGUE]


def _folders(spec: TargetSpec) -> list[Path]:
    if spec.name.startswith(PREFIX):
        # A command's interpreter, such as /usr/bin/node, says nothing of where its code is.
        named = [file for file in program_files(spec) if not _is_installed(file)]
        return [Path(spec.directory).resolve(), *(Path(file).parent for file in named)]
    return list(map(Path, [*spec.import_path, *folders_for(spec.name, spec.directory)]))


def _is_installed(file: str) -> bool:
    folders = [*os.get_exec_path(), str(Path(sys.executable).resolve().parent)]
    return any(Path(file).parent == Path(folder).resolve() for folder in folders)


def _files_around(targets: Sequence[TargetSpec]) -> Iterator[Path]:
    for spec in targets:
        words = spec.name.removeprefix(PREFIX).split() if spec.name.startswith(PREFIX) else []
        if words and (interpreter := shutil.which(words[0])):
            yield Path(interpreter)
    for root in dict.fromkeys(folder for spec in targets for folder in _folders(spec)):
        for folder, inner, names in os.walk(root, followlinks=True):
            # A virtual environment is known by its list of packages.
            inner[:] = [] if "pyvenv.cfg" in names else [n for n in inner if n not in _NOT_CODE]
            yield from (Path(folder, name) for name in (*names, *inner))
            if "pyvenv.cfg" in names:
                yield from Path(folder).glob("lib/*/site-packages/*.dist-info/RECORD")


def _own_outputs() -> set[tuple[int, int]]:
    outputs = set()
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            status = os.fstat(descriptor)
            outputs.add((status.st_dev, status.st_ino))
    return outputs
