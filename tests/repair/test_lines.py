"""The likeliest lines, and what a diagnosis may not disturb. A wrong line ends in `# here`."""

import json
import math
import sys
from types import SimpleNamespace

import jsonschema
import pytest

from spacheck.engine.budget import Budget
from spacheck.engine.phases import diagnosis as phase
from spacheck.engine.road import execute
from spacheck.engine.run import ExpectedFailure, Run
from spacheck.engine.specs import spec_of
from spacheck.repair.diagnosis import faults
from spacheck.schemas import schema
from tests.searching import search, with_diagnoses

QUICK = ("--calls", 300, "--no-solver")
ADAPTER = """
    from house.clearing import House

    def auction(bids):
        winner, price = House(bids).close()
        won = [int(i == winner) for i in range(len(bids))]
        return won, [price * x for x in won]
"""
HOUSE = """
    class House:
        def __init__(self, bids):
            self.__book = sorted(enumerate(bids), key=lambda bid: -bid[1])

        def invoice(self, hammer):
            return hammer * 1.05  # here <b>é</b>

        def close(self):
            hammer = self.__book[1][1] if len(self.__book) > 1 else 0
            return self.__book[0][0], self.invoice(hammer)
"""
SECOND_PRICE = """
    def auction(bids):
        order = sorted(range(len(bids)), key=lambda i: -bids[i])
        spare = len(bids) > 1
        price = bids[order[1]] if spare else 0
        won = [int(i == order[0]) for i in range(len(bids))]
        return won, [price * x for x in won]
"""
OWN_BID = """
    import os, sys, time

    def auction(bids):
        {}
        won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
        return won, [bid * x for bid, x in zip(bids, won)]
"""


def marked(path):
    lines = path.read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if "# here" in line)


def test_every_format_leads_past_the_adapter(cli, write, tmp_path):
    write("adapter.py", ADAPTER)
    line = marked(write("house/clearing.py", HOUSE))
    formats = ("json", "sarif", "html", "markdown", "junit")
    files = [word for name in formats for word in (f"--{name}", name)]
    done = cli("check", "adapter.py:auction", "--claims", "truthful", *QUICK, *files)
    text = {name: (tmp_path / name).read_text() for name in formats} | {"terminal": done.out}

    data = json.loads(text["json"])
    jsonschema.validate(data, schema("results"))
    example = data["results"][1]["counterexample"]
    assert example["diagnosis"]["lines"][0] == f"house/clearing.py:{line}"
    for name in text:
        assert "The payment is at fault" in text[name], name
    for name in ("terminal", "html", "markdown", "junit"):
        assert "return hammer * 1.05" in text[name], name
    assert "<b>" not in text["html"]
    (alert,) = json.loads(text["sarif"])["runs"][0]["results"]
    place = alert["locations"][0]["physicalLocation"]
    assert place["artifactLocation"]["uri"] == "house/clearing.py"
    assert place["region"]["startLine"] == line

    assert "diagnosis" not in json.loads((tmp_path / example["file"]).read_text())
    (again,) = cli("replay", example["file"], "--json", "-").json["results"]
    assert again["counterexample"]["diagnosis"] == example["diagnosis"]


@pytest.mark.parametrize(
    ("claim", "right", "wrong"),
    [
        ("valid", "len(bids) > 1", "len(bids) > 0  # here"),  # It raises on the line below.
        (
            "feasible",
            "int(i == order[0]) for i in range(len(bids))]",
            "int(i >= order[0]) for i in range(len(bids))]  # here",
        ),
        ("agrees", "order[1]] if spare else 0", "order[-1]] if spare else 0  # here"),
    ],
)
def test_other_faults_get_their_lines(write, claim, right, wrong):
    path = write(f"wrong_{claim}.py", SECOND_PRICE.replace(right, wrong))
    target, options = f"{path}:auction", {"supply": 1, "claims": claim}
    if claim == "agrees":
        options = {"reference": f"{write('right.py', SECOND_PRICE)}:auction"}
    (result,) = with_diagnoses(search(target, first=True, **options), target, **options)
    found = result.counterexample.diagnosis
    assert (result.property, found.fault, found.lines[0].line) == (claim, None, marked(path))
    assert {line.file for line in found.lines} == {str(path)}


def test_a_program_gets_a_price_and_no_lines(cli, write):
    write(
        "program.py",
        """
        import json, sys
        for line in sys.stdin:
            bids = json.loads(line)["bids"]
            won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
            paid = [bid * x for bid, x in zip(bids, won)]
            print(json.dumps({"quantities": won, "payments": paid}), flush=True)
        """,
    )
    words = ("--kind", "bids", "--set", "bidders=[2, 2]", *QUICK, "--json", "-")
    example = cli("check", f"exec:{sys.executable} program.py", *words).results["truthful"]
    found = example["counterexample"]["diagnosis"]
    assert found["should_be"] == min(example["counterexample"]["market"]["bids"])
    assert found["lines"] == []


def checked(write, first_line, **options):
    path = write("mine.py", OWN_BID.format(first_line))
    spec = spec_of(f"{path}:auction", {"claims": "truthful", "timeout": 0.2})
    return execute(Run(spec=spec, budget=Budget(calls=200), solver=False, **options))


@pytest.mark.parametrize("mishap", ["os._exit(1)", "time.sleep(60)"])
def test_a_target_that_fails_under_diagnosis_keeps_its_verdict(write, mishap):
    in_diagnosis = "'spacheck.repair.diagnosis.faults' in sys.modules"
    report = checked(write, f"if {in_diagnosis}: {mishap}")
    assert (report.exit_status, report.errors) == (1, ())
    assert [result.verdict for result in report] == ["passed", "violated"]
    example = report["truthful"].counterexample
    assert example.explanation == "buyer 0 gains 1 by bidding 1 instead of its true value of 2."
    assert example.diagnosis is None or example.diagnosis.fault is None


def test_a_ranking_that_ran_out_of_time_says_so(write, monkeypatch):
    hurried = "Time ran out while the lines"
    path = write("mine.py", OWN_BID.format("pass"))
    target = f"{path}:auction"
    report = search(target, claims="truthful", first=True)

    def told():
        diagnosis = with_diagnoses(report, target)["truthful"].counterexample.diagnosis
        return " ".join(diagnosis.sentences)

    assert hurried not in told()
    monkeypatch.setattr(faults, "time", SimpleNamespace(monotonic=lambda: math.inf))
    assert hurried in told()


def test_edited_code_leaves_files_alone_even_if_they_are_open(write, tmp_path):
    """As it stands the target touches neither file, but several edits of its conditions would."""
    precious, log = write("precious.txt", "kept"), tmp_path / "log"
    path = write(
        "careful.py",
        f"""
        import os
        LOG = open({str(log)!r}, "a", 1)

        def auction(bids):
            if len(bids) < 0:
                os.remove({str(precious)!r})
            if len(bids) < 0:
                LOG.write("edited\\n")
            won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
            return won, [bid * x for bid, x in zip(bids, won)]  # here
        """,
    )
    target = f"{path}:auction"
    (result,) = with_diagnoses(search(target, first=True), target)
    assert result.counterexample.diagnosis.lines[0].line == marked(path)
    assert (precious.read_text(), log.read_text()) == ("kept", "")


def test_a_green_run_starts_no_diagnosis(write, monkeypatch):
    monkeypatch.setattr(phase, "run_job", lambda *_: pytest.fail("it started a worker"))
    report = checked(write, "", expected_failures={"truthful": ExpectedFailure("first price")})
    assert (report.exit_status, report["truthful"].verdict) == (0, "violated")


def test_no_diagnosis_starts_once_the_time_is_up(write, monkeypatch):
    monkeypatch.setattr(phase, "_FOR_THE_REPORT", 600)
    monkeypatch.setattr(phase, "run_job", lambda *_: pytest.fail("it started a worker"))
    spec = spec_of("first-price", {})
    report = execute(Run(spec=spec, budget=Budget(calls=200, time=500), solver=False))
    assert report["truthful"].counterexample.diagnosis is None
