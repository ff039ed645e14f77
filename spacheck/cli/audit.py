"""`spacheck audit`."""

import argparse

from spacheck.cli import options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options
from spacheck.engine.run import AUDIT_BIDDERS, AUDIT_CHANNELS, ProofBound, Run
from spacheck.reporting.audit import print_audit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("targets", metavar="TARGET", nargs="+", help=options.TARGET_HELP)
    options.add_declarations(parser, claims=True)
    options.add_budget(parser)
    parser.add_argument(
        "--prove-bidders",
        "--bidders",
        type=options.bidder_bound,
        default=AUDIT_BIDDERS,
        metavar="N",
        help="for proofs of code (default: %(default)s)",
    )
    parser.add_argument(
        "--prove-channels",
        "--channels",
        type=int,
        default=AUDIT_CHANNELS,
        metavar="M",
        help="for proofs (default: %(default)s)",
    )
    options.add_workers(parser)
    parser.add_argument("--no-solver", action="store_true", help="search only; do not use z3")
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    budget = options.budget_of(arguments)
    bound = ProofBound(arguments.prove_bidders, arguments.prove_channels)
    specs = [options.spec_named(name, arguments) for name in dict.fromkeys(arguments.targets)]
    runs = (Run(task="audit", spec=spec, budget=budget, proof=bound) for spec in specs)
    return options.finish(arguments, options.executed(arguments, *runs), print_audit)
