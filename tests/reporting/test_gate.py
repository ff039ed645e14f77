"""Every format must agree with the exit status."""

from itertools import product
from typing import get_args

import pytest
from junitparser import Error, Failure, Skipped

from spacheck.core.result import Report, Verdict
from spacheck.reporting.formats import render
from tests.reporting.samples import read_html, read_junit, read_sarif, result, styled, text_of


@pytest.mark.parametrize(
    ("verdict", "expected", "named"),
    [*product(get_args(Verdict), ("holds", "fails", "any"), [True]), ("skipped", "holds", False)],
)
def test_only_a_pass_that_passes_the_gate_looks_green(verdict, expected, named):
    report = Report((result(verdict, expected=expected, named=named),))
    status = report.exit_status
    green = status == 0 and verdict in ("passed", "proved")

    junit = read_junit(report)
    ((case,),) = junit
    marks = [] if green else [{0: Skipped, 1: Failure, 3: Error}[status]]
    assert list(map(type, case.result)) == marks
    assert (junit.tests, junit.failures, junit.errors) == (1, status == 1, status == 3)

    levels = [alert["level"] for alert in read_sarif(report)["results"]]
    assert levels == (["error"] if status else ["note"] * (verdict == "violated"))

    assert ("✅" in render("markdown", report)) == green
    assert bool(styled(read_html(report), "good")) == green


@pytest.mark.parametrize(
    ("trouble", "words"),
    [({"errors": ("cannot load b.py",)}, "cannot load b.py"), ({"interrupted": True}, "Interrupt")],
)
def test_an_unfinished_run_is_no_pass(trouble, words):
    report = Report((result("passed"),), **trouble)

    junit = read_junit(report)
    assert (junit.tests, junit.errors) == (2, 1)

    run = read_sarif(report)
    assert run["invocations"][0]["executionSuccessful"] is False
    assert [words in alert["message"]["text"] for alert in run["results"]] == [True]

    markdown = render("markdown", report)
    assert words in markdown
    assert "✅" not in markdown.splitlines()[0]

    header = read_html(report).find(".//header")
    assert words in text_of(header)
    assert header.get("class") != "good"


def test_a_report_of_nothing_says_so():
    assert "Nothing was checked" in render("markdown", Report())
    assert not styled(read_html(Report()), "good")
    assert read_junit(Report()).tests == 0
    assert read_sarif(Report())["results"] == []


def test_a_failure_that_is_gone_is_not_called_a_violation():
    report = Report((result("proved", expected="fails"),))
    assert text_of(read_html(report).find(".//h1")) == "An expected failure no longer fails"
    assert read_sarif(report)["results"][0]["ruleId"] == "no-longer-fails/truthful"


def test_a_proof_keeps_its_bounds_and_a_pass_is_not_worded_as_one():
    for name in ("junit", "markdown", "html"):
        assert "up to 3 bidders" in render(name, Report((result("proved"),)))
        assert "no counterexample found" in render(name, Report((result("passed"),)))


def test_results_for_one_claim_are_kept_apart():
    report = Report((result("violated"), result("passed"), result("violated")))
    (suite,) = read_junit(report)
    assert [case.name for case in suite] == ["truthful", "truthful (2)", "truthful (3)"]
    first, second = (alert["partialFingerprints"] for alert in read_sarif(report)["results"])
    assert first != second
    page = read_html(report)
    links = [link.get("href") for link in page.iter("a")]
    assert links == [f"#{section.get('id')}" for section in styled(page, "example")]
    assert len(set(links)) == 2
