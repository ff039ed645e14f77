"""A merged run gives what Python gives, or else says that it cannot."""

import contextlib
import importlib.util
from pathlib import Path

import numpy as np
import pytest

from spacheck.symbolic import Guard, Inputs, Session, Symbol, amount
from spacheck.symbolic.merging.circuit import TRUE, Circuit, Point
from spacheck.symbolic.merging.merger import Merger
from spacheck.symbolic.merging.native import adopt
from spacheck.symbolic.merging.queries import Query, clear_doubts
from spacheck.symbolic.merging.renaming import Renaming
from spacheck.symbolic.merging.samples import DRAWN, Samples
from spacheck.symbolic.merging.values import CannotMerge, Either, Row, Table
from spacheck.symbolic.terms import Variable

NAMES = ["x0", "x1", "x2", "x3"]


def programs(name):
    parts = (Path(__file__).parent / name).read_text().split("### ")[1:]
    return [pytest.param(*part.split("\n", 1), id=part.split("\n")[0]) for part in parts]


def loaded(source, folder):
    (path := folder / "program.py").write_text(source)
    spec = importlib.util.spec_from_file_location("program", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.f


@contextlib.contextmanager
def merged(function):
    with Session() as session:
        inputs, guard = Inputs(session), Guard(session, [function])
        xs = [amount(inputs.within(Variable(name), 0, None), float, session) for name in NAMES]
        samples = Samples(inputs.region())
        with guard.disguised():
            while True:
                merger = Merger(session, guard, Circuit(samples), {})
                result = merger.call(function, adopt(merger, list(xs)))
                if clear_doubts(merger.circuit):
                    break
        yield merger, result


def at(value, point):
    """In lists and floats, whether it is merged or real."""
    if type(value) is Either:
        (option,) = [option for truth, option in value.options if point.holds(truth)]
        return at(option, point)
    if type(value) is Symbol:
        return float(value._poly.at(point))
    if type(value) in (Row, Table):
        rows = [row for truth, *row in value.entries if point.holds(truth)]
        return at([row[0] if type(value) is Row else row for row in rows], point)
    if isinstance(value, list | tuple | dict | np.ndarray):
        return [at(item, point) for item in (value.items() if isinstance(value, dict) else value)]
    return value


@pytest.mark.parametrize(("title", "source"), programs("merged_programs.txt"))
def test_a_merged_run_gives_what_python_gives(title, source, tmp_path):
    function = loaded(source, tmp_path)
    with merged(function) as (merger, result):
        indices = [*range(0, DRAWN, 40), *range(DRAWN, len(merger.circuit.samples))]
        points = [Point(merger.circuit, index) for index in indices]
        points = [p for p in points if all(x == float(x) for x in p.values())]  # No rounding.
        found = [at(result, point) for point in points]
    for point, ours in zip(points, found):
        xs = [float(point[name]) for name in NAMES]
        assert ours == at(function(xs.copy()), point), xs


@pytest.mark.parametrize(("cause", "source"), programs("unmergeable_programs.txt"))
def test_what_it_cannot_follow_ends_the_run_however_rare(cause, source, tmp_path):
    with pytest.raises(CannotMerge, match=cause), merged(loaded(source, tmp_path)):
        pass


def test_a_branch_that_no_drawn_point_takes_is_followed(tmp_path):
    source = "def f(xs):\n    return 1 if xs[0] == 7001 and xs[1] == 3 * xs[0] else 0\n"
    with merged(loaded(source, tmp_path)) as (merger, result):
        ((rare, _),) = [option for option in result.options if option[1] == 1]
        query = Query(merger.circuit)
        assert query.can_hold(rare)
        assert query.values()["x1"] == 21003


@pytest.mark.parametrize("title", ["sorted", "sorted-with-absent-entries", "best", "numpy-ties"])
def test_z3_can_prove_each_lemma_without_the_others(title, tmp_path):
    sources = {p.id: p.values[1] for p in programs("merged_programs.txt")}
    sources["numpy-ties"] = "import numpy as np\ndef f(xs): return np.array(xs)[np.argsort(xs)[1]]"
    with merged(loaded(sources[title], tmp_path)) as (merger, _):
        circuit = merger.circuit
        circuit.sampling = False
        renamed = Renaming(merger, [Variable("x1")])
        for rankings in list(circuit.places.values()):
            for ranking, place, _ in rankings:
                renamed(Symbol(ranking.term(place), float, merger.session))
        lemmas = [lemma for some in circuit.lemmas.values() for lemma in some]
        for ranking, place in [each for some in circuit.statistics.values() for each in some]:
            lemmas += ranking.lemmas(place)
        circuit.lemmas.clear()
        circuit.statistics.clear()
        assert len(lemmas) > 2
        assert Query(circuit).can_hold(TRUE)
        assert not Query(circuit).can_hold(*{-circuit.any_of(*each.clause) for each in lemmas})
