"""The mutants of a mechanism, in an order that a hash fixes."""

import ast
import functools
import hashlib
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.mutation import adapter
from tests.benchmarks.mutation.edits import Edit, edits
from tests.benchmarks.mutation.oracle.calling import Terms, quietly, run
from tests.benchmarks.mutation.oracle.corpus import corpus
from tests.benchmarks.mutation.subjects import Program, load
from tests.benchmarks.mutation.tracing import trace

# Variants of SPA share their code. Without a cap, its edits would be most of the benchmark.
MOST_FOR_A_MECHANISM = 120
_TRACED_MARKETS = 150


def digest(*parts):
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@functools.cache
def essence(source):
    """Code without its comments, docstrings and imports, which move without changing it."""
    tree = ast.parse(source)
    tree.body = [node for node in tree.body if not isinstance(node, ast.Import | ast.ImportFrom)]
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[bool(ast.get_docstring(node)) :]
    return digest(ast.dump(tree))


def fingerprint(program):
    """Of the definitions that the entry file leads to by name. An edit to any other leaves it."""
    trees = {file: ast.parse(source).body for file, source in program.files.items()}
    used = trees.pop(program.entry)
    others = [node for body in trees.values() for node in body]
    used += [node for node in others if not _defines(node)]
    for node in used:
        names = {
            getattr(each, "id", None) or getattr(each, "attr", None) for each in ast.walk(node)
        }
        used += [other for other in others if _defines(other) & names and other not in used]
    return digest(sorted({essence(ast.unparse(node)) for node in used} - {essence("")}))


def _defines(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


@dataclass(frozen=True)
class Mutant:
    id: str
    mechanism: str
    original: Program
    file: str
    edit: Edit
    key: str  # Changes with its code, so that nothing stored outlives that.

    @property
    def line(self):
        return self.edit.line

    def write(self, folder):
        """Writes its files into a folder, and returns its name as a target."""
        files = self.original.files
        changed = {self.file: self.edit.applied(files[self.file])}
        return Program(files | changed, self.original.entry).write(folder)


def terms_of(function):
    return Terms.of(function, adapter.declared(function))


def _exercise(function):
    markets = corpus(terms_of(function), _TRACED_MARKETS, most_bidders=6, enumerated=False)
    return [run(function, market) for market in markets]


def mutants_of(name, program, most=MOST_FOR_A_MECHANISM, exercise=_exercise):
    """Only the lines that `exercise(function)` runs are edited."""
    seen = _traced(program, exercise)
    candidates = {
        digest(name, file, edit.function, edit.before, edit.after, edit.occurrence): (file, edit)
        for file in seen
        for edit in edits(program.files[file], seen[file])
    }
    code = fingerprint(program)
    chosen = {}
    for tag, (file, edit) in sorted(candidates.items()):
        key = digest(code, file, edit.function, edit.meaning(program.files[file]))
        if edit.after != edit.before:
            chosen.setdefault(key, Mutant(f"{name}.{tag[-6:]}", name, program, file, edit, key))
        if len(chosen) == most:
            break
    return list(chosen.values())


def _traced(program, exercise):
    with tempfile.TemporaryDirectory() as folder, quietly():
        function = load(program.write(Path(folder)))
        return trace(folder, lambda: exercise(function))
