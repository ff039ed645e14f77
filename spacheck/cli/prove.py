"""`spacheck prove`."""

import argparse
from pathlib import Path

from spacheck.cli import campaign_options, options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options
from spacheck.engine.budget import DEFAULT_SECONDS
from spacheck.engine.proving import prove_target
from spacheck.reporting.progress import ProgressDisplay


def bidder_bound(text: str) -> int | None:
    try:
        return None if text.lower() == "any" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or 'any', not {text!r}") from None


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help=options.TARGET_HELP)
    parser.add_argument(
        "--bidders",
        type=bidder_bound,
        required=True,
        metavar="N",
        help="every market with up to N bidders, buyers and sellers together; or 'any'",
    )
    parser.add_argument("--channels", type=int, default=2, metavar="M", help="up to M (default: 2)")
    options.add_declarations(parser, claims=True)
    parser.add_argument(
        "--subject",
        choices=["code", "model"],
        help="prove the Python itself, or a model of its rules (default: code, if it can reach N)",
    )
    parser.add_argument(
        "--topologies", type=int, metavar="K", help="prove the code on K sampled networks only"
    )
    parser.add_argument("--smtlib", type=Path, metavar="FOLDER", help="write the queries there")
    parser.add_argument("--workers", type=int, metavar="N", help="default: one for each core")
    campaign_options.add_scheduler(parser)
    parser.add_argument(
        "--time", type=float, metavar="S", help=f"a hard cap (default: {DEFAULT_SECONDS:g} s)"
    )
    options.add_seed(parser)
    options.add_saving(parser)
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    with ProgressDisplay() as progress:
        report = prove_target(
            options.spec_named(arguments.target, arguments),
            arguments.bidders,
            arguments.channels,
            subject=arguments.subject,
            topologies=arguments.topologies,
            seed=arguments.seed,
            seconds=arguments.time,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            export=arguments.smtlib,
            save_to=arguments.save_to,
            on_progress=progress,
        )
    return options.finish(arguments, report)
