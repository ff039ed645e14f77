"""A proof that is cut short goes on from what it has finished, and never from a stale part."""

import logging
from dataclasses import replace

import pytest

from spacheck.engine.budget import Workers
from spacheck.engine.road import execute
from spacheck.engine.run import ProofBound, Run
from spacheck.engine.specs import spec_of
from spacheck.proof.code import prove_code, sizes
from spacheck.proof.goal import Goal
from spacheck.proof.journal import Journal
from spacheck.properties.registry import claimed_properties
from spacheck.targets.loading import load_target

# Only the prover's forks import `prices`, which lies outside the working folder.
LATE_IMPORT = """
    def auction(bids):
        import prices

        won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
        return won, [prices.of(sorted([0, *bids])) * quantity for quantity in won]
"""


def test_it_resumes_unless_what_it_rests_on_has_changed(
    project, write, tmp_path_factory, monkeypatch, caplog
):
    prices = tmp_path_factory.mktemp("elsewhere") / "prices.py"
    prices.write_text("def of(bids): return bids[-2]\n")
    monkeypatch.setenv("PYTHONPATH", str(prices.parent), prepend=":")
    write("mine.py", LATE_IMPORT)
    run = Run(spec=spec_of("mine.py:auction", {}), task="prove", proof=ProofBound(200))

    def until(stage, **changes):
        stages = []

        def watch(progress):
            stages.append(progress.stage)
            if stage(progress.stage):
                raise KeyboardInterrupt

        caplog.clear()
        with caplog.at_level(logging.WARNING, "spacheck"):
            return execute(replace(run, **changes), on_progress=watch), stages[-1]

    def size_in(stage):
        return int(stage.split()[2]) if stage.startswith("proving for") else 0

    report, stage = until(lambda stage: size_in(stage) >= 3)
    proved = report["truthful"].scope["bidders"]
    assert stage == f"proving for {proved + 1} bidders, proved up to {proved} bidders"
    assert report["truthful"].verdict == "unknown" and not caplog.text

    _, stage = until(size_in, workers=Workers(1))
    assert f"has finished up to {proved} bidders" in caplog.text and size_in(stage) > proved

    prices.write_text("def of(bids): return bids[-1]\n")
    until(size_in)
    assert not caplog.text


@pytest.fixture
def proving(project, monkeypatch):
    """In batches of one family. It gives the statuses, and the batches that were run."""
    monkeypatch.setattr(sizes, "_PATHS_IN_A_BATCH", 1)
    in_order = sizes.in_order

    def prove(journal, source):
        (file := project / "fees.py").write_text(source)
        target = load_target(spec_of(f"{file}:auction", {"context": {"fee": {"one_of": [0, 1]}}}))
        claims = [each for each in claimed_properties(target.declarations) if each.name == "valid"]
        ran = []

        def noted(jobs, *rest):
            return in_order((ran.append(job) or job for job in jobs), *rest)

        monkeypatch.setattr(sizes, "in_order", noted)
        goal = Goal(properties=tuple(claims), bidders=1, journal=journal)
        return list(prove_code(target, goal))[-1]["valid"], ran

    return prove


def test_only_a_batch_that_was_clear_is_left_out(proving):
    journal, source = Journal(), "def auction(bids, fee): return [1], [1 / (1 - fee)]\n"
    first, _ = proving(journal, source)
    again, ran = proving(journal, source)
    assert first.leads and again.leads and not again.complete
    assert [family.keywords["context"] for job in ran for family in job.families] == [{"fee": 1}]
