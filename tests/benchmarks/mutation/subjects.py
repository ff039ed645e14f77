"""The correct mechanisms, each as a folder of source that a user might have written."""

import ast
import dataclasses
import importlib.util
import inspect
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.mutation import adapter

ROOT = Path(__file__).parents[3]
_EXAMPLES = ROOT / "docs" / "examples"
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)$", re.MULTILINE)


@dataclass(frozen=True)
class Program:
    """Source by file name. The function `auction` of the file `entry` is the target."""

    files: dict[str, str]
    entry: str

    def write(self, folder):
        """Returns the target's name."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, source in self.files.items():
            (folder / name).write_text(source)
        return f"{folder / self.entry}:auction"


def load(target):
    """Leaves no module behind, as every mutant of a mechanism has the same file names."""
    path = Path(target.rpartition(":")[0])
    sys.path.insert(0, str(path.parent))
    try:
        return importlib.import_module(path.stem).auction
    finally:
        sys.path.remove(str(path.parent))
        for file in path.parent.glob("*.py"):
            sys.modules.pop(file.stem, None)


def subjects():
    found = {name: built_in(*rest) for name, *rest in adapter.correct_mechanisms()}
    examples = {path.name: path.read_text() for path in sorted(_EXAMPLES.glob("*.py"))}
    for name, source in examples.items():
        # The oracle judges only bids of one number, and starts nothing.
        if "\ndef auction(" in source and not re.search("valuation=|fixture", source):
            used = [name, *(f"{module}.py" for module, _ in _IMPORT.findall(source))]
            files = {file: examples[file] for file in used if file in examples}
            found[f"example-{name[:-3].replace('_', '-')}"] = Program(files, name)
    return found


def built_in(function, declared):
    files, imports, definitions = {}, set(), []

    def imported(thing):
        imports.add(f"from {_copy(thing.__module__, files)} import {thing.__name__}")
        return thing.__name__

    def written(value):
        if inspect.isfunction(value):  # Its module is the catalogue, which is not to be copied.
            definitions.append(inspect.getsource(value))
            return value.__name__
        if not dataclasses.is_dataclass(value):
            return repr(value)
        usual = vars(type(value)())
        changed = [f"{key}={written(v)}" for key, v in vars(value).items() if v != usual[key]]
        return f"{imported(type(value))}({', '.join(changed)})"

    arguments = [imported(function) if inspect.isfunction(function) else written(function)]
    arguments += [f"{key}={written(value)}" for key, value in declared.items()]
    head = "\n".join(["from __future__ import annotations\n", "import spacheck", *sorted(imports)])
    if any("Fraction(" in argument for argument in arguments):
        head += "\nfrom fractions import Fraction"
    call = "auction = spacheck.auction(\n" + "".join(f"    {a},\n" for a in arguments) + ")\n"
    files["target.py"] = "\n\n".join([head + "\n", *definitions, call])
    return Program(files, "target.py")


def _copy(module, files):
    """Adds a module, and the mechanism code that it imports, to `files`. Returns its new name."""

    def local(match):
        source, names = match.groups()
        if not adapter.is_mechanism_code(source):
            return match[0]
        if not hasattr(importlib.import_module(source), "__path__"):
            return f"from {_copy(source, files)} import {names}"
        modules = [alias.name for alias in ast.parse(match[0]).body[0].names]
        return "import " + ", ".join(_copy(f"{source}.{each}", files) for each in modules)

    name = module.rpartition(".")[2]
    if f"{name}.py" not in files:
        files[f"{name}.py"] = ""  # In case two modules import each other.
        files[f"{name}.py"] = _IMPORT.sub(local, inspect.getsource(importlib.import_module(module)))
    return name
