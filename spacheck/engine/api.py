"""The library: each command as a function. The command line calls these too."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

from spacheck.core.fields import Field
from spacheck.core.files import read_json
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.outcome import Outcome, read_stored_outcome
from spacheck.core.parsing import merge
from spacheck.core.reading import load_market, market_from_json
from spacheck.core.result import Report
from spacheck.core.saved import Saved, load_saved
from spacheck.engine.auditing import audit_target
from spacheck.engine.budget import Budget
from spacheck.engine.campaigns.searching import search_campaign
from spacheck.engine.checking import OnProgress
from spacheck.engine.clearing import Cleared, ClearJob, Engine, VerifyJob, verify_alone
from spacheck.engine.proving import prove_target
from spacheck.engine.replay_job import Replayed, ReplayJob
from spacheck.engine.specs import TargetLike, spec_of
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.proof.goal import Subject
from spacheck.properties.agrees import Comparison

PathLike: TypeAlias = str | os.PathLike[str]
MarketLike: TypeAlias = Market | Mapping[str, Any] | PathLike


def as_market(market: MarketLike) -> Market:
    if isinstance(market, SpectrumMarket | PlainMarket):
        return market
    return (
        market_from_json(dict(market)) if isinstance(market, Mapping) else load_market(Path(market))
    )


def as_comparison(options: Mapping[str, Any], source: str) -> Comparison:
    fields = Field(dict(options), source).record([], ["compare", "ties"])
    choices = {"compare": ["channels", "quantities"], "ties": ["exact", "any"]}
    chosen: dict[str, Any] = {key: field.choice(choices[key]) for key, field in fields.items()}
    return Comparison(**chosen)


def raising(report: Report) -> Report:
    """In a program, what could not be done is an exception, as is Ctrl-C."""
    if report.interrupted:
        raise KeyboardInterrupt
    if report.errors:
        raise SpacheckError("\n".join(report.errors))
    return report


def check(
    target: TargetLike,
    *,
    on: MarketLike | None = None,
    seed: int = 0,
    calls: int | None = None,
    time: float | None = None,
    fail_fast: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: bool = True,
    save_to: PathLike | None = None,
    on_progress: OnProgress | None = None,
    **declarations: Any,
) -> Report:
    """Look for a counterexample to each claim. Any declaration, such as `claims`, may be given."""
    report = search_campaign(
        spec_of(target, declarations),
        Budget(seed, calls, time, fail_fast),
        on=None if on is None else as_market(on),
        solver=solver,
        save_to=None if save_to is None else Path(save_to),
        on_progress=on_progress,
        workers=workers,
        scheduler=scheduler,
    )
    return raising(report)


def diff(
    target: TargetLike,
    reference: TargetLike,
    *,
    compare: Literal["channels", "quantities"] = "channels",
    ties: Literal["exact", "any"] = "exact",
    on: MarketLike | None = None,
    seed: int = 0,
    calls: int | None = None,
    time: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    save_to: PathLike | None = None,
    **declarations: Any,
) -> Report:
    """Look for a market on which two implementations differ."""
    report = search_campaign(
        spec_of(target, declarations),
        Budget(seed, calls, time),
        on=None if on is None else as_market(on),
        reference=spec_of(reference, declarations),
        comparison=as_comparison({"compare": compare, "ties": ties}, "diff"),
        workers=workers,
        scheduler=scheduler,
        save_to=None if save_to is None else Path(save_to),
    )
    return raising(report)


def prove(
    target: TargetLike,
    *,
    bidders: int | Literal["any"],
    channels: int = 2,
    subject: Subject | None = None,
    topologies: int | None = None,
    seed: int = 0,
    time: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    smtlib: PathLike | None = None,
    save_to: PathLike | None = None,
    **declarations: Any,
) -> Report:
    """Prove each claim for every market up to that size, or find a counterexample."""
    if subject is not None:
        Field(subject, "prove", "subject").choice(["code", "model"])
    report = prove_target(
        spec_of(target, declarations),
        None if bidders == "any" else bidders,
        channels,
        subject=subject,
        topologies=topologies,
        seed=seed,
        seconds=time,
        workers=workers,
        scheduler=scheduler,
        export=None if smtlib is None else Path(smtlib),
        save_to=None if save_to is None else Path(save_to),
    )
    return raising(report)


def audit(
    target: TargetLike,
    *,
    seed: int = 0,
    calls: int | None = None,
    time: float | None = None,
    solver: bool = True,
    save_to: PathLike | None = None,
    **declarations: Any,
) -> Report:
    """Judge every property that applies. Only those claimed count towards `ok`."""
    folder = None if save_to is None else Path(save_to)
    spec, budget = spec_of(target, declarations), Budget(seed, calls, time)
    return raising(audit_target(spec, budget, solver=solver, save_to=folder))


def replay_file(path: PathLike, target: TargetLike | None, settings: Mapping[str, Any]) -> Report:
    return replay_saved(load_saved(Path(path)), target, settings)


def replay_saved(stored: Saved, target: TargetLike | None, settings: Mapping[str, Any]) -> Report:
    origin = stored.origin
    settings = merge(origin.settings, settings)

    def as_saved(name: str) -> Any:
        spec = spec_of(name, settings)
        return replace(spec, directory=origin.directory, import_path=origin.import_path)

    job = ReplayJob(
        as_saved(origin.target) if target is None else spec_of(target, settings),
        (Replayed(stored.property, stored.case, stored.arithmetic == "exact", stored.file),),
        as_saved(origin.reference) if origin.reference else None,
        as_comparison(origin.comparison, f"{stored.file}: comparison"),
    )
    return run_job(job).report


def replay(*files: PathLike, target: TargetLike | None = None, **declarations: Any) -> Report:
    """Run saved counterexamples against today's code, or against another `target`."""
    if not files:
        raise SpacheckError("replay needs at least one file")
    return Report.joined(raising(replay_file(file, target, declarations)) for file in files)


def run(
    target: TargetLike,
    market: MarketLike,
    *,
    engine: Engine | None = None,
    seed: int = 0,
    **declarations: Any,
) -> Outcome:
    """Clear one market."""
    job = ClearJob(spec_of(target, declarations), as_market(market), "the market", engine, seed)
    report, cleared = run_job(job)
    for result in raising(report).results:
        assert result.counterexample is not None
        raise SpacheckError(result.counterexample.explanation)
    assert isinstance(cleared, Cleared)
    return cleared.outcome


def verify(
    market: MarketLike,
    outcome: Outcome | Mapping[str, Any] | PathLike,
    *,
    as_target: TargetLike | None = None,
    compare: Literal["channels", "quantities"] = "channels",
    ties: Literal["exact", "any"] = "exact",
    seed: int = 0,
    **declarations: Any,
) -> Report:
    """Judge a recorded outcome: feasible, no price above a bid, and equal to `as_target`'s."""
    market = as_market(market)
    if isinstance(outcome, Outcome | Mapping):
        field = Field(
            outcome.to_json() if isinstance(outcome, Outcome) else dict(outcome), "outcome"
        )
    else:
        field = Field(read_json(Path(outcome)), str(outcome))
    recorded = read_stored_outcome(field, market)
    comparison = as_comparison({"compare": compare, "ties": ties}, "verify")
    if as_target is None:
        return verify_alone(field.source, market, recorded, declarations)
    spec = spec_of(as_target, declarations)
    return raising(
        run_job(VerifyJob(spec, market, recorded, field.source, comparison, seed)).report
    )
