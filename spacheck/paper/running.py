"""Runs a study as a campaign."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from spacheck.engine.budget import Budget, Workers
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import DEFAULT_FOLDER, Checkpoints
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.scenarios import Scenario
from spacheck.engine.specs import PathLike, TargetLike
from spacheck.errors import SpacheckError, not_installed
from spacheck.paper.jobs import BUILT_IN, SPA, Batch, BuiltInJob, Measurements, Samples, TargetJob
from spacheck.paper.lineup import Lineup, lineup_of
from spacheck.paper.markets import Floats
from spacheck.paper.parameters import Design, Setting, design_of
from spacheck.paper.result import Study
from spacheck.paper.sensitivity import as_spa_sees, readings, runs_for_readings
from spacheck.paper.survey import Survey, SurveyJob
from spacheck.reporting.spreadsheet import visible
from spacheck.targets.target import TargetSpec

DEFAULT_RUNS = 1000
MOST_RUNS = 100_000
# A piece then takes some ten seconds, of which starting its process is a small part.
_RUNS_IN_A_PIECE = 25
_FEWEST_PIECES = 4

_log = logging.getLogger("spacheck")
_Piece = PortableJob[Measurements]


def require(module: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise not_installed(purpose, module)


def run_study(
    *targets: TargetLike,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    sensitivity: bool = True,
    labels: Mapping[Any, str] | None = None,
    only: bool = False,
    against: TargetLike | None = None,
    compiled: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoints: PathLike | None = DEFAULT_FOLDER,
    on_progress: Callable[[float], None] = lambda share_done: None,
    on_result: Callable[[Study], None] = lambda result: None,
    **declarations: Any,
) -> Study:
    """The paper's experiments, with your own `targets` beside its six, or `only` those.

    The checkpoints stay until `on_result` has returned, so a failure to save loses nothing.
    """
    if type(runs) is not int or not 1 <= runs <= MOST_RUNS:
        raise SpacheckError(f"runs must be a whole number from 1 to {MOST_RUNS:,}, not {runs!r}")
    design = design_of(parameters or {})
    where, seed = Workers(workers, scheduler), Budget(seed).seed
    lineup = lineup_of(targets, declarations, labels or {}, only, against)
    specs = list(lineup.own.values())
    if scheduler is None:
        require("numba", "the study")
    others = readings(design) if sensitivity and lineup.built_in == BUILT_IN else {}
    surveys = _surveys(lineup, design, seed, compiled, where)
    # The user's come first, so that a fault in one is told at once.
    pieces: list[_Piece] = []
    for label, spec in lineup.own.items():
        job = TargetJob(Scenario(spec), seed, label, surveys[label].partial)
        pieces += _target_pieces(job, design, runs)
    if lineup.built_in:
        pieces += _built_in_pieces(lineup.built_in, design, others, runs, seed)
    home = None if checkpoints is None else Path(checkpoints)
    name = " ".join(piece.key for piece in pieces)
    campaign: Campaign[Measurements] = Campaign(where, Checkpoints(home, name, specs))
    batches = [batch for piece in pieces for batch in piece.changes["batches"]]
    markets = sum(len(batch.runs) for batch in batches)
    campaign.run(
        pieces, lambda: on_progress(sum(p.calls for p in campaign.pieces.values()) / markets)
    )
    _require_finished(campaign)
    measured = [each for piece in campaign.pieces.values() for each in piece.product or ()]
    samples = _joined(batches, measured, design.base)
    result = Study(design, runs, seed, tuple(lineup.own), others, samples, lineup, surveys)
    on_result(result)
    campaign.complete()
    return result


def _require_finished(campaign: Campaign[Any]) -> None:
    if campaign.interrupted:
        raise KeyboardInterrupt
    if campaign.errors:
        raise SpacheckError(campaign.errors[0])


def _surveys(
    lineup: Lineup, design: Design, seed: int, compiled: bool, where: Workers
) -> dict[str, Survey]:
    if not lineup.own:
        return {}
    points, specs = tuple(design.points), list(lineup.own.values())
    campaign: Campaign[Survey] = Campaign(where, Checkpoints(None, "", specs))
    campaign.run(PortableJob.of(SurveyJob(Scenario(s), seed, points, compiled)) for s in specs)
    _require_finished(campaign)
    found = filter(None, (piece.product for piece in campaign.pieces.values()))
    surveys = dict(zip(lineup.own, found, strict=True))
    for label, survey in surveys.items():
        if compiled and survey.partial is None:  # Said now, as the study may take days this way.
            _log.warning(visible(f"spacheck: {label} runs on {survey.how}"))
    return surveys


def _share(runs: int, number: int, pieces: int) -> range:
    return range(runs * number // pieces, runs * (number + 1) // pieces)


def _with_batches(piece: _Piece, batches: Sequence[Batch]) -> _Piece:
    return piece.varied(repr(batches), batches=tuple(batches))


def _target_pieces(job: TargetJob, design: Design, runs: int) -> Iterator[_Piece]:
    """Plain Python is slow at this scale, so a piece has one point only. The small go first."""
    piece, points = PortableJob.of(job), sorted(design.points, key=lambda point: point.bidders)
    if job.partial is not None:
        yield from _split(piece, [Batch(at, range(runs), at == design.base) for at in points], runs)
        return
    count = math.ceil(runs / _RUNS_IN_A_PIECE)
    for number in range(count):
        for setting in points:
            yield _with_batches(piece, [Batch(setting, _share(runs, number, count))])


def _built_in_pieces(
    built_in: tuple[str, ...], design: Design, others: Mapping[str, Design], runs: int, seed: int
) -> Iterator[_Piece]:
    at_base, elsewhere = runs_for_readings(runs)
    wanted = dict.fromkeys(design.points, runs)
    for other in others.values():
        wanted |= dict.fromkeys(other.points, elsewhere) | {other.base: at_base}
    scenario = Scenario(TargetSpec("the study", directory=str(Path.cwd())))
    piece = PortableJob.of(BuiltInJob(scenario, seed))
    baselines = tuple(name for name in BUILT_IN if name not in SPA)
    names = {s: built_in if as_spa_sees(s, design.base) == s else baselines for s in wanted}
    whole = [Batch(s, range(count), s == design.base, names[s]) for s, count in wanted.items()]
    return _split(piece, whole, runs)


def _split(piece: _Piece, whole: Sequence[Batch], runs: int) -> Iterator[_Piece]:
    """For compiled work: each piece has a share of the runs at every point."""
    count = max(min(runs, _FEWEST_PIECES), math.ceil(runs / _RUNS_IN_A_PIECE))
    for number in range(count):
        batches = [each._replace(runs=_share(len(each.runs), number, count)) for each in whole]
        yield _with_batches(piece, [batch for batch in batches if batch.runs])


def _joined(batches: Sequence[Batch], measured: Measurements, base: Setting) -> Samples:
    blocks: defaultdict[tuple[Setting, str], list[Floats]] = defaultdict(list)
    for batch, by_name in zip(batches, measured, strict=True):
        for name, block in by_name.items():
            blocks[batch.setting, name].append(np.array(block))
    samples = {key: np.concatenate(each) for key, each in blocks.items()}
    for setting, runs in {setting: len(rows) for (setting, _), rows in samples.items()}.items():
        if (same := as_spa_sees(setting, base)) != setting:
            samples |= {(setting, name): samples[same, name][:runs] for name in SPA}
    return samples
