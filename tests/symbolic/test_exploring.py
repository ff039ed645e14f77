"""The symbolic numbers on their own, with code that is no auction."""

import ast
import builtins
import gc
import math
import random
import statistics
import time
from pathlib import Path

import numpy as np
import pytest

from spacheck import symbolic
from spacheck.symbolic import Guard, Inputs, Policy, Session, Tree, Wording, amount, example
from spacheck.symbolic.terms import Variable

CALLS = []


def explore(function, count=1, policy=None):
    """Each path, with the inputs and the result at its witness. Every input is from -10 to 10."""
    with Session(policy) as session:
        inputs, guard = Inputs(session), Guard(session, [function])
        polys = [inputs.within(Variable(f"x{i}"), -10, 10) for i in range(count)]
        symbols = [amount(poly, float, session) for poly in polys]
        found = []

        def follow(path):
            result = guard.run(function, *symbols)
            found.append((path, list(map(example, symbols)), example(result)))

        with guard.disguised():
            list(Tree(session, inputs.region()).explore(follow))
        assert guard.refused is None
        assert guard.left_behind() is None
        return found


def median(*values):
    return sorted(values)[len(values) // 2]


def spread(*values):
    array = np.array(values)
    return np.max(array) - array.min()


def thermostat(reading):
    if reading > 20:
        return "impossible"
    return "heat" if math.floor(reading / 4) < 0 else "rest"


@pytest.mark.parametrize("function", [median, spread])
def test_each_path_agrees_with_python(function):
    found = explore(function, 3)
    assert len(found) >= 6
    for path, inputs, result in found:
        assert path.lost is None
        assert result == pytest.approx(function(*inputs))


def test_only_possible_branches_are_taken():
    assert sorted(result for _, _, result in explore(thermostat)) == ["heat", "rest"]


def swallows(x):
    try:
        return math.sqrt(abs(x))
    except BaseException:
        return 0


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (swallows, "needs a real float"),
        (lambda x: {x: 1}[x], "key by position"),
        (lambda x: time.time() > x, "a reading of the clock is used"),
        (lambda x: time.localtime(), "the world outside the call"),
        (lambda x: random.gauss(0, 1), "only uniform draws"),
        (lambda x: statistics.mode([x]), "`statistics.mode`: the solver has no model of it"),
        (lambda x: CALLS.append(1), "changes `CALLS`"),
        (lambda x: len(str(x)), "turned into text"),
        (lambda x: x * 1e200, "overflow"),
    ],
)
def test_what_cannot_be_followed_loses_the_path_in_every_session(function, reason):
    for _ in range(2):
        path = explore(function)[0][0]
        assert reason in path.lost
        assert "test_exploring.py:" in path.lost


def test_the_garbage_collector_is_not_taken_for_the_code():
    foreign = eval(compile("lambda phase, info: None", "elsewhere.py", "eval"))
    gc.callbacks.append(foreign)
    try:
        ((path, _, _),) = explore(lambda x: len([[x] for _ in range(20_000)]))
    finally:
        gc.callbacks.remove(foreign)
    assert path.lost is None
    assert gc.isenabled()


def test_the_caller_words_the_advice():
    policy = Policy(wording=Wording(hashed="key by sensor"))
    assert explore(lambda x: {x}, policy=policy)[0][0].lost.endswith("key by sensor")


def test_a_session_leaves_all_as_it_was():
    before = thermostat.__code__, builtins.__import__, math
    explore(thermostat)
    assert (thermostat.__code__, builtins.__import__, math) == before


def test_it_imports_nothing_else_of_spacheck():
    for file in Path(symbolic.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", None) or node.names[0].name
                assert not name.startswith("spacheck") or name.startswith("spacheck.symbolic")
