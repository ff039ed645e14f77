import json

import pytest

LONE = """
    [targets.mine]
    target = "a.py:clear"
    expected_failures.truthful = { reason = "lone bidder [red]", bidders = 1 }
"""


def by_target(done):
    return {(r["target"], r["property"]): r for r in done.json["results"]}


def test_with_nothing_to_check_there_is_no_pass(check, write):
    assert (check().status, "spacheck init" in check().err) == (2, True)
    write("pyproject.toml", "[tool.spacheck]\ncalls = 5")
    assert (check().status, "none is listed" in check().err) == (2, True)
    assert "cannot read it" in check("--config", "absent.toml").err


def test_a_target_that_does_not_load_does_not_stop_the_rest(check, write):
    write(
        "ci/gate.toml",
        """
        [targets.second-prise]
        [targets.typo]
        target = "gsp"
        claims = ["truthfull"]
        [targets.unclaimed]
        target = "gsp"
        expected_failures.monotone = "why not"
        [targets.mcafee]
        on = "absent.json"
        [targets.second-price]
        """,
    )
    done = check("--config", "ci/gate.toml")
    assert done.status == 2
    assert by_target(done)["second-price", "truthful"]["verdict"] == "passed"
    target, claim, expectation, market = done.json["errors"]
    assert "gate.toml: targets.second-prise:" in target and "mean 'second-price'" in target
    assert "gate.toml: targets.typo.claims:" in claim and "mean 'truthful'" in claim
    assert "expected_failures.monotone: 'monotone' is not claimed" in expectation
    assert "targets.mcafee: ci/absent.json" in market


def test_each_target_has_its_own_folder_and_imports(
    check, spacheck, write, auction, tmp_path, monkeypatch
):
    for name, faulty in (("good", "False"), ("bad", "True")):
        auction(faulty, f"{name}-lib/pricing.py")
        write(f"{name}/a.py", "from pricing import clear\nopen('terms.txt').close()")
        write(f"{name}/terms.txt", "")
    write(
        "spacheck.toml",
        """
        [targets]
        good = { target = "a.py:clear", directory = "good", import_path = "good-lib" }
        bad = { target = "a.py:clear", directory = "bad", import_path = ["bad-lib"] }
        """,
    )
    monkeypatch.chdir(tmp_path / "good-lib")
    results = by_target(check())
    assert results["good", "truthful"]["verdict"] == "passed"
    file = results["bad", "truthful"]["counterexample"]["file"]
    assert file.startswith("../.spacheck/")
    assert spacheck("replay", file).status == 1


def test_references_markets_and_named_rules_give_one_result_each(check, write, auction):
    auction("77.125 in bids[1:] and len(bids) > 2")
    auction("False", "old.py")
    write("rules.py", "def one_payer(payments):\n    return sum(p > 0 for p in payments) <= 1")
    write("m.json", {"format": 1, "kind": "plain", "bids": [3, 77.125, 5, 9]})
    write(
        "spacheck.toml",
        """
        [targets.mine]
        target = "a.py:clear"
        claims = ["one-payer", "agrees"]
        properties.one-payer = "rules.py:one_payer"
        references = ["old.py:clear"]
        on = ["m.json"]
        """,
    )
    done = check()
    assert [(r["property"], r["verdict"]) for r in done.json["results"]] == [
        ("valid", "passed"),
        ("one-payer", "passed"),
        ("agrees", "violated"),
    ]
    assert 77.125 in done.results["agrees"]["counterexample"]["market"]["bids"]
    assert check("--calls", 1).verdicts["agrees"] == "violated"


def test_proved_only_where_the_bound_is_reached(spacheck, write, auction):
    auction()
    write(
        "spacheck.toml",
        """
        calls = 250
        [targets.small]
        target = "a.py:clear"
        prove = { bidders = 2, claims = ["truthful"] }
        [targets.any]
        target = "a.py:clear"
        claims = ["truthful"]
        prove = { bidders = "any" }
        """,
    )
    done = spacheck("check", "--json", "-")
    results = by_target(done)
    assert results["small", "truthful"]["verdict"] == "proved"
    assert results["small", "truthful"]["scope"]["bidders"] == 2
    assert results["small", "rational"]["verdict"] == "passed"
    assert (done.status, results["any", "truthful"]["verdict"]) == (3, "unknown")
    assert "any number of bidders was not reached" in results["any", "truthful"]["reason"]
    without = spacheck("check", "small", "--no-solver")
    assert "proved" not in without.out and "proof was not tried" in without.out


def test_an_expected_failure_hides_no_new_fault_and_must_keep_failing(check, write, auction):
    write("spacheck.toml", LONE)
    auction("len(bids) == 1")
    known = check()
    assert (known.status, known.results["truthful"]["expected"]) == (0, "fails")
    assert known.verdicts["truthful"] == "violated"
    assert "fails as expected  truthful  lone bidder [red]" in known.err
    assert "HONEST" not in known.err

    starved = check("--calls", 1)
    assert (starved.status, starved.verdicts["truthful"]) == (3, "unknown")

    auction("len(bids) in (1, 3)")
    deeper = check()
    assert (deeper.status, deeper.results["truthful"]["expected"]) == (1, "holds")
    assert len(deeper.results["truthful"]["counterexample"]["market"]["bids"]) == 3
    assert "a new fault" in deeper.err and "HONEST" in deeper.err

    auction()
    fixed = check()
    assert (fixed.status, fixed.verdicts["truthful"]) == (1, "passed")
    assert "no longer fails" in fixed.err


def test_an_expected_crash_leaves_the_other_claims_judged(check, write):
    write(
        "spacheck.toml",
        """
        [targets.second-price-lone-bidder]
        expected_failures.valid = { reason = "needs two", bidders = 1 }
        [targets.first-price]
        expected_failures.truthful = "by design"
        """,
    )
    done = check("--fail-fast")
    assert done.status == 0
    assert by_target(done)["second-price-lone-bidder", "truthful"]["verdict"] == "passed"
    assert "a new fault in it would not show" in done.err


@pytest.mark.parametrize(("fault", "status"), [("len(asks) == 1", 0), ("len(asks) < 3", 1)])
def test_with_two_sides_a_lone_seller_is_a_lone_bidder(check, write, fault, status):
    write(
        "a.py",
        f"""
        from spacheck.domains.scalar.mechanisms.textbook import mcafee
        def clear(bids, asks):
            assert not ({fault} and len(bids) > 1)
            return mcafee(bids, asks)
        """,
    )
    write("spacheck.toml", LONE.replace("truthful", "valid"))
    assert check().status == status


def test_an_audit_ends_with_a_gate_that_passes_today_and_fails_later(spacheck, auction, write):
    auction()
    declared = ("--set", "supply=1", "--set", "bidders=2..", "--set", "context.reserve=0..3")
    done = spacheck("audit", "a.py:clear", *declared, "--calls", 800, "--no-solver")
    advice = done.out[done.out.index("[targets.clear]") :]
    assert '"first-come"' in advice and "pro-rata" not in advice
    write("spacheck.toml", advice)
    assert spacheck("check", "--calls", 800, "--no-solver").status == 0
    auction("True")
    assert spacheck("check", "--calls", 800, "--no-solver", "--fail-fast").status == 1


def test_claims_may_go_by_their_names_in_the_literature(spacheck, auction, write):
    auction("True")
    gate = 'target = "a.py:clear"\nclaims = ["Strategy-proof", "individually rational", "IR"]'
    write("spacheck.toml", f'[targets.a]\n{gate}\nexpected_failures.DSIC = "first price"')
    done = spacheck("check", "--calls", 300, "--no-solver", "--json", "-")
    results = json.loads(done.out)["results"]
    assert [result["property"] for result in results] == ["valid", "truthful", "rational"]
    assert done.status == 0
