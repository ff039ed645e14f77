"""A table keyed by amounts does what a real one does with their values."""

import collections
import copy
import random
import re
from fractions import Fraction

import pytest

from spacheck.symbolic import Path, Session, Symbol, amount, example
from spacheck.symbolic.regions import Region
from spacheck.symbolic.tables import TABLES, SymbolSet, in_any_order
from spacheck.symbolic.terms import Variable, poly_of

DICTS = """t[k] = 7; t[k]; t[k] += 1; del t[k]; k in t; t.get(k); t.pop(k); t.setdefault(k, 3)
    t.popitem(); t.update(u); t |= u; t.copy(); copy.deepcopy(t); t == u; t != u; t | u; len(t)
    list(reversed(t)); (k, 1) in t.items(); k in t.keys(); list(t.values()); t[k, 0] = 1
    list(reversed(t.values())); t.clear(); t.copy().clear(); {1: 1} == t; isinstance(t, dict)"""
COUNTERS = """t.update([k, 1]); t.subtract(u); t += u; t &= u; t <= u; t.most_common(); t.total()"""
SETS = """t.add(k); t.discard(k); t.remove(k); k in t; t.update([k, 1]); t | u; t & u; t - u; t ^ u
    t |= u; t &= u; t -= u; t ^= u; t == u; t <= u; t > u; t.isdisjoint(u); t.issubset([k, 1, 2])
    frozenset({1, 2}) - t == {1}; t.copy(); copy.copy(t).clear(); copy.deepcopy(t)
    t.union(u, [k])"""


def described(value):
    if type(value) in (SymbolSet, set):
        return sorted(map(example, in_any_order(value)))
    if type(value) is Symbol:
        return example(value)
    if isinstance(value, dict):
        return described(list(value.items()))
    return list(map(described, value)) if isinstance(value, list | tuple) else value


def outcome(step, **names):
    is_statement = re.search(r" \W?(?<![=!<])= |^del", step)
    try:
        answer = (exec if is_statement else eval)(step, names)
    except KeyError:
        answer = KeyError
    return described([answer, names["t"], names["u"]])


@pytest.mark.parametrize("kind", TABLES, ids=lambda kind: kind.__name__)
def test_it_does_what_the_real_one_does(kind):
    rng, compared = random.Random(0), 0
    steps = re.split(r"; |\n +", SETS if kind is set else DICTS)
    steps += COUNTERS.split("; ") if kind is collections.Counter else []
    factory = [int] if kind is collections.defaultdict else []
    with Session() as session:
        variables = [Variable(f"x{i}") for i in range(3)]
        witness = {"x0": Fraction(1), "x1": Fraction(5), "x2": Fraction(5)}
        region = Region(session.solver, variables, (), witness)
        keys = [1, 2.0, 5, *(amount(poly_of(v), float, session) for v in variables)]
        for step in steps * 6:
            path = session.path = Path(session, region)
            key, *members = rng.sample(keys, 1) + [rng.sample(keys, rng.randrange(4)) for _ in "tu"]
            answers = []
            for table, read in ((TABLES[kind], lambda key: key), (kind, example)):
                rows = [[read(k) for k in row] for row in members]
                plain = kind in (set, collections.Counter)
                t, u = (table(*factory, row if plain else [(k, 1) for k in row]) for row in rows)
                try:
                    answers.append(outcome(step, t=t, u=u, k=read(key), copy=copy))
                except Exception:
                    assert path.lost, step
            compared += not path.lost
            assert path.lost or answers[0] == answers[1], step
    assert compared > 4 * len(steps)
