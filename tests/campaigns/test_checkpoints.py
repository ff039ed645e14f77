"""When a finished piece may be used again."""

import sys
from dataclasses import fields

import pytest

from spacheck.core.evidence import Coverage
from spacheck.core.result import Report
from spacheck.engine.campaigns import surroundings
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import DEFAULT_FOLDER, Checkpoints
from spacheck.engine.campaigns.inputs import Inputs
from spacheck.engine.campaigns.merging import merged
from spacheck.engine.campaigns.piece import Part, Piece
from spacheck.engine.campaigns.pools import Venue
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import spec_of
from spacheck.search.coverage import SizeGuard
from spacheck.search.state import Finding, Plan, SearchState

PROGRAM = f"exec:{sys.executable} mine.py"


@pytest.fixture(autouse=True)
def steady_source(monkeypatch):
    monkeypatch.setattr(surroundings, "own_source", lambda: "one")


def piece_of(target="mine.py:auction", seed=0, **settings):
    return Piece.of(SearchJob(spec_of(target, settings), Plan(seed, 20)))


def checkpoints(piece):
    return Checkpoints(DEFAULT_FOLDER, "test", piece.targets)


def stored(target="mine.py:auction", complete=True):
    piece = piece_of(target)
    checkpoints(piece).save(piece, Part(Report(), 1, Inputs({}, complete), True, None, 0))
    assert checkpoints(piece).load(piece).state == 1
    return piece


def test_modules_and_data_that_a_call_reads_count(project, write):
    write("helper.py", "def price(bids):\n    import late\n    return bids[-2] + late.fee()\n")
    write(
        "late.py", "def fee():\n    open('log', 'a').write('.')\n    return int(open('fee').read())"
    )
    write("fee", "0")
    piece = piece_of()
    campaign = Campaign(Venue(1), checkpoints(piece))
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
        checkpoints(piece).save(later, Part(Report(), 2, Inputs({}, False), True, None, 0))
        assert checkpoints(piece).load(later) and checkpoints(piece).load(piece) is None
        stored(PROGRAM, complete=False)


def test_a_damaged_file_is_run_again(project):
    piece = stored()
    (file,) = project.glob(f".spacheck/campaigns/*/{piece.key}")
    content = file.read_bytes()
    for damaged in (b"", content[:-1], content.replace(b"K\x01", b"K\x02")):
        file.write_bytes(damaged)
        assert checkpoints(piece).load(piece) is None


def test_a_folder_that_cannot_be_written_only_warns(project, write, caplog):
    write(".spacheck", "a file")
    piece = piece_of()
    checkpoints(piece).save(piece, Part(Report(), 1, Inputs({}), True, None, 0))
    assert "cannot be resumed" in caplog.text


def state(**values):
    return SearchState(SizeGuard(1), **{"calls": 100, "ended_by": "calls"} | values)


def test_merging():
    whole = merged(
        [
            state(coverage=Coverage(markets=2, most_bidders=5)),
            state(findings={"a": Finding("second", 70)}, doubts={"b": "why"}, ended_by="time"),
            state(
                findings={"a": Finding("third", 1)}, coverage=Coverage(markets=3, most_bidders=4)
            ),
        ]
    )
    assert (whole.findings["a"].example, whole.findings["a"].calls) == ("second", 170)
    assert (whole.calls, whole.coverage.markets, whole.coverage.most_bidders) == (300, 5, 5)
    assert (whole.doubts, whole.ended_by) == ({"b": "why"}, "time")
    assert merged([state(), state(ended_by=None), state(ended_by="found")]).ended_by is None


def test_merging_knows_every_field_of_a_state():
    """A new one needs a rule in `merged`, or later pieces would have no say in it."""
    assert {each.name for each in fields(SearchState)} == {
        *("guard", "position", "calls", "spent", "coverage", "findings", "doubts"),
        *("unrepeatable", "excused", "reads_geometry", "ended_by"),
    }
