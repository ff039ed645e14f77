import cvc5
import pytest

from spacheck.errors import SpacheckError


def answer_of_cvc5(path):
    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    # Without z3's own answer, which cvc5 would otherwise be told.
    lines = [line for line in path.read_text().splitlines() if ":status" not in line]
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, "\n".join(lines), path.name)
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    return output.strip()


@pytest.mark.parametrize(("name", "bidders"), [("spa-s", 4), ("spa-m-reserve", 3), ("spa-m", None)])
def test_cvc5_confirms_a_proof(prove, tmp_path, name, bidders):
    assert len(prove(name, bidders=bidders, export=tmp_path / "new").proved) == 4
    answers = {path.name: answer_of_cvc5(path) for path in (tmp_path / "new").iterdir()}
    size = f"{bidders}-bidders-2-channels" if bidders else "any-size"
    assert f"model-truthful-{size}.smt2" in answers
    assert sum("lemma" in name for name in answers) == (0 if bidders else 18)
    assert set(answers.values()) == {"unsat"}


@pytest.mark.parametrize("money", ["real", "integer"])
def test_cvc5_confirms_a_counterexample(prove, tmp_path, money):
    prove("spa-s-discount", ["truthful"], settings={"money": money}, export=tmp_path)
    for bidders, answer in ((1, "unsat"), (2, "sat")):
        path = tmp_path / f"model-truthful-{bidders}-bidders-2-channels.smt2"
        assert answer_of_cvc5(path) == answer
        assert f"(set-info :status {answer})" in path.read_text()


def test_a_folder_that_cannot_be_written_is_an_error(prove, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SpacheckError, match="cannot write"):
        prove("spa-s", export=tmp_path / "file")
