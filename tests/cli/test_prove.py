"""`prove` and `audit`. The provers themselves are tested in tests/proof."""

import pytest

import spacheck
from spacheck.core.market_files import market_from_json
from spacheck.properties.registry import PROPERTIES
from tests.benchmarks.mutation.running import all_mutants

VICKREY = """
    def auction(bids):
        winner = max(range(len(bids)), key=lambda i: bids[i])
        price = max([0] + [bid for i, bid in enumerate(bids) if i != winner])
        {hook}
        won = [int(i == winner) for i in range(len(bids))]
        return won, [price * x for x in won]
"""


def test_code_is_proved_with_its_scope(cli, write):
    write("mine.py", VICKREY.format(hook="pass"))
    done = cli("prove", "mine.py:auction", "--bidders", 3, "--json", "-")
    scope = done.results["truthful"]["scope"]
    assert (done.status, done.verdicts["truthful"]) == (0, "proved")
    assert (scope["bidders"], scope["subject"], scope["arithmetic"]) == (3, "code", "real")
    assert "up to 3 bidders" in done.err and "the code itself" in done.err


@pytest.mark.parametrize(
    ("words", "subject", "bidders"),
    [
        (("--bidders", 2), "code", 2),
        (("--bidders", 2, "--subject", "model"), "model", 2),
        (("--bidders", 4), "model", 4),
        (("--bidders", "any", "--channels", "any"), "model", "any"),
    ],
)
def test_the_strongest_subject_that_reaches_the_size_is_picked(cli, words, subject, bidders):
    done = cli("prove", "spa-m", *words, "--json", "-")
    scope = done.results["truthful"]["scope"]
    assert set(done.verdicts.values()) == {"proved"}
    assert (scope["subject"], scope["bidders"], scope["topologies"]) == (subject, bidders, "all")
    assert scope["channels"] == ("any" if "--channels" in words else 2)


@pytest.mark.parametrize("subject", ["code", "model"])
def test_algorithm_2_as_printed_is_refuted_and_replays(cli, subject):
    done = cli("prove", "spa-s-as-printed", "--bidders", 2, "--subject", subject, "--json", "-")
    example = done.results["valid"]["counterexample"]
    assert "ZeroDivisionError" in example["explanation"]
    assert 0 in market_from_json(example["market"]).network.tolerances
    assert "proved" not in {done.verdicts["valid"], done.verdicts["truthful"]}
    assert cli("replay", example["file"]).status == 1


@pytest.mark.parametrize(
    "words",
    [("--bidders", "any"), ("--bidders", 3, "--subject", "model")],
)
def test_code_has_no_model(cli, write, words):
    write("mine.py", VICKREY.format(hook="pass"))
    done = cli("prove", "mine.py:auction", *words, "--json", "-")
    assert (done.status, done.verdicts["truthful"]) == (3, "unknown")


def test_any_number_of_channels_needs_a_model_only_where_there_are_channels(cli):
    words = ("--channels", "any", "--claims", "rational", "--json", "-")
    assert cli("prove", "second-price", "--bidders", 2, *words).status == 0
    done = cli("prove", "spa-s", "--subject", "code", "--bidders", 1, *words)
    assert (done.status, done.verdicts["rational"]) == (3, "unknown")
    assert "any number of channels needs a model" in done.results["rational"]["reason"]


def test_a_gain_too_small_for_floats_is_neither_proved_nor_violated(cli, write):
    write("mine.py", VICKREY.format(hook="price = price * (1 - 1e-13)"))
    done = cli("prove", "mine.py:auction", "--bidders", 2, "--json", "-")
    assert done.verdicts["truthful"] == "unknown"


def test_a_time_out_reports_the_largest_size_finished(cli, write):
    write("mine.py", VICKREY.format(hook="sorted(bids)"))
    done = cli(
        "prove", "mine.py:auction", "--bidders", 100, "--time", 6, "--workers", 1, "--json", "-"
    )
    result = done.results["truthful"]
    assert (done.status, result["verdict"]) == (3, "unknown")
    assert 1 <= result["scope"]["bidders"] < 100
    assert f"Proved so far: up to {result['scope']['bidders']} bidder" in " ".join(done.err.split())


def test_a_configured_name_is_proved_with_its_declarations_and_defaults_are_stated(cli, write):
    write("src/mine.py", VICKREY.format(hook="pass").replace("(bids):", "(bids, fee=0):", 1))
    write("spacheck.toml", '[targets.sale]\ntarget = "src/mine.py:auction"\nsupply = 1\n')
    result = cli("prove", "sale", "--bidders", 2, "--json", "-").results["feasible"]
    assert result["verdict"] == "proved"
    assert "fee = 0, the parameter's default" in result["scope"]["assumptions"]


def test_a_method_may_share_its_name_with_a_command(cli, write):
    write(
        "mine.py",
        """
        import spacheck

        class Sale:
            def run(self, bids):
                return {bids.index(max(bids)): [0, *sorted(bids)][-2]}

        def auction(bids):
            return spacheck.from_winners(len(bids), Sale().run(bids))

        def delegating(bids):
            return spacheck.run("first-price", {"format": 1, "kind": "plain", "bids": bids})[:2]
        """,
    )
    words = ("--bidders", 2, "--claims", "truthful", "--json", "-")
    assert cli("prove", "mine.py:auction", *words).verdicts["truthful"] == "proved"
    assert cli("prove", "mine.py:delegating", *words, "--time", 4).verdicts["truthful"] != "proved"


def test_code_that_cannot_be_proved_is_still_hunted_for_a_fault(cli, write):
    hook = "hash(bids[0]); price *= not int('5' + '000') < max(bids) < int('5' + '001')"
    write("mine.py", VICKREY.format(hook=hook))
    assert (
        cli("prove", "mine.py:auction", "--bidders", 2, "--json", "-").verdicts["truthful"]
        == "violated"
    )


def test_queries_are_exported(cli, tmp_path):
    assert cli("prove", "spa-s", "--bidders", 4, "--smtlib", "queries").status == 0
    assert "(check-sat)" in next((tmp_path / "queries").glob("*.smt2")).read_text()


@pytest.mark.parametrize("bound", ["0", "many", "100000"])
def test_a_bad_bound_exits_2(cli, bound):
    assert cli("prove", "spa-s", "--bidders", bound).status == 2


def test_an_audit_fails_only_for_claims(cli):
    done = cli("audit", "second-price", "--calls", 2500, "--bidders", 2, "--json", "-")
    assert done.status == 0
    assert done.verdicts.keys() == PROPERTIES.keys() - {"low-regret", "keeps-revenue"}
    wanted = {"truthful": "proved", "anonymous": "passed", "collusion-proof": "violated"}
    assert wanted.items() <= done.verdicts.items()
    assert "proved*" in done.err
    assert cli("replay", done.results["collusion-proof"]["counterexample"]["file"]).status == 1
    quick = ("--calls", 1000, "--no-solver")
    assert cli("audit", "second-price", "--claims", "collusion-proof", *quick).status == 1


def test_the_library_takes_a_function_that_only_this_process_has():
    fee = 0.25

    def with_a_fee(bids):
        won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
        return won, [x * ([0, *sorted(bids)][-2] + fee) for x in won]

    report = spacheck.check(with_a_fee, claims=["rational"], calls=500, solver=False)
    assert not report.ok and report["rational"].counterexample.gain == fee
    assert spacheck.run(with_a_fee, {"format": 1, "kind": "plain", "bids": [4, 2]}).payments == (
        2.25,
        0,
    )
    with pytest.raises(spacheck.SpacheckError, match="Did you mean 'claims'"):
        spacheck.check(with_a_fee, clams=["rational"])


def test_an_audit_starts_with_its_table_and_shows_counterexamples_on_request(cli):
    words = ("audit", "first-price", "--claims", "truthful", "--calls", 600, "--no-solver")
    brief, full = cli(*words), cli(*words, "--show", "collusion-proof")
    assert "valid" in brief.out.splitlines()[2] and "is violated by" not in brief.out
    assert "truthful of first-price: buyer 0 gains" in brief.out
    assert full.out.count("is violated by") == 1 and full.out.startswith(brief.out[:500])
    assert "Did you mean 'collusion-proof'" in cli(*words, "--show", "collusion-prof").err


def test_a_fault_off_the_sampled_topologies_is_not_proved(cli, tmp_path):
    (mutant,) = (each for each in all_mutants(["veritas"]) if each.id == "veritas.f5aaa5")
    words = ("--bidders", 2, "--claims", "rational", "--time", 300, "--json", "-")
    assert cli("prove", mutant.write(tmp_path), *words).verdicts["rational"] == "violated"
