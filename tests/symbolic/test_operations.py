"""Every operation that symbols follow gives what the real one gives: value, type, aliasing, error.

Set SPACHECK_FUZZ to a number of examples for a longer run.
"""

import itertools
import math
import os
import random
import re
from fractions import Fraction

import numpy as np
import pytest

from spacheck.symbolic import Symbol, library, numpy_calls, stand_ins, ufuncs
from spacheck.symbolic.arrays import SymbolArray
from tests.symbolic.differential import SHAPES, Comparison, Number, operations

EXAMPLES = int(os.environ.get("SPACHECK_FUZZ", 5))
SECTIONS = operations()
SECTIONS["math"] = {
    f"math.{name}({arguments})": False
    for name, member in vars(math).items()
    if callable(member) and name[0] != "_"
    for arguments in ("k", "k, x", "2, k", "s, s")
}

CONSTANTS = [0, 2, -1.5, True, math.inf, -math.inf, math.nan]
KINDS = [float, int, np.float64, np.int64, Fraction]


def drawn_operands(rng):
    def number(kinds):
        if rng.random() < 1 / 6:
            value = rng.choice(CONSTANTS)
            return Number(value, type(value), symbolic=False)
        # Quarters are exact in floats, and so few that ties, halves and zeros are common.
        value = rng.choice([rng.randint(-14, 14) / 4, float(rng.randint(-3, 9))])
        return Number(value, rng.choice(kinds))

    kinds = {
        **dict.fromkeys("xyz", KINDS),
        "s": rng.choice([KINDS, [rng.choice(KINDS)]]),
        **{name: [rng.choice([float, int])] for name in "abm"},
    }
    return {
        "k": [Number(rng.randint(-1, 3), int, rng.random() < 0.5)],
        **{n: [number(kinds[n]) for _ in range(math.prod(SHAPES[n]))] for n in kinds},
    }


def ordinary(kind):
    values = iter([5.5, 2, 3.25, 1, 7.75, 2.5, 4, 3, 6.5, 3, 1, 8, 2.25, 5, 9, 4.5, 2, 7, 2])
    return {
        name: [Number(next(values), int if name == "k" else kind) for _ in range(math.prod(shape))]
        for name, shape in SHAPES.items()
    }


@pytest.fixture(scope="module")
def inputs():
    """Not from Hypothesis, whose draws depend on the constants of whatever modules are loaded."""
    rng = random.Random(0)
    return [drawn_operands(rng) for _ in range(4 * EXAMPLES)]


@pytest.mark.parametrize("section", SECTIONS)
def test_symbols_do_what_real_numbers_do(section, inputs):
    faults = []
    with Comparison(SECTIONS[section], section == "parameters") as comparison:
        for index, (source, promised) in enumerate(SECTIONS[section].items()):
            drawn = inputs[index % 4 :: 4] if comparison.names[source] else []
            try:
                cases = [*map(ordinary, (float, int, np.int64)), *drawn]
                followed = [comparison.follows(source, operands) for operands in cases]
                if promised and not any(followed):
                    faults.append(f"`{source}` is never followed")
            except AssertionError as error:
                faults.append(str(error).partition("\nassert")[0])
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


def test_an_error_of_a_ufunc_is_not_taken_for_the_operators():
    with Comparison(["divmod(x, y)"]) as comparison:
        operands = {"x": [Number(2, np.int64, symbolic=False)], "y": [Number(2.25, Fraction)]}
        assert not comparison.follows("divmod(x, y)", operands)


# They never get an amount to work on: classes, decorators, constants and the like.
NO_ARITHMETIC = """abc collections.abc contextlib dataclasses enum numbers sys typing
    NotImplemented Ellipsis classmethod staticmethod property object super namedtuple
    cache cached_property lru_cache total_ordering errstate finfo iinfo
    basicConfig get_type_hints decimal json re string textwrap"""


def test_every_function_that_is_followed_is_compared():
    followed = {*numpy_calls.NAMES}
    followed |= {ufunc.__name__ for ufunc in (*ufuncs.SCALAR_FORMS, *ufuncs._UNARY_FORMS)}
    followed = {f"np.{name}" for name in followed}
    for stand_in in stand_ins.STAND_INS.values():
        converts = type(stand_in) is stand_ins.Converter
        followed.add((stand_in.real_type if converts else stand_in._real).__name__)
    for module, names in library._HARMLESS.items():
        if module not in NO_ARITHMETIC.split():
            followed |= set(library.members(module, names))
    for owner in (Symbol, SymbolArray):
        followed |= {f".{name}" for name in dir(owner) if name[0] != "_"}
    text = "\n".join(itertools.chain(*SECTIONS.values()))
    named = {
        prefix + name
        for owner, name in re.findall(r"(np\.|\.|\b)([A-Za-z]\w*)", text)
        for prefix in ("", owner)
    }
    assert followed - named - set(NO_ARITHMETIC.split()) == set()


def test_every_operator_that_is_followed_is_compared(monkeypatch):
    """Seen by running them, since no operation names its special method."""
    unseen = set()

    def watch(owner, name, method):
        unseen.add((owner, name))
        noting = lambda *a, **k: unseen.discard((owner, name)) or method(*a, **k)  # noqa: E731
        monkeypatch.setattr(owner, name, noting)

    for owner in (Symbol, SymbolArray):
        for name, method in list(vars(owner).items()):
            if name.startswith("__") and callable(method) and name != "__annotate_func__":
                watch(owner, name, method)
    sources = [*SECTIONS["numbers"], *SECTIONS["operators"], *SECTIONS["math"]]
    with Comparison(sources) as comparison:
        for source in sources:
            comparison.run(source, ordinary(float), traced=False)
    assert unseen == set()
