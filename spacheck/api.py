"""The library: each command as a function. Each builds a `Run`, as the command line does."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from spacheck.core.fields import Field
from spacheck.core.logs import Entry, is_log, load_markets
from spacheck.core.market import Market
from spacheck.core.market_files import load_market, read_market, read_record
from spacheck.core.outcome import Outcome
from spacheck.core.result import Report
from spacheck.core.saved import load_saved
from spacheck.engine.budget import Budget, Workers, seed_of_a_call
from spacheck.engine.clearing import Cleared, Engine, clear
from spacheck.engine.fixing.mending import Mending, mend
from spacheck.engine.phases.replay import batched
from spacheck.engine.record import OnProgress
from spacheck.engine.road import execute, raising
from spacheck.engine.run import (
    AUDIT_BIDDERS,
    AUDIT_CHANNELS,
    Log,
    ProofBound,
    Reference,
    Run,
    read_comparison,
)
from spacheck.engine.specs import PathLike, TargetLike, by_name, spec_of
from spacheck.errors import SpacheckError
from spacheck.proof.goal import Subject
from spacheck.properties.agrees import Comparison
from spacheck.targets.target import TargetSpec

if TYPE_CHECKING:
    from spacheck.core.measures import Measures

MarketLike: TypeAlias = Market | Mapping[str, Any] | PathLike


def as_market(market: MarketLike) -> Market:
    if isinstance(market, Market):
        return market
    if isinstance(market, Mapping):
        return read_market(read_record(Field(dict(market), "market")).market)
    return load_market(Path(market))


def _log_at(place: object) -> Path | None:
    return Path(place) if isinstance(place, str | os.PathLike) and is_log(Path(place)) else None


def _own(on: MarketLike | None) -> Path | Market | None:
    return None if on is None else _log_at(on) or as_market(on)


def _path(place: PathLike | None) -> Path | None:
    return None if place is None else Path(place)


def _bound(bound: int | Literal["any"]) -> int | None:
    return None if bound == "any" else bound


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
    request = Run(
        spec=spec_of(target, declarations),
        budget=Budget(seed, calls, time, fail_fast),
        workers=Workers(workers, scheduler),
        solver=solver,
        save_to=_path(save_to),
    ).on(_own(on))
    return raising(execute(request, on_progress=on_progress))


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
    comparison = read_comparison(Field({"compare": compare, "ties": ties}, "diff"))
    request = Run(
        task="diff",
        spec=spec_of(target, declarations),
        references=(Reference(spec_of(reference, declarations), comparison),),
        budget=Budget(seed, calls, time),
        workers=Workers(workers, scheduler),
        save_to=_path(save_to),
    ).on(_own(on))
    return raising(execute(request))


def prove(
    target: TargetLike,
    *,
    bidders: int | Literal["any"],
    channels: int | Literal["any"] = 2,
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
    request = Run(
        task="prove",
        spec=spec_of(target, declarations),
        proof=ProofBound(
            _bound(bidders), _bound(channels), None, subject, topologies, _path(smtlib)
        ),
        budget=Budget(seed, time=time),
        workers=Workers(workers, scheduler),
        save_to=_path(save_to),
    )
    return raising(execute(request))


def audit(
    target: TargetLike,
    *,
    seed: int = 0,
    calls: int | None = None,
    time: float | None = None,
    solver: bool = True,
    prove_bidders: int | Literal["any"] = AUDIT_BIDDERS,
    prove_channels: int | Literal["any"] = AUDIT_CHANNELS,
    workers: int | None = None,
    scheduler: str | None = None,
    save_to: PathLike | None = None,
    **declarations: Any,
) -> Report:
    """Judge every property that applies. Only those claimed count towards `ok`.

    `prove_bidders` bounds the proofs. `bidders`, as everywhere, declares what the target takes.
    """
    request = Run(
        task="audit",
        spec=spec_of(target, declarations),
        proof=ProofBound(_bound(prove_bidders), _bound(prove_channels)),
        budget=Budget(seed, calls, time),
        workers=Workers(workers, scheduler),
        solver=solver,
        save_to=_path(save_to),
    )
    return raising(execute(request))


def fix(
    target: TargetLike,
    *,
    apply: bool = False,
    any_allocation: bool = False,
    edits: int | None = None,
    on: MarketLike | None = None,
    seed: int = 0,
    calls: int | None = None,
    time: float | None = None,
    solver: bool = True,
    **declarations: Any,
) -> Mending:
    """Look for a small edit that makes the claims hold. Only `apply` writes it."""
    request = Run(
        spec=by_name(spec_of(target, declarations)), budget=Budget(seed, calls, time), solver=solver
    ).on(_own(on))
    mending = mend(request, edits=edits, any_allocation=any_allocation)
    if apply:
        mending.apply()
    return mending


def measure(
    *targets: TargetLike | tuple[str, TargetLike],
    on: MarketLike | Sequence[MarketLike] | None = None,
    runs: int | None = None,
    seed: int = 0,
    calls: int | None = None,
    time: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoints: PathLike | None = None,
    on_progress: OnProgress | None = None,
    **declarations: Any,
) -> "Measures":
    """Revenue, welfare, efficiency, winners and regret. A target may be a (name, target) pair."""
    from spacheck.engine import measurement  # Late, as it needs numpy.

    pairs = [each if isinstance(each, tuple) else (None, each) for each in targets]
    specs = tuple(spec_of(target, declarations) for _, target in pairs)
    own: dict[str, Market] = {}
    listed: Any = on if type(on) in (list, tuple) else [] if on is None else [on]
    for number, given in enumerate(listed):
        is_path = isinstance(given, str | os.PathLike)
        own |= load_markets(Path(given)) if is_path else {f"on[{number}]": as_market(given)}
    request = measurement.Measurement(
        specs=specs,
        labels=tuple(name or spec.name for (name, _), spec in zip(pairs, specs)),
        own=own,
        runs=runs,
        budget=Budget(seed, calls, time),
        workers=Workers(workers, scheduler),
        checkpoints=_path(checkpoints),
    )
    return measurement.measure(request, on_progress or (lambda progress: None))


def replay(*files: PathLike, target: TargetLike | None = None, **declarations: Any) -> Report:
    """Run saved counterexamples against today's code, or against another `target`."""
    if not files:
        raise SpacheckError("replay needs at least one file")
    runs = [Run.replaying(load_saved(Path(file)), target, declarations) for file in files]
    return raising(execute(*batched(runs)))


def run(
    target: TargetLike,
    market: MarketLike,
    *,
    engine: Engine | None = None,
    seed: int = 0,
    **declarations: Any,
) -> Outcome:
    """Clear one market."""
    cleared = clear(spec_of(target, declarations), as_market(market), "the market", engine, seed)
    if isinstance(cleared, Cleared):
        return cleared.outcome
    failure = raising(cleared)["valid"].counterexample
    assert failure is not None
    raise SpacheckError(failure.explanation)


OutcomeLike: TypeAlias = Outcome | Mapping[str, Any] | PathLike


def verify(
    market: MarketLike,
    outcome: OutcomeLike | None = None,
    *,
    as_target: TargetLike | None = None,
    compare: Literal["channels", "quantities"] = "channels",
    ties: Literal["exact", "any"] = "exact",
    seed: int = 0,
    **declarations: Any,
) -> Report:
    """Judge a recorded outcome: feasible, no price above a bid, and equal to `as_target`'s.

    Each may be a JSON Lines file or a folder. Records that hold both need no `outcome`.
    """
    comparison = read_comparison(Field({"compare": compare, "ties": ties}, "verify"))
    return raising(execute(verifying(market, outcome, as_target, comparison, seed, declarations)))


def verifying(
    market: MarketLike,
    outcome: OutcomeLike | None,
    as_target: TargetLike | None,
    comparison: Comparison,
    seed: int,
    declarations: Mapping[str, Any],
) -> Run:
    recorded = _recorded(market, outcome)
    name = (
        recorded.outcomes or recorded.markets if isinstance(recorded, Log) else recorded[1].source
    )
    expected = () if as_target is None else (spec_of(as_target, declarations),)
    return Run(
        task="verify",
        spec=TargetSpec(str(name), declarations),
        recorded=recorded,
        references=tuple(Reference(spec, comparison) for spec in expected),
        budget=Budget(seed_of_a_call(seed)),
    )


def _recorded(market: MarketLike, outcome: OutcomeLike | None) -> tuple[Market, Field] | Log:
    outcome = outcome.to_json() if isinstance(outcome, Outcome) else outcome
    if _log_at(market) or _log_at(outcome):
        if isinstance(market, Market | Mapping) or isinstance(outcome, Mapping):
            raise SpacheckError("to verify many outcomes, give both as files or folders")
        return Log(Path(market), _path(outcome))
    read, stored = as_market(market), None
    if outcome is not None:
        stored = read_record(_field(outcome, "outcome"), bare="outcome").outcome
    elif not isinstance(market, Market):
        stored = read_record(_field(market, "market")).outcome
    if stored is None:
        raise SpacheckError(
            'there is no outcome. Name one too, or give a record: {"market": ..., "outcome": ...}'
        )
    return read, stored


def _field(given: Mapping[str, Any] | PathLike, name: str) -> Field:
    return Field(dict(given), name) if isinstance(given, Mapping) else Entry(str(given)).field()
