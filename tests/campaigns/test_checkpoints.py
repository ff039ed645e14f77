"""When a finished piece may be used again."""

import json
import pickle
import sys
from dataclasses import fields
from types import SimpleNamespace

import pytest

from spacheck.core.evidence import Claim, Coverage, Doubt, DoubtKind, Searched, Violation
from spacheck.core.result import Report
from spacheck.core.result_json import report_to_json
from spacheck.engine.budget import Workers
from spacheck.engine.campaigns import surroundings
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import DEFAULT_FOLDER, Checkpoints, from_data, to_data
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.campaigns.searching import merged
from spacheck.engine.decide import decide
from spacheck.engine.inputs import Inputs
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.run import Run
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import spec_of
from spacheck.search.state import Plan

PROGRAM = f"exec:{sys.executable} mine.py"


@pytest.fixture(autouse=True)
def steady_source(monkeypatch):
    monkeypatch.setattr(surroundings, "own_source", lambda: "one")


def piece_of(target="mine.py:auction", seed=0, **settings):
    return PortableJob.of(SearchJob(Scenario(spec_of(target, settings)), Plan(seed, 20)))


def checkpoints(piece):
    return Checkpoints(DEFAULT_FOLDER, "test", piece.specs)


def stored(target="mine.py:auction", complete=True):
    piece = piece_of(target)
    checkpoints(piece).save(piece, Snapshot(product=1, inputs=Inputs({}, complete)))
    assert checkpoints(piece).load(piece).product == 1
    return piece


def test_modules_and_data_that_a_call_reads_count(project, write):
    write("helper.py", "def price(bids):\n    import late\n    return bids[-2] + late.fee()\n")
    write(
        "late.py", "def fee():\n    open('log', 'a').write('.')\n    return int(open('fee').read())"
    )
    write("fee", "0")
    piece = piece_of()
    campaign = Campaign(Workers(1), checkpoints(piece))
    campaign.run([piece])
    write("log", "other")
    assert checkpoints(piece).load(piece).inputs.complete
    for name in ("mine.py", "helper.py", "late.py", "fee"):
        text = (project / name).read_text()
        write(name, text + "\n")
        assert checkpoints(piece).load(piece) is None, name
        write(name, text)
    assert checkpoints(piece).load(piece).finished


def test_the_job_counts(project):
    piece = stored()
    for other in (piece_of(seed=1), piece_of(rounding=1), piece.varied("second")):
        assert checkpoints(other).load(other) is None


def test_the_surroundings_count(project, write, monkeypatch):
    piece = stored()
    monkeypatch.setenv("SSH_TTY", "/dev/pts/9")
    assert checkpoints(piece).load(piece)
    for change in (
        lambda: monkeypatch.setenv("FEE", "1"),
        lambda: write("statistics.py", ""),
        lambda: monkeypatch.setattr(surroundings, "own_source", lambda: "two"),
    ):
        change()
        assert checkpoints(piece).load(piece) is None
        stored()


def test_any_file_near_a_program_counts(project, write):
    write("lib/rules.json", "1")
    piece = stored(PROGRAM, complete=False)
    write("results.json", "{}")
    assert checkpoints(piece).load(piece)
    for name in ("lib/rules.json", "lib/new.js"):
        write(name, "22")
        # A later piece renews the list of files. The earlier one must not profit by that.
        later = piece.varied("later")
        checkpoints(piece).save(later, Snapshot(product=2, inputs=Inputs({}, False)))
        assert checkpoints(piece).load(later) and checkpoints(piece).load(piece) is None
        stored(PROGRAM, complete=False)


def test_a_damaged_file_is_run_again(project):
    piece = stored()
    (file,) = project.glob(f".spacheck/campaigns/*/{piece.key}.json")
    content = file.read_bytes()
    other_number = content.replace(b'"product": 1', b'"product": 2')
    newer = content.replace(b'"format": 1', b'"format": 2')
    for damaged in (b"", content[:-1], other_number, newer, pickle.dumps(Snapshot())):
        file.write_bytes(damaged)
        assert checkpoints(piece).load(piece) is None


def test_a_folder_that_cannot_be_written_only_warns(project, write, caplog):
    write(".spacheck", "a file")
    piece = piece_of()
    checkpoints(piece).save(piece, Snapshot(product=1, inputs=Inputs({})))
    assert "cannot be resumed" in caplog.text


@pytest.mark.parametrize(
    ("target", "claim"),
    [
        ("spa-s-next-price", "truthful"),
        ("spa-m", "false-name-proof"),
        ("spa-s", "efficient"),
        ("mcafee-no-trade", "valid"),
        ("single-minded-greedy-blocked-rival", "truthful"),
    ],
)
def test_evidence_comes_back_from_json_to_the_last_digit(target, claim):
    job = SearchJob(Scenario(spec_of(target, {"claims": claim})), Plan(0, 20_000, fail_fast=True))
    evidence = job.run(Host()).evidence
    read = from_data(json.loads(json.dumps(to_data(evidence), allow_nan=False)))
    assert any(isinstance(fact, Violation) for fact in read) and read == evidence
    reports = [Report(decide(Run(spec=job.scenario.spec), each)) for each in (evidence, read)]
    assert report_to_json(reports[0]) == report_to_json(reports[1])


def test_a_checkpoint_can_name_no_other_type():
    with pytest.raises(KeyError):
        from_data({"Popen": {"args": "true"}})


def searched(name="a", **values):
    values = {"coverage": Coverage(), "calls": 100, "ended_by": "calls"} | values
    return Searched(Claim(name), **values)


def test_merging():
    doubt = Doubt(Claim("b"), DoubtKind.UNREPRODUCED)
    second, third = (SimpleNamespace(is_slight=False, name=name) for name in ("second", "third"))
    whole, violation, kept = merged(
        [
            [searched(coverage=Coverage(markets=2, most_bidders=5))],
            [Violation(Claim("a"), second, 70), doubt, searched(ended_by="time")],
            [Violation(Claim("a"), third, 1), searched(coverage=Coverage(3, most_bidders=4))],
        ]
    )
    assert (violation.example, violation.calls, kept) == (second, 170, doubt)
    assert (whole.calls, whole.coverage.markets, whole.coverage.most_bidders) == (300, 5, 5)
    assert whole.ended_by == "time"
    endings = [[searched(ended_by=ending)] for ending in ("calls", None, "found")]
    assert merged(endings)[0].ended_by is None


def test_merging_knows_every_field_of_a_search():
    """A new one needs a rule in `merged`, or later pieces would have no say in it."""
    added_up = {"coverage", "calls", "spent", "ended_by", "excused", "slow_from", "incident"}
    added_up |= {"reached"}
    alike = {"claim", "source", "seed", "range", "limits", "caveats", "no_solver"}
    of_the_market = {"market_bidders", "market_notes", "own_markets"}
    assert {each.name for each in fields(Searched)} == added_up | alike | of_the_market
