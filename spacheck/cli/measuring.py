"""`spacheck measure`."""

import re
from argparse import ArgumentParser, Namespace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.judging import spec_named
from spacheck.cli.options import Option
from spacheck.cli.output import console_for, emit_json
from spacheck.core.files import write_text
from spacheck.core.logs import load_markets
from spacheck.engine.budget import Budget, Workers
from spacheck.engine.campaigns.checkpoints import DEFAULT_FOLDER
from spacheck.engine.measurement import CALLS_FOR_A_RUN, DEFAULT_RUNS, Measurement, measure
from spacheck.errors import SpacheckError, not_installed
from spacheck.reporting.measures import measures_as_csv, print_measures
from spacheck.reporting.progress import ProgressDisplay

_LABELLED = re.compile(r"([^=:/]+)=(.+)", re.DOTALL)
_PLOTS = (".png", ".pdf", ".svg")


def configure(parser: ArgumentParser) -> None:
    options.add(
        parser,
        Option("targets", "TARGET", f"{options.TARGET_HELP}; or NAME=TARGET", nargs="+"),
        options.DECLARATIONS,
        Option("--bidders", "N", "the same as --set bidders=N"),
        Option(
            "--on",
            "MARKETS",
            "a market file, a JSON Lines file or a folder; may be repeated",
            action="append",
            default=[],
            type=Path,
        ),
        Option("--runs", "N", f"markets to draw (default: {DEFAULT_RUNS})", type=int),
        Option(
            "--calls", "N", f"in place of --runs: a market for each {CALLS_FOR_A_RUN}", type=int
        ),
        options.SEED,
        Option("--time", "S", "a hard cap in seconds (default: 180 for each target)", type=float),
        options.WORKERS,
        options.JSON,
        options.output("csv", "write the means and differences as CSV"),
        options.output("plot", f"draw them; the name ends in {' or '.join(_PLOTS)}"),
    )


def run(arguments: Namespace) -> int:
    if arguments.plot and Path(arguments.plot).suffix.lower() not in _PLOTS:
        raise SpacheckError(f"--plot {arguments.plot}: the name must end in {', '.join(_PLOTS)}")
    if arguments.plot and find_spec("matplotlib") is None:
        raise not_installed("--plot", "matplotlib")
    arguments.set += [f"bidders={arguments.bidders}"] * (arguments.bidders is not None)
    named = [(m[1], m[2]) if (m := _LABELLED.fullmatch(t)) else (t, t) for t in arguments.targets]
    request = Measurement(
        specs=tuple(map(partial(spec_named, arguments=arguments), (target for _, target in named))),
        labels=tuple(label for label, _ in named),
        own={place: m for path in arguments.on for place, m in load_markets(path).items()},
        runs=arguments.runs,
        budget=Budget(arguments.seed or 0, arguments.calls, arguments.time),
        workers=Workers(arguments.workers, arguments.scheduler),
        checkpoints=DEFAULT_FOLDER,
    )
    with ProgressDisplay() as progress:
        measures = measure(request, progress)
    print_measures(console_for(arguments), measures)
    try:
        emit_json(arguments, measures.to_json())
    finally:
        if arguments.csv:
            write_text(arguments.csv, measures_as_csv(measures))
    if arguments.plot:
        from spacheck.reporting.measure_plots import write_plot

        write_plot(measures, Path(arguments.plot))
    return 0
