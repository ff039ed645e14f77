"""With payments of None, `monotone` joins the default claims, whichever way they are checked."""

import pytest

RULE = "def clear(bids): return [int(i == bids.index(BEST(bids))) for i in range(len(bids))], None"


@pytest.fixture
def rule(write):
    return lambda best: write("a.py", RULE.replace("BEST", best))


@pytest.mark.parametrize(
    ("best", "status", "verdict"), [("max", 0, "passed"), ("min", 1, "violated")]
)
def test_check_and_audit(rule, check, spacheck, best, status, verdict):
    rule(best)
    audit = spacheck("audit", "a.py:clear", "--calls", 600, "--no-solver", "--json", "-")
    for done in (check("a.py:clear"), audit):
        assert (done.status, done.verdicts["monotone"]) == (status, verdict)


@pytest.mark.parametrize(("best", "verdict"), [("max", "proved"), ("min", "violated")])
def test_prove(rule, spacheck, best, verdict):
    rule(best)
    done = spacheck("prove", "a.py:clear", "--bidders", 3, "--json", "-")
    assert (done.verdicts["monotone"], done.verdicts["truthful"]) == (verdict, "skipped")


def test_pytest_and_regressions(rule, write, run_pytest, check):
    rule("min")
    write("spacheck.toml", "targets = ['a.py:clear']\ncalls = 400")
    done = run_pytest()
    assert done.status == 1 and "monotone is violated" in done.out
    assert "still shows the fault" in check("--calls", 1).results["monotone"]["notes"][0]


def test_named_claims_are_left_as_they_are(rule, check, auction):
    rule("min")
    assert check("a.py:clear", "--claims", "valid").verdicts == {"valid": "passed"}
    auction()
    assert "monotone" not in check("a.py:clear").verdicts
