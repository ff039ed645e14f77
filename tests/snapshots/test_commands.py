"""What each command prints and writes. After a change that is meant, read the diff of:

pytest tests/snapshots --snapshot-update
"""

import pytest

QUICK = "--seed 1 --calls 600 --no-solver"
REPORTS = "--junit report.xml --sarif report.sarif --markdown report.md --html report.html"
SAVED = ".spacheck/counterexamples"


def cases(table):
    return pytest.mark.parametrize(("status", "words"), table.values(), ids=table)


@cases(
    {
        "spectrum-passed": (0, "spa-s"),
        "spectrum-infeasible": (1, "spa-s-pairs --claims feasible --set bidders=3..4"),
        "spectrum-measured": (1, "mine.py:everyone_transmits --claims feasible --on measured.json"),
        "spectrum-on": (1, "spa-s-next-price --on market.json --fail-fast"),
        "spectrum-partial": (1, "spa-s-partial --claims all-or-nothing --fail-fast"),
        "spectrum-fee": (1, "spa-s-entry-fee --claims rational,losers-pay-nothing"),
        "bid-properties": (1, "spa-s-ascending --claims monotone,critical-price"),
        "false-names": (
            1,
            "spa-m --claims false-name-proof --set bidders=2..3 --set channels=2 "
            "--calls 3000 --fail-fast",
        ),
        "demand": (1, "mine.py:bulk_discount --claims demand-truthful"),
        "radio": (1, "spa-s --claims radio-truthful"),
        "revenue-monotone": (1, "spa-s --claims revenue-monotone"),
        "collusion": (1, "mine.py:second_price --claims collusion-proof"),
        "anonymous": (1, "mine.py:favours_the_first --claims anonymous,efficient --set supply=1"),
        "sellers": (1, "mine.py:pay_as_asked"),
        "double": (1, "mine.py:split_the_difference"),
        "double-deficit": (1, "mine.py:subsidised --claims budget-balanced"),
        "program": (1, "'exec:python program.py' --kind bids"),
        "crash": (1, "mine.py:crashes"),
        "wrong-shape": (1, "mine.py:wrong_shape"),
        "no-payments": (1, "mine.py:lowest_wins --claims monotone,truthful"),
        "vacuous": (3, "mine.py:sells_nothing"),
        "skipped": (3, "mine.py:second_price --claims feasible,radio-truthful"),
        "unknown": (3, "mine.py:second_price --calls 20"),
        "lottery": (1, "mine.py:lottery --set random=lottery --claims truthful --calls 3000"),
        "ties-passed": (0, "mine.py:random_ties --set random=ties"),
        "ties-violated": (1, "mine.py:random_ties_first_price --set random=ties"),
        "integer-money": (1, "mine.py:midpoint --set money=integer --set range=0..100"),
        "context": (1, "mine.py:weighted --set context.reserve=2 --set attributes.weights=1..3"),
        "plain-on": (1, "mine.py:weighted --on weighted.json"),
        "own-property": (
            1,
            "mine.py:last_winner --claims one --set properties.one=mine.py:one_payer",
        ),
        "two-targets": (1, "second-price gsp --claims truthful"),
        "json-to-stdout": (1, "first-price --claims truthful --json -"),
    }
)
def test_check(transcript, snapshot, status, words):
    transcript.run(f"check {QUICK} {words}", status)
    assert transcript.text == snapshot


def test_check_with_the_solver(transcript, snapshot):
    transcript.run("check mine.py:second_price --seed 1 --calls 600 --set supply=1", 0)
    assert transcript.text == snapshot


def test_gate_runs_what_it_saved(transcript, snapshot):
    (transcript.folder / "gate.toml").rename(transcript.folder / "spacheck.toml")
    transcript.run("check --workers 1", 1)
    transcript.show(f"{SAVED}/*.json")
    # Too few calls to find the fault again, so only the saved file can show it.
    transcript.run("check faulty --calls 1 --no-solver", 1)
    transcript.run("check known --no-solver", 0)
    assert transcript.text == snapshot


def test_gate_with_surprises(transcript, snapshot):
    transcript.run("check --config surprises.toml --no-solver", 2)
    assert transcript.text == snapshot


@cases(
    {
        "code": (0, "mine.py:second_price --bidders 3 --set supply=1"),
        "code-double": (0, "mcafee --bidders 4 --claims budget-balanced"),
        "code-spectrum": (0, "spa-s --bidders 2 --channels 1"),
        "code-violated": (1, "mine.py:last_winner --bidders 3 --claims truthful"),
        "code-crash": (1, "mine.py:crashes --bidders 2"),
        "code-unknown": (3, "mine.py:logarithmic --bidders 2"),
        "code-vacuous": (3, "mine.py:sells_nothing --bidders 2"),
        "model": (0, "spa-m --bidders 3 --channels 1 --subject model"),
        "model-any": (0, "spa-s --bidders any --channels 1"),
        "model-violated": (1, "spa-s-pay-your-bid --bidders any --channels 1 --claims truthful"),
        "program": (1, "'exec:python program.py' --kind bids --bidders 2"),
    }
)
def test_prove(transcript, snapshot, status, words):
    transcript.run(f"prove --seed 1 --workers 1 {words}", status)
    assert transcript.text == snapshot


@cases(
    {
        "spectrum": (0, f"spa-s {QUICK} --set bidders=1..3"),
        "two-targets": (1, f"mcafee mine.py:pay_as_asked {QUICK}"),
        "with-proofs": (0, "mine.py:second_price --seed 1 --calls 600 --bidders 2 --set supply=1"),
    }
)
def test_audit(transcript, snapshot, status, words):
    transcript.run(f"audit {words} --show all", status)
    assert transcript.text == snapshot


@cases(
    {
        "plain": (1, "second-price-strict-reserve second-price"),
        "spectrum": (1, "spa-s-highest-channels spa-s"),
        "on": (0, "spa-s-highest-channels spa-s --compare quantities --ties any --on market.json"),
        "crash": (1, "mine.py:crashes mine.py:second_price"),
    }
)
def test_diff(transcript, snapshot, status, words):
    transcript.run(f"diff --seed 1 --calls 600 {words}", status)
    assert transcript.text == snapshot


@pytest.mark.parametrize(
    "target", ["spa-s-next-price", "mine.py:last_winner"], ids=["spectrum", "plain"]
)
def test_reports(transcript, snapshot, target):
    transcript.run(f"check {QUICK} {target} {REPORTS}", 1)
    transcript.show("report.*", f"{SAVED}/*.json")
    assert transcript.text == snapshot


def test_replay_and_export(transcript, snapshot):
    transcript.run(f"check {QUICK} mine.py:last_winner --claims truthful --save-to found", 1)
    (file,) = (transcript.folder / "found").glob("*.json")
    transcript.run("replay found", 1)
    transcript.run(f"replay found/{file.name} --target mine.py:second_price", 0)
    transcript.run(f"export found/{file.name}", 0)
    transcript.show("test_*.py")
    assert transcript.text == snapshot


@pytest.mark.parametrize("kind", ["bids", "asks", "double", "spectrum"])
def test_init(transcript, snapshot, kind):
    transcript.run(f"init --kind {kind} --source ./vendor/spacheck.whl", 0)
    transcript.show("spacheck.toml", "spacheck_adapter.py")
    if kind == "bids":
        transcript.show(".github/workflows/*")
        transcript.run("init", 0)
    assert transcript.text == snapshot


@cases(
    {
        "spectrum": (0, "spa-m market.json"),
        "fractions": (0, "spa-s measured.json"),
        "double": (0, "mcafee double.json"),
        "context": (0, "mine.py:weighted weighted.json"),
        "seeded": (0, "mine.py:lottery weighted.json --seed 5"),
        "program": (0, "'exec:python program.py' weighted.json --kind bids"),
    }
)
def test_run(transcript, snapshot, status, words):
    transcript.run(f"run {words}", status)
    assert transcript.text == snapshot


def test_verify(transcript, snapshot):
    transcript.run("run spa-s market.json --json outcome.json", 0)
    transcript.show("outcome.json")
    transcript.run("verify market.json outcome.json --as spa-s", 0)
    transcript.run("verify market.json clashing.json --as spa-s", 1)
    assert transcript.text == snapshot


@cases({"sites": (0, "sites.csv --channels 2"), "orders": (0, "orders.csv --kind plain")})
def test_import(transcript, snapshot, status, words):
    transcript.run(f"import {words} --seed 1 -o imported.json", status)
    transcript.show("imported.json")
    assert transcript.text == snapshot


def test_study(transcript, snapshot):
    sizes = "bidders=12 channels=3 primary_channels=1 side=30000"
    sweeps = "sweep_channels=3,4 sweep_bidders=8,12 sweep_primary_channels=1,2"
    small = " ".join(f"--param {setting}" for setting in f"{sizes} {sweeps}".split())
    transcript.run(f"study --runs 3 --seed 1 --workers 1 --no-plots --no-sensitivity {small}", 0)
    transcript.show("spacheck-study/figures.csv", "spacheck-study/statements.csv")
    assert transcript.text == snapshot


def test_list(transcript, snapshot):
    transcript.run("list", 0)
    assert transcript.text == snapshot


@pytest.mark.parametrize("name", ["market", "outcome", "results", "counterexample"])
def test_schema(transcript, snapshot, name):
    transcript.run(f"schema {name}", 0)
    assert transcript.text == snapshot


@cases(
    {
        "unknown-target": (2, "check spa-z"),
        "unknown-function": (2, "check mine.py:second_prize"),
        "unknown-claim": (2, "check spa-s --claims truthfull"),
        "bad-declaration": (2, "check spa-s --set money=gold"),
        "missing-context": (2, "check mine.py:weighted"),
        "no-configuration": (2, "check"),
        "bad-configuration": (2, "check --config misspelt.toml"),
        "program-without-kind": (2, "check 'exec:python program.py'"),
        "bad-bound": (2, "prove spa-s --bidders few"),
        "different-kinds": (2, "diff spa-s second-price"),
        "damaged-market": (2, "run second-price damaged.json"),
        "wrong-market": (2, "run spa-s double.json"),
        "wrong-outcome": (2, "verify double.json clashing.json"),
        "not-a-counterexample": (2, "replay market.json"),
        "missing-sites": (2, "import absent.csv -o imported.json"),
    }
)
def test_error(transcript, snapshot, status, words):
    transcript.run(words, status)
    assert transcript.text == snapshot
