"""Runs one operation on symbols and on real numbers, and says how they differ."""

import functools
import itertools
import math
import re
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spacheck import symbolic
from spacheck.symbolic import Guard, Session, Symbol, amount, example, points_in
from spacheck.symbolic.arrays import SymbolArray, array_of
from spacheck.symbolic.regions import Region, Split
from spacheck.symbolic.solver import Solver
from spacheck.symbolic.terms import Variable, poly_of

_IMPORTS = """
import bisect, collections, copy, functools, heapq, itertools, logging, math, numbers, operator
import json, pprint, random, re, statistics, types, warnings
import numpy as np
from decimal import Decimal
from fractions import Fraction
"""
SHAPES = {"x": (), "y": (), "z": (), "k": (), "a": (3,), "b": (3,), "m": (2, 3), "s": (3,)}


class Number(NamedTuple):
    value: float
    kind: type
    symbolic: bool = True


def operations():
    """By section, each with whether it must be followed on some input."""
    sections = {}
    for part in (Path(__file__).parent / "operations.txt").read_text().split("### ")[1:]:
        title, *lines = filter(None, part.splitlines())
        sections[title] = {
            source: not line.startswith("? ")
            for line in lines
            for source in _expanded(line.removeprefix("? "))
        }
    return sections


def _expanded(line):
    """Equal lists of choices in one line choose alike."""
    lists = list(dict.fromkeys(re.findall(r"\{.*?\}", line)))
    for chosen in itertools.product(*(choices[1:-1].split("|") for choices in lists)):
        source = line
        for choices, choice in zip(lists, chosen):
            source = source.replace(choices, choice)
        yield source.replace("OR", "|")


class _Witnessed(Region):
    """Follows its witness without asking z3 about the other side."""

    def _split(self, condition):
        here = condition.holds(self.witness)
        bounds = (*self.bounds, (condition, here))
        inside = _Witnessed(self.solver, self.variables, bounds, self.witness)
        return Split(inside, inside, here)


class _NoSolver(Solver):
    def try_to_solve(self, bounds, variables):
        return None


class Comparison:
    def __init__(self, sources, parameters=False):
        """Each source becomes two functions, of which the guard sees one."""
        self.names, text, self._parameters = {}, _IMPORTS, parameters
        for index, source in enumerate(sources):
            names = [name for name in SHAPES if re.search(rf"(?<![\w%\"]){name}\b", source)]
            *steps, last = source.split("; ")
            last = last if re.match(r"[am](\[.*\])? \S*(?<![=<>!])= ", last) else f"return {last}"
            text += f"def f{index}({', '.join(names)}): {'; '.join([*steps, last])}\n"
            self.names[source] = names
        ours, real = {"__name__": "operations"}, {}
        for namespace in (ours, real):
            exec(compile(text, "operations.py", "exec"), namespace)
        self._functions = {s: (ours[f"f{i}"], real[f"f{i}"]) for i, s in enumerate(sources)}

    def __enter__(self):
        self._session = session = Session(solver=_NoSolver()).__enter__()
        self._guard = Guard(session, [ours for ours, _ in self._functions.values()])
        assert self._guard.refused is None
        session.enter_context(self._guard.disguised())
        session.enter_context(warnings.catch_warnings(action="ignore"))
        return self

    def __exit__(self, *error):
        self._session.__exit__(*error)

    def run(self, source, operands, *, traced=True):
        """On symbols: the numbers given, the arguments made of them, and the result."""
        session, (ours, _) = self._session, self._functions[source]
        witness, given = {}, {}
        session.memo.clear()
        for name in self.names[source]:
            given[name] = []
            for value, kind, is_symbol in operands[name]:
                number = kind(value)
                if is_symbol:
                    variable = Variable(f"v{len(witness)}", whole=kind in (int, np.int64))
                    variable = variable._replace(parameter=self._parameters)
                    witness[variable] = Fraction(number.item() if kind is np.int64 else number)
                    session.sizes[variable.name] = Fraction(0), Fraction(100)
                    number = amount(poly_of(variable), kind, session)
                given[name].append(number)
        values = {variable.name: value for variable, value in witness.items()}
        region = _Witnessed(session.solver, tuple(witness), (), values)
        session.path = symbolic.Path(session, region)
        arguments = [_built(name, numbers, array_of) for name, numbers in given.items()]
        call = functools.partial(self._guard.run, ours) if traced else ours
        return given, arguments, _outcome(call, arguments)

    def follows(self, source, operands):
        """Whether the imitation followed it. Raises AssertionError if it did so wrongly."""
        given, arguments, result = self.run(source, operands)
        path, (_, real) = self._session.path, self._functions[source]
        if path.lost:
            return False
        # A second point shows whether an example has leaked into the result.
        for point in (path.region.witness, points_in(path.region)[0]):
            plain = [
                _built(name, [example(n, point) for n in numbers], np.array)
                for name, numbers in given.items()
            ]
            shown = repr(dict(zip(given, plain)))
            found = _described([result, *arguments], point)
            expected = _described([_outcome(real, plain), *plain], point)
            if not _same(found, expected):
                ours, theirs = next(p for p in zip(found, expected) if not _same(*p))
                raise AssertionError(f"`{source}` on {shown}\n  {ours}\n  {theirs} really")
        return True


def _built(name, numbers, array):
    if name == "s":
        return list(numbers)
    return array(numbers).reshape(SHAPES[name]) if SHAPES[name] else numbers[0]


def _outcome(function, arguments):
    try:
        return function(*arguments)
    except Exception as error:
        return type(error)


def _described(values, point):
    """The values with their types, and which of the arrays among them share memory."""
    arrays = []

    def describe(value):
        if type(value) is Symbol:
            value = example(value, point)
        if type(value) in (SymbolArray, np.ndarray):
            real = type(value) is np.ndarray
            memory = value if real else value._cells
            shared = [np.shares_memory(memory, other) for other in arrays]
            arrays.append(memory)
            entries = list(value.flat) if real else value._values()
            return [str(value.dtype), value.shape, shared, describe(entries)]
        if isinstance(value, list | tuple | dict):
            items = value.items() if isinstance(value, dict) else value
            return [type(value).__name__, *map(describe, items)]
        return [type(value).__name__, value]

    return describe(values)


def _same(ours, real):
    if type(ours) is list and type(real) is list:
        return len(ours) == len(real) and all(map(_same, ours, real))
    if type(ours) is Decimal and type(real) is Decimal and real.is_finite():
        ours, real = float(ours), float(real)
    if isinstance(ours, float) and isinstance(real, float):
        both_nan = ours != ours and real != real
        return both_nan or math.isclose(ours, real, rel_tol=1e-12, abs_tol=1e-12)
    return ours == real or (type(ours) is Decimal and repr(ours) == repr(real))  # NaN
