"""A pass says what it left out, in the terminal and in each report."""

import json
import re

from spacheck.core.result import Result
from spacheck.reporting.phrases import untried_lines

AUCTION = """
def clear(bids, size, reserve, fee=0):
    winner = bids.index(max(bids))
    price = sorted([0, *bids])[-2]
    if reserve < 0:
        price = 0
    won = [int(i == winner) for i in range(len(bids))]
    return won, [price * x for x in won]
"""
DECLARED = ("--set", "attributes.size=1..3", "--set", "context.reserve=4")


def test_every_report_has_the_line(cli, write, tmp_path):
    write("a.py", AUCTION)
    files = [
        word
        for name in ("json", "junit", "sarif", "markdown", "html")
        for word in (f"--{name}", name)
    ]
    done = cli("check", "a.py:clear", *DECLARED, "--calls", 600, "--no-solver", *files)
    _, line = " ".join(done.out.split()).split("Not tried: ")
    untried = json.loads((tmp_path / "json").read_text())["results"][-1]["untried"]
    wanted = {
        *("lies about size", "reserve other than 4", "fee other than 0"),
        *("line 6 of a.py, which never ran", "the solver (it was turned off)"),
    }
    assert wanted < set(untried) and all(phrase in line for phrase in untried)
    assert any(re.fullmatch(r"more than [\d,]+ bidders", phrase) for phrase in untried)
    for name in ("junit", "sarif", "markdown", "html"):
        assert (
            "Not tried: " in (text := (tmp_path / name).read_text()) and "lies about size" in text
        )


def test_a_lie_that_another_claim_tries_is_not_listed(cli):
    words = ("check", "spa-s", "--calls", 600, "--no-solver", "--json", "-", "--claims")
    assert "lies about demand" in cli(*words, "truthful").results["truthful"]["untried"]
    untried = cli(*words, "truthful,demand-truthful").results["truthful"]["untried"]
    assert [phrase for phrase in untried if "lies" in phrase] == [
        "lies about threshold, power or receivers"
    ]


def test_a_proof_says_it_too(cli, write):
    write("a.py", AUCTION)
    done = cli("prove", "a.py:clear", *DECLARED, "--bidders", 2, "--json", "-")
    assert {"lies about size", "more than 2 bidders"} < set(done.results["truthful"]["untried"])
    assert "Not tried: " in done.err


def test_a_solver_that_dies_is_told(cli, write):
    dies = "    if type(bids[0]) is not float or 'z3' in sys.modules:\n        os._exit(3)\n"
    write("a.py", "import os, sys\n" + AUCTION.replace("    winner =", dies + "    winner ="))
    done = cli("check", "a.py:clear", *DECLARED, "--calls", 3000, "--json", "-")
    assert any(phrase.startswith("the solver (") for phrase in done.results["truthful"]["untried"])


def test_the_line_gives_the_least_that_any_claim_was_tried_up_to():
    lists = [
        ("more than 4,097 bidders", "offers above 2e+19"),
        ("more than 12 bidders", "offers above 900"),
    ]
    results = [Result(target="t", property="p", verdict="passed", untried=each) for each in lists]
    assert list(untried_lines(results)) == ["Not tried: more than 12 bidders; offers above 900."]
