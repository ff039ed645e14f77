"""Forms, differences, labels and LaTeX, on measurements that are made up."""

import subprocess

import numpy as np
import pytest

from spacheck.paper import tables
from spacheck.paper.differences import difference, references
from spacheck.paper.files import study_to_json
from spacheck.paper.latex import escaped, write_latex_tables
from spacheck.paper.lineup import lineup_of
from spacheck.paper.measures import COLUMNS
from spacheck.paper.parameters import design_of
from spacheck.paper.result import Study
from spacheck.paper.survey import Survey

DESIGN = design_of({"sweep_bidders": "", "sweep_channels": ""})
AWKWARD = "[é] \\input{x} $a_1^2$ 50% & <b> -- #"
WHOLE, PARTS = "a.py:whole", "a.py:parts"


def study_of(*targets, runs=50, labels=None, only=False, against=None, change=lambda x: x):
    """`change` is applied to the measurements of the user's targets."""
    lineup = lineup_of(targets, {}, labels or {}, only, against)
    common = np.random.default_rng(0).normal(1000, 100, (runs, len(COLUMNS)))
    blocks = dict.fromkeys(lineup.built_in, common)
    for label, spec in lineup.own.items():
        blocks[label] = change(common.copy())
        blocks[label][:, COLUMNS.index("served_in_part")] = spec.name == PARTS
    samples = {(at, name): block for at in DESIGN.points for name, block in blocks.items()}
    surveys = dict.fromkeys(lineup.own, Survey(None, "its own code"))
    return Study(DESIGN, runs, 0, tuple(lineup.own), {}, samples, lineup, surveys)


def test_each_target_is_in_the_figures_of_its_own_form():
    rows = study_to_json(study_of(WHOLE, PARTS, runs=2))["figures"]
    assert {row["figure"] for row in rows if row["mechanism"] == WHOLE} == {"5", "7"}
    assert {row["figure"] for row in rows if row["mechanism"] == PARTS} == {"5m", "6", "7"}


def test_the_six_can_be_left_out():
    data = study_to_json(study_of(WHOLE, "spa-s", only=True, labels={"spa-s": "SPA"}))
    assert data["mechanisms"] == ["SPA", WHOLE] and not data["statements"]
    assert {row["figure"] for row in data["figures"]} == {"5"}
    assert {(row["mechanism"], row["against"]) for row in data["differences"]} == {(WHOLE, "SPA")}


def test_what_a_target_is_held_against():
    assert references(study_of()) == {}
    assert references(study_of(WHOLE, PARTS)) == {WHOLE: "spa-s", PARTS: "spa-m"}
    assert references(study_of(WHOLE, PARTS, only=True)) == {PARTS: WHOLE}
    assert references(study_of(WHOLE, PARTS, labels={PARTS: "p"}, against=PARTS)) == {WHOLE: "p"}


def wobble(block):
    return np.resize([1.0, -1.0], (block.shape[1], len(block))).T


@pytest.mark.parametrize(
    ("change", "runs", "finding"),
    [
        (lambda x: x + wobble(x) + 0.3, 50, "higher"),  # Far within the margin of either mean.
        (lambda x: x + wobble(x) - 0.3, 50, "lower"),
        (lambda x: x + wobble(x) + 0.28, 50, "too small to tell"),
        (lambda x: x * (1 + 1e-12), 50, "same in every run"),
        (lambda x: x + 1, 4, "too few runs"),
        (lambda x: x * np.nan, 50, "not measured"),
    ],
)
def test_differences_are_paired(change, runs, finding):
    study = study_of(WHOLE, runs=runs, change=change)
    found = difference(study, DESIGN.base, WHOLE, "spa-s", "welfare")
    assert found.finding == finding
    if finding == "higher":
        assert found.gap[:2] == pytest.approx((0.3, 2.0096 / 7), rel=1e-4)
    assert list(tables.differences(study))[-1].rows[-1][-1] == finding


def test_text_is_escaped_for_latex():
    assert escaped("a_1 50% \\x{} é\n中") == (
        r"a\_1 50\% \textbackslash{}x\{\} \'{e}\textbackslash{}n{[}U+4E2D{]}"
    )
    assert "!`" not in escaped("!`")


def written(folder):
    study = study_of(WHOLE, labels={WHOLE: AWKWARD}, change=lambda x: x + wobble(x))
    sheets = [tables.at_base(study), *tables.differences(study)]
    write_latex_tables(sheets, tables.method(study), folder)


def test_only_the_tables_of_an_earlier_study_are_removed(tmp_path):
    written(tmp_path)
    (tmp_path / "mine.tex").write_text("mine")
    write_latex_tables([], "", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["all.tex", "mine.tex"]


def test_the_tables_compile_and_show_the_label(tmp_path, program):
    written(tmp_path)
    for name, *words in (["pdflatex", "-halt-on-error", "all.tex"], ["pdftotext", "all.pdf"]):
        subprocess.run(
            [program(name), *words], cwd=tmp_path, check=True, capture_output=True, input=b""
        )
    text = (tmp_path / "all.txt").read_text()
    assert "\\input{x}" in text and "50% & <b> -- #" in text
