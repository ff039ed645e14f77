import ast

import pytest

from tests.benchmarks.mutation import adapter
from tests.benchmarks.mutation.isolation import isolated
from tests.benchmarks.mutation.mutants import fingerprint, mutants_of, terms_of
from tests.benchmarks.mutation.stages import Bench, on_disk
from tests.benchmarks.mutation.subjects import Program, load, subjects

SOURCE = """\
def unused(bids):
    return min(bids) + 1


def auction(bids):
    best = bids.index(max(bids))
    if len(bids) > 1000:
        return unused(bids)
    price = max([0, *bids[:best], *bids[best + 1 :]])
    won = [int(i == best) for i in range(len(bids))]
    return won, [price * x for x in won]
"""


def mutants(source=SOURCE):
    return mutants_of("mine", Program({"mine.py": source}, "mine.py"))


def edited(mutant):
    return mutant.edit.applied(mutant.original.files[mutant.file])


def test_only_lines_that_run_are_edited():
    assert {mutant.line for mutant in mutants()} == {6, 7, 9, 10, 11}


def test_each_mutant_is_a_new_program_that_differs_on_its_line():
    programs = [ast.dump(ast.parse(source)) for source in (SOURCE, *map(edited, mutants()))]
    assert len(set(programs)) == len(programs) > 30
    for mutant in mutants():
        pairs = enumerate(zip(SOURCE.splitlines(), edited(mutant).splitlines()), 1)
        assert [line for line, (old, new) in pairs if old != new] == [mutant.line]


def test_an_edit_keeps_its_precedence_and_its_scope():
    sources = "".join(map(edited, mutants()))
    assert "[(price - 1) * x for x in won]" in sources
    assert "int(i == i)" in sources
    assert "bids[:i]" not in sources


def test_ids_and_keys_outlive_comments_and_moved_lines():
    moved = mutants('"""A docstring."""\nimport math\n# A comment.\n' + SOURCE)
    assert [(m.id, m.key, m.line - 3) for m in moved] == [(m.id, m.key, m.line) for m in mutants()]


@pytest.mark.parametrize("name", subjects())
def test_each_subject_loads_from_its_folder_with_terms_that_the_oracle_knows(name):
    with on_disk(subjects()[name]) as target:
        assert terms_of(load(target)).claims


def test_an_assembled_mechanism_is_mutated_in_the_code_that_it_shares():
    found = mutants_of("spa-s-reserve", subjects()["spa-s-reserve"])
    assert {"assembled.py", "fit_tests.py"} <= {mutant.file for mutant in found}


def test_one_mutant_goes_through_every_stage():
    mutant = next(m for m in mutants() if (m.edit.before, m.edit.after) == ("price", "(price - 1)"))
    bench = Bench(mutant.original)
    breaks = bench.oracle(mutant)["breaks"]
    assert {claim: case["bidders"] for claim, case in breaks.items()} == {"truthful": 2}
    assert [each["confirmed"] for each in bench.search(mutant)["found"]] == [True]
    assert bench.hypothesis(mutant)["claims"] == ["truthful"]
    assert bench.prover(mutant, breaks)["claims"]["truthful"]["answer"] != "proved"


def test_the_prover_stage_would_see_a_proof():
    with on_disk(Program({"mine.py": SOURCE}, "mine.py")) as target:
        ended = isolated(lambda: adapter.solver_answers(target, ["truthful"], 2, 1), 60)
    assert ended.value["truthful"]["proved"]


def test_a_label_outlives_edits_to_code_that_the_mechanism_does_not_use():
    def of(library):
        entry = "from library import best\n\n\ndef auction(bids):\n    return best(bids)\n"
        return fingerprint(Program({"entry.py": entry, "library.py": library}, "entry.py"))

    library = "FEE = 1\ndef best(bids): return top(bids)\ndef top(bids): return max(bids) + FEE\n"
    assert of(library + "def unused(): return 2\n") == of(library)
    assert of(library.replace("max", "min")) != of(library)
    assert of(library.replace("FEE = 1", "FEE = 2")) != of(library)
