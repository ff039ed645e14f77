"""A new kind of market is one file: `room.py`, put into a copy of the package."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import spacheck

AUCTIONS = """
def greedy(requests, order, clash):
    chosen = []
    for i in order:
        if not any(clash(requests[i], requests[j]) for j in chosen):
            chosen.append(i)
    return chosen

def overlap(a, b):
    return max(a[1], b[1]) < min(a[2], b[2])

def clear(requests, clash):
    order = sorted(range(len(requests)), key=lambda i: -requests[i][0])
    won, paid = [0] * len(order), [0] * len(order)
    for i in greedy(requests, order, clash):
        rivals = greedy(requests, [j for j in order if j != i], clash)
        won[i] = 1
        paid[i] = next((requests[j][0] for j in rivals if clash(requests[i], requests[j])), 0)
    return won, paid

def correct(requests):
    return clear(requests, overlap)

def double_booking(requests):
    return clear(requests, lambda a, b: a[1] == b[1])

def any_rival(requests):
    won, _ = correct(requests)
    lost = [r for r, w in zip(requests, won) if not w]
    return won, [
        w * max([x[0] for x in lost if overlap(r, x) and x[0] <= r[0]], default=0)
        for r, w in zip(requests, won)
    ]
"""
REQUESTS = [(5, 9, 11), (3, 10, 12), (2, 11, 13)]
MARKET = {
    "format": 1,
    "kind": "room",
    "requests": [dict(zip(("bid", "start", "end"), request)) for request in REQUESTS],
}


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    shutil.copytree(Path(spacheck.__file__).parent, folder / "spacheck")
    shutil.copy(Path(__file__).with_name("room.py"), folder / "spacheck" / "domains")
    return folder


@pytest.fixture
def toy(cli, write, extended):
    write("rooms.py", AUCTIONS)
    write("day.json", MARKET)
    return lambda *words: cli(*words, env={"PYTHONPATH": str(extended)})


def test_a_correct_auction_passes(toy):
    done = toy("check", "rooms.py:correct", "--calls", 1500, "--json", "-")
    assert done.status == 0
    assert done.verdicts == dict.fromkeys(["valid", "feasible", "rational", "truthful"], "passed")


def test_a_lie_is_found_and_shrunk(toy):
    done = toy("check", "rooms.py:any_rival", "--calls", 3000, "--json", "-")
    example = done.results["truthful"]["counterexample"]
    assert done.status == 1
    assert len(example["market"]["requests"]) == 3
    assert {request["bid"] for request in example["market"]["requests"]} <= set(range(10))


def test_its_own_terms_shrink_and_every_report_tells_of_them(toy, write, tmp_path):
    formats = ("json", "junit", "sarif", "markdown", "html")
    options = [word for name in formats for word in (f"--{name}", name)]
    done = toy("check", "rooms.py:double_booking", "--calls", 3000, *options)
    reports = {name: (tmp_path / name).read_text() for name in formats}
    (example,) = filter(None, (r["counterexample"] for r in json.loads(reports["json"])["results"]))
    requests = example["market"]["requests"]
    assert done.status == 1
    assert len(requests) == 2
    assert min(request["start"] for request in requests) == 0  # None is generated before 8.

    for text in (done.out, *reports.values()):
        assert "The room goes to buyer 0 and buyer 1 at once." in text
    for text in (done.out, reports["junit"], reports["markdown"], reports["html"]):
        assert "{start} to {end}".format(**requests[0]) in text
    assert ElementTree.fromstring(reports["junit"]).get("failures") == "1"
    assert json.loads(reports["sarif"])["runs"][0]["results"][0]["ruleId"] == "violated/feasible"
    assert "<svg" in reports["html"]

    assert toy("replay", example["file"]).status == 1
    write("rooms.py", f"{AUCTIONS}\ndouble_booking = correct\n")
    assert toy("replay", example["file"]).status == 0


def test_one_market_is_run(toy):
    outcome = toy("run", "rooms.py:correct", "day.json", "--json", "-").json
    assert (outcome["quantities"], outcome["payments"]) == ([1, 0, 1], [3, 0, 0])
    assert "9 to 11" in toy("run", "rooms.py:correct", "day.json").out
    assert "has a room market, but spa-s takes" in toy("run", "spa-s", "day.json").err


def test_the_other_commands_take_it_too(toy, write):
    write("outcome.json", {"quantities": [1, 1, 0], "payments": [0, 0, 0]})
    assert toy("verify", "day.json", "outcome.json").status == 1
    assert toy("diff", "rooms.py:any_rival", "rooms.py:correct", "--calls", 1000).status == 1
    assert toy("check", "rooms.py:double_booking", "--on", "day.json", "--calls", 500).status == 1
    audit = toy("audit", "rooms.py:correct", "--calls", 3000, "--json", "-").verdicts
    assert (audit["collusion-proof"], audit["efficient"]) == ("violated", "skipped")
    assert toy("prove", "rooms.py:correct", "--bidders", 2).status == 3
