"""`prove` on a cluster, with one piece for each claim."""

from collections.abc import Callable
from dataclasses import replace

from spacheck.core.result import Report
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import Checkpoints
from spacheck.engine.campaigns.piece import Piece
from spacheck.engine.campaigns.pools import Venue
from spacheck.engine.job import Snapshot
from spacheck.engine.prove_job import ProveJob
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.properties.valid import Valid


def prove_on_cluster(
    job: ProveJob, venue: Venue, deadline: float, on_tick: Callable[[], None]
) -> Snapshot:
    """The snapshot that the job would give if it ran whole."""
    if job.goal.export:
        raise SpacheckError("--smtlib writes on this machine, so it cannot go with --scheduler")
    outline = run_job(replace(job, only=()), deadline).report
    if outline.errors or outline.interrupted or not outline.results:
        return Snapshot(replace(outline, results=()))
    results = {result.property: result for result in outline.results}
    claims = [name for name, result in results.items() if result.verdict != "skipped"]
    piece, goal = Piece.of(job), replace(job.goal, workers=1)
    campaign = Campaign(venue, Checkpoints(None, "", ()), deadline, on_tick=on_tick)
    # As with --claims, no claim is proved without `valid` beside it.
    campaign.run(piece.varied(name, goal=goal, only=(Valid.name, name)) for name in claims)
    parts = campaign.parts
    if campaign.error or any(p.report.errors and not p.report.results for p in parts.values()):
        return Snapshot(Report(errors=campaign.errors))
    for number, part in parts.items():
        results |= {r.property: r for r in part.report.results if r.property == claims[number]}
    leads = [lead for n, part in parts.items() for lead in part.state or () if lead[0] == claims[n]]
    report = Report(tuple(results.values()), campaign.errors, campaign.interrupted)
    return Snapshot(report, tuple(leads))
