import csv
import sys

import numpy as np
import pytest

import spacheck
from spacheck.cli.main import main
from spacheck.paper import running
from spacheck.paper.compiled import Auctions
from spacheck.paper.markets import draw
from spacheck.reporting.spreadsheet import inert

SMALL = {
    "bidders": 12,
    "side": 12_000,
    "sweep_channels": "10",
    "sweep_bidders": "8,12",
    "sweep_primary_channels": "",
}
WORDS = [word for key, value in SMALL.items() for word in ("--param", f"{key}={value}")]


def test_own_targets_stand_beside_the_built_in_ones(cli, write, tmp_path):
    write(
        "=$x_$[b].py",
        """
        from spacheck.domains.spectrum.mechanisms.spa import spa_s as same

        def reckless(market):
            return [[9]] * len(market.bids), None
        """,
    )
    same, reckless = "=$x_$[b].py:same", "=$x_$[b].py:reckless"
    words = ["--runs", 2, "--workers", 1, *WORDS, "--json", "-", "-o", "out"]
    words += ["--label", "spa-m=$M=1$"]
    done = cli("study", same, reckless, *words)
    assert done.status == 0, done.err
    points = {(r["n"], r["mechanism"], r["metric"]): r["mean"] for r in done.json["points"]}
    for n in (8, 12):
        for metric in ("utilization", "satisfaction", "revenue", "welfare"):
            assert points[n, same, metric] == pytest.approx(points[n, "spa-s", metric])
        assert points[n, reckless, "utilization"] == n / 10
        assert (n, reckless, "revenue") not in points
    assert f"{reckless} is not feasible" in done.err and f"{same} is not" not in done.err
    assert {row["verdict"] for row in done.json["statements"]} == {"undecided", "not measured"}
    assert any(row["reading"] == "limits=0" for row in done.json["sensitivity"])

    with (tmp_path / "out" / "figures.csv").open() as file:
        assert f"'{same}" in {row["mechanism"] for row in csv.DictReader(file)}
    plots = sorted(path.name for path in tmp_path.glob("out/*.png"))
    assert plots == [f"figure-{name}.png" for name in ("3", "3m", "4", "4m", "6")]
    assert {path.stem for path in tmp_path.glob("out/*.pdf")} == {name[:-4] for name in plots}
    assert r"\$M=1\$ &" in (tmp_path / "out" / "tables" / "base.tex").read_text()
    ran = {row["target"]: (row["form"], row["compiled_markets"]) for row in done.json["targets"]}
    assert ran == {same: ("single-minded", 4), reckless: ("multi-minded", 0)}
    assert not (tmp_path / ".spacheck").exists()


def test_an_interrupted_study_resumes_with_other_workers(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(running, "_FEWEST_PIECES", 2)
    options = {"runs": 5, "seed": 3, "parameters": SMALL, "checkpoints": tmp_path}

    def interrupt(share):
        if list(tmp_path.glob("*/" + "?" * 64 + ".json")):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        spacheck.run_study(workers=1, on_progress=interrupt, **options)
    study = spacheck.run_study(workers=2, **options)
    assert "resuming after 1 finished piece" in caplog.text and not list(tmp_path.iterdir())
    for setting, name in study.samples:
        paid = [Auctions(draw(setting, 3, run)).clear(name).payments.sum() for run in range(5)]
        assert np.array_equal(study.values(setting, name, "revenue"), paid)


def test_a_fault_of_a_target_is_told_with_its_market(cli, write):
    write("mine.py", "def auction(market):\n    return 1 / 0\n")
    done = cli("study", "mine.py:auction", "--runs", 1, "--workers", 1, *WORDS)
    assert done.status == 2
    assert "In run 0 at n = 8, m = 10, d0 = 5, mine.py:auction raised ZeroDivisionError" in done.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--runs 0", "runs must be a whole number"),
        ("--seed -1", "the seed must be"),
        ("--workers 0", "workers must be"),
        ("--param bidders", "expected KEY=VALUE"),
        ("--param biders=5", "Did you mean 'bidders'"),
        ("--param bidders=2.5", "bidders: must be a whole number"),
        ("--param noise=nan", "noise: "),
        ("--param demand=3,1", "demand: expected one number, or LOW,HIGH"),
        ("--param channels=3", "primary_channels is 5, but channels is only 3"),
        ("--param sweep_channels=2,10", "sweep_channels: at 2, the primary would use more"),
        ("--param longest_link=10", "shortest_link is above longest_link"),
        ("--set timeout=5", "set with --param"),
        ("a.py:f a.py:f", "two targets called a.py:f"),
        ("--only", "--only needs the targets"),
        ("a.py:f --label Mine", "expected TARGET=TEXT, such as a.py:f=Mine"),
        ("a.py:f --label a.py:f=", "must be some text"),
        ("a.py:f --label a.py:f=veritas", "two targets called veritas"),
        ("a.py:f --only --against spa-s", "names spa-s, which is not in the study"),
        ("-o file/out", "file/out: cannot write there"),
    ],
)
def test_bad_input_is_refused_before_any_work(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert main(["study", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize("module", ["numba", "matplotlib"])
def test_a_missing_library_names_the_extra(module, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, module, None)
    assert main(["study"]) == 2
    message = capsys.readouterr().err
    assert module in message and f"pip install {module}" in message


def test_no_text_becomes_a_formula():
    cells = ["=1", " +1", "-1", "@a", "a;=1", "\t=1", "a\n=1", "plain", -1.5]
    assert list(map(inert, cells)) == [
        *("'=1", "' +1", "'-1", "'@a", "a;'=1", r"\t=1", r"a\n=1", "plain", -1.5)
    ]
