"""`spacheck prove`."""

import argparse
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options
from spacheck.engine.budget import DEFAULT_SECONDS
from spacheck.engine.run import ProofBound, Run


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help=options.TARGET_HELP)
    parser.add_argument(
        "--bidders",
        type=options.bidder_bound,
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
    options.add_workers(parser)
    parser.add_argument(
        "--time", type=float, metavar="S", help=f"a hard cap (default: {DEFAULT_SECONDS:g} s)"
    )
    options.add_seed(parser)
    options.add_saving(parser)
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    spec = options.spec_named(arguments.target, arguments)
    bound = ProofBound(
        arguments.bidders,
        arguments.channels,
        subject=arguments.subject,
        topologies=arguments.topologies,
        smtlib=arguments.smtlib,
    )
    request = Run(task="prove", spec=spec, proof=bound, budget=options.budget_of(arguments))
    return options.finish(arguments, options.executed(arguments, request))
