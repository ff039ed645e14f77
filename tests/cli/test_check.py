import json
from fractions import Fraction

import pytest

QUICK = ("--calls", 1500, "--no-solver")
PAY_YOUR_BID = """
    def auction(bids):
        won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
        return won, [x * max(bids) for x in won]
"""


def test_a_pass_exits_0_and_says_what_it_covered(cli):
    done = cli("check", "spa-s", *QUICK)
    assert done.status == 0
    assert "A search, not a proof: 1,500 calls with seed 0" in done.out
    assert "proved" not in done.out
    assert max(map(len, done.out.splitlines())) <= 80


def test_a_violation_exits_1_with_a_counterexample_that_adds_up(cli, tmp_path):
    done = cli("check", "spa-s-next-price", "--claims", "truthful", *QUICK, "--json", "out.json")
    report = json.loads((tmp_path / "out.json").read_text())
    valid, truthful = report["results"]
    assert (done.status, report["format"], valid["verdict"]) == (1, 1, "passed")
    assert {"target", "property", "verdict", "expected", "reason", "scope", "calls"} <= set(
        truthful
    )
    example = truthful["counterexample"]
    (liar,) = example["bidders"]
    value = example["market"]["bidders"][liar]["bid"]
    honest, lying = (
        value * len(run["channels"][liar]) - Fraction(run["payments"][liar])
        for run in (example["outcome"], example["deviation_outcome"])
    )
    assert lying - honest == Fraction(example["gain"]) > 0
    assert example["owners"] == [0, 1]
    assert f"spacheck replay {example['file']}" in done.out
    assert "HONEST" in done.out and "LYING" in done.out


def test_the_same_command_gives_the_same_json(cli):
    first, second = (
        cli("check", "spa-m-lost-twice", "--seed", 7, *QUICK, "--json", "-") for _ in "12"
    )
    assert first.json == second.json


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (("second-price", "--claims", "budget-balanced"), 3),
        (("spa-s", "--set", "bidders=1"), 3),
        (("spa-s", "--calls", 5), 3),
        (("spacheck.domains.scalar.mechanisms.textbook:second_price",), 0),
    ],
)
def test_only_what_was_not_tested_and_asked_for_exits_3(cli, words, status):
    assert cli("check", *QUICK, *words).status == status


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (("spa-x",), "Did you mean 'spa-"),
        (("spa-s", "--claims", "truthfull"), "Did you mean 'truthful'"),
        (("spa-s", "--set", "valution=single-minded"), "Did you mean 'valuation'"),
        (("spa-s", "--set", "bidders=5,2"), "below the lower bound"),
        (("spa-s", "--set", "money"), "KEY=VALUE"),
        (("second-price", "--set", 'context.reserve={"betwen": [1, 5]}'), "Did you mean 'between'"),
        (("spa-s", "--on", "sites.csv"), "spacheck import"),
        (("spa-s", "--calls", 0), "calls must be"),
        (("spa-s", "--time", "nan"), "time must be"),
        (("spa-s", "--on", "absent.json"), "absent.json: cannot read"),
        (("absent.py:auction",), "there is no file absent.py"),
        (("second-price", "--set", "context.resreve=3"), "Did you mean 'reserve'"),
    ],
)
def test_bad_arguments_exit_2_with_the_cause(cli, words, told):
    done = cli("check", *words)
    assert done.status == 2
    assert told in done.err and "Traceback" not in done.err


def test_a_verdict_is_not_lost_when_its_files_cannot_be_written(cli, write):
    write("taken", "")
    done = cli("check", "first-price", *QUICK, "--save-to", "taken/a", "--json", "taken/out.json")
    assert done.status == 2
    assert "truthful is violated" in done.out and "Not saved" in done.out


def test_the_solver_finds_a_window_that_no_search_would(cli, write):
    write(
        "mine.py",
        """
        def auction(bids):
            won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
            start = int("5" + "000")
            free = start < max(bids) < start + 1 / len("ab")
            return won, [0 if free else x * [0, *sorted(bids)][-2] for x in won]
        """,
    )
    done = cli("check", "mine.py:auction", "--fail-fast", "--json", "-")
    example = done.results["truthful"]["counterexample"]
    assert 5000 < max(example["deviation"]["bids"]) < 5000.5
    assert cli("replay", example["file"]).status == 1


def test_replay_follows_the_code_from_fault_to_fix(cli, write, tmp_path):
    write("src/mine.py", PAY_YOUR_BID)
    found = cli("check", "src/mine.py:auction", *QUICK, "--set", "money=integer", "--json", "-")
    file = tmp_path / found.results["truthful"]["counterexample"]["file"]
    (tmp_path / "elsewhere").mkdir()
    again = cli("replay", file, "--json", "-", cwd=tmp_path / "elsewhere")
    assert (again.status, again.verdicts) == (1, {"truthful": "violated"})
    write("src/mine.py", PAY_YOUR_BID.replace("x * max(bids)", "x * [0, *sorted(bids)][-2]"))
    assert cli("replay", file.parent).status == 0
    write("src/mine.py", "def auction(bids): raise ValueError")
    assert cli("replay", file, "--json", "-").verdicts == {
        "truthful": "unknown",
        "valid": "violated",
    }


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda saved: saved.update(format=2), "format: 2 is newer"),
        (lambda saved: saved.update(bidders=[9]), "bidders[0]"),
        (lambda saved: saved["deviation"].update(bids=[0, 0]), "one bid changed"),
        (lambda saved: saved.pop("market"), "market: missing"),
    ],
)
def test_a_damaged_counterexample_is_an_error_and_no_verdict(cli, write, tmp_path, change, told):
    file = cli("check", "gsp", *QUICK, "--json", "-").results["truthful"]["counterexample"]["file"]
    saved = json.loads((tmp_path / file).read_text())
    change(saved)
    done = cli("replay", write("damaged.json", saved))
    assert done.status == 2 and told in done.err


def test_sets_in_attributes_survive_a_replay(cli, write):
    write(
        "mine.py",
        """
        import numpy, spacheck
        from hypothesis import strategies as st

        @spacheck.auction(
            attributes={"bundles": st.sets(st.sampled_from("AB"), min_size=1)},
            context={"weights": numpy.ones(2), "names": {1: ("a", "b")}},
        )
        def auction(bids, bundles, weights, names):
            assert bundles[0] & {"A", "B"} and weights.sum() == 2 and names[1] == ("a", "b")
            return [1] * len(bids), bids
        """,
    )
    found = cli("check", "mine.py:auction", *QUICK, "--json", "-")
    again = cli("replay", found.results["truthful"]["counterexample"]["file"], "--json", "-")
    assert again.verdicts == {"truthful": "violated"}


def test_list_shows_mechanisms_and_properties(cli):
    assert "spa-s-next-price" in cli("list").out
    listed = cli("list", "--json", "-").json
    assert {"spa-s", "spa-m", "mcafee"} <= {row["name"] for row in listed["mechanisms"]}
    assert {"truthful", "shill-proof", "pro-rata"} <= {row["name"] for row in listed["properties"]}


def test_help_imports_nothing_heavy(cli):
    done = cli("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.status == 0 and "exit status" in done.out
    assert not {"rich", "numpy", "z3", "hypothesis"} & set(done.err.split())


def test_replay_gives_no_pass_to_a_target_that_varies_without_ties(cli, write):
    write("mine.py", PAY_YOUR_BID)
    file = cli("check", "mine.py:auction", *QUICK, "--json", "-").results["truthful"][
        "counterexample"
    ]["file"]
    sometimes = PAY_YOUR_BID.replace("x * max(bids)", "x * max(bids) * (coin.random() < 0.15)")
    write("mine.py", "\n    import random\n    coin = random.Random(3)" + sometimes)
    assert cli("replay", file, "--set", "random=ties").status == 3
