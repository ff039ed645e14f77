"""The commands that run a target. Each builds a `Run` of its options, as the library does."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from spacheck import api
from spacheck.cli import options
from spacheck.cli.options import CLAIMS, DECLARATIONS, REPORTS, SEARCH, TARGET, WORKERS, Option
from spacheck.cli.output import console_for, emit_json, finish, warn
from spacheck.config.locating import find_configuration
from spacheck.config.reading import load_project
from spacheck.config.selection import overridden, select
from spacheck.core.declarations import usual_name
from spacheck.core.market_files import load_market
from spacheck.core.result import Report
from spacheck.core.saved import DEFAULT_FOLDER
from spacheck.engine.budget import Budget, Workers
from spacheck.engine.clearing import clear
from spacheck.engine.regressions import Regressions
from spacheck.engine.road import execute, raising
from spacheck.engine.run import AUDIT_BIDDERS, AUDIT_CHANNELS, ProofBound, Reference, Run
from spacheck.engine.specs import shown
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.agrees import Comparison
from spacheck.reporting.audit import print_audit
from spacheck.reporting.clearing import print_clearing
from spacheck.reporting.console import plain
from spacheck.reporting.phrases import summary
from spacheck.reporting.progress import ProgressDisplay
from spacheck.reporting.terminal import print_report
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.target import TargetSpec


def spec_named(name: str, arguments: Namespace) -> TargetSpec:
    """With the folder and the declarations that the project gives it, if it is configured."""
    settings = options.settings_of(arguments)
    file = None if name in CATALOGUE else find_configuration(Path.cwd())
    return overridden(
        select(load_project(file) if file else None, [name])[0], settings=settings
    ).spec


def _executed(arguments: Namespace, *runs: Run, save_to: Path = DEFAULT_FOLDER) -> Report:
    """With the options that these commands share. `--time` caps the command as a whole."""
    given = vars(arguments)
    seconds = Budget(time=arguments.time).time
    shared: dict[str, Any] = {
        "workers": Workers(arguments.workers, arguments.scheduler),
        "solver": not given.get("no_solver"),
        "save_to": arguments.save_to or save_to,
    }
    budget = {key: given.get(key) for key in ("seed", "calls", "fail_fast")}
    runs = tuple(replace(overridden(run, **budget), **shared) for run in runs)
    with ProgressDisplay() as progress:
        return execute(*runs, seconds=seconds, on_progress=progress)


def configure_check(parser: ArgumentParser) -> None:
    targets = f"a configured name, {options.TARGET_HELP} (default: all that are configured)"
    nearest = "default: the nearest spacheck.toml, or pyproject.toml with [tool.spacheck]"
    options.add(parser, Option("targets", "TARGET", targets, nargs="*"))
    options.add(parser, Option("--config", "PATH", nearest, type=Path), CLAIMS, DECLARATIONS)
    fail_fast = options.flag("--fail-fast", "stop at the first violation")
    options.add(parser, options.ON, SEARCH, fail_fast, options.NO_SOLVER, WORKERS, REPORTS)


def run_check(arguments: Namespace) -> int:
    settings = options.settings_of(arguments)
    file = arguments.config or find_configuration(Path.cwd())
    project = load_project(file) if file else None
    selected = select(project, arguments.targets)
    runs = [overridden(run, settings=settings).on(arguments.on) for run in selected]
    folder = arguments.save_to or (Path(shown(project.save_to)) if project else DEFAULT_FOLDER)
    report = _executed(arguments, *runs, save_to=folder)
    status = finish(arguments, report)
    if not arguments.targets:
        for warning in Regressions.read(folder).strays(runs):
            warn(warning)
        style = "bold red" if status else "bold green"
        console_for(arguments).print(plain(f"\n{summary(report, len(runs))}", style))
    return status


def configure_prove(parser: ArgumentParser) -> None:
    bidders = "every market with up to N bidders, buyers and sellers together; or 'any'"
    subject = "prove the Python itself, or a model of its rules (default: code, if it can reach N)"
    size = (
        Option("--bidders", "N", bidders, type=options.size_bound, required=True),
        Option(
            "--channels --items",
            "M",
            "up to M channels, or 'any'; or up to M items, units or steps (default: 2)",
            type=options.size_bound,
            default=2,
        ),
    )
    method = (
        Option("--subject", None, subject, choices=["code", "model"]),
        Option("--topologies", "K", "prove the code on K sampled networks only", type=int),
        Option("--smtlib", "FOLDER", "write the queries there", type=Path),
    )
    options.add(parser, TARGET, size, CLAIMS, DECLARATIONS, method, WORKERS)
    options.add(parser, options.TIME, options.SEED, options.SAVE_TO, REPORTS)


def run_prove(arguments: Namespace) -> int:
    spec = spec_named(arguments.target, arguments)
    keys = ("bidders", "channels", "subject", "topologies", "smtlib")
    bound = ProofBound(**{key: getattr(arguments, key) for key in keys})
    return finish(arguments, _executed(arguments, Run(task="prove", spec=spec, proof=bound)))


def configure_audit(parser: ArgumentParser) -> None:
    text = "for proofs of code (default: %(default)s)"
    bounds = (
        Option(
            "--prove-bidders --bidders", "N", text, type=options.size_bound, default=AUDIT_BIDDERS
        ),
        Option(
            "--prove-channels --channels",
            "M",
            "for proofs (default: %(default)s)",
            type=options.size_bound,
            default=AUDIT_CHANNELS,
        ),
    )
    targets = Option("targets", "TARGET", options.TARGET_HELP, nargs="+")
    options.add(parser, targets, CLAIMS, DECLARATIONS, SEARCH, bounds)
    text = "print the counterexamples to these properties after the table; or 'all'"
    show = Option("--show", "A,B", text, action="append", default=[])
    options.add(parser, show, WORKERS, options.NO_SOLVER, REPORTS)


def run_audit(arguments: Namespace) -> int:
    bound = ProofBound(arguments.prove_bidders, arguments.prove_channels)
    specs = [spec_named(name, arguments) for name in dict.fromkeys(arguments.targets)]
    report = _executed(arguments, *(Run(task="audit", spec=spec, proof=bound) for spec in specs))
    names = [name.strip() for names in arguments.show for name in names.split(",")]
    judged = [result.property for result in report]  # With the targets' own, by now.
    names = [name if name in judged else usual_name(name) for name in names]
    status = finish(arguments, report, partial(print_audit, shown=names, specs=specs))
    known = ["all", *judged]
    for name in names if report.results else ():
        if name not in known:
            raise SpacheckError(f"--show: {name!r} is not a property.{suggestion(name, known)}")
    return status


def configure_diff(parser: ArgumentParser) -> None:
    reference = Option("reference", "REFERENCE", "the target to hold it to")
    options.add(parser, TARGET, reference, options.COMPARISON, DECLARATIONS)
    options.add(parser, options.ON, SEARCH, WORKERS, REPORTS)


def run_diff(arguments: Namespace) -> int:
    spec, theirs = (spec_named(name, arguments) for name in (arguments.target, arguments.reference))
    reference = Reference(theirs, Comparison(arguments.compare, arguments.ties))
    request = Run(task="diff", spec=spec, references=(reference,))
    return finish(arguments, _executed(arguments, request.on(arguments.on)))


def configure_run(parser: ArgumentParser) -> None:
    text = "for SPA-S and SPA-M: fractions, or compiled code (default: by the market's size)"
    engine = Option("--engine", None, text, choices=["exact", "fast"])
    critical = options.flag("--critical-prices", "show the truthful payments beside its own")
    options.add(parser, TARGET, options.MARKET, engine, critical)
    options.add(parser, DECLARATIONS, options.SEED, options.JSON)


def run_run(arguments: Namespace) -> int:
    spec, market = spec_named(arguments.target, arguments), load_market(arguments.market)
    seed, critical = arguments.seed or 0, arguments.critical_prices
    cleared = clear(spec, market, arguments.market, arguments.engine, seed, critical=critical)
    if isinstance(cleared, Report):
        print_report(console_for(arguments), raising(cleared))
        return cleared.exit_status
    try:
        print_clearing(console_for(arguments), spec.name, cleared)
    finally:
        emit_json(arguments, cleared.to_json())
    return 0


def configure_verify(parser: ArgumentParser) -> None:
    market = Option("market", "MARKET", "a market file, a JSON Lines file or a folder")
    text = "the recorded outcome of each, unless the markets' records hold them"
    outcome = Option("outcome", "OUTCOME", text, nargs="?")
    target = Option("--as", "TARGET", "it must also equal this mechanism's outcome", dest="target")
    claims = Option("--claims", "A,B", "properties beside feasible and rational", action="append")
    options.add(parser, market, outcome, claims, target, options.COMPARISON)
    options.add(parser, DECLARATIONS, options.SEED, REPORTS)


def run_verify(arguments: Namespace) -> int:
    given = arguments.market, arguments.outcome, arguments.target
    comparison, settings = (
        Comparison(arguments.compare, arguments.ties),
        options.settings_of(arguments),
    )
    request = api.verifying(*given, comparison, arguments.seed or 0, settings)
    with ProgressDisplay() as progress:
        report = execute(request, on_progress=progress)
    return finish(arguments, report)
