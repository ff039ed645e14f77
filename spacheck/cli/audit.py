"""`spacheck audit`."""

import argparse
from functools import partial

from spacheck.cli import options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options
from spacheck.engine.run import AUDIT_BIDDERS, AUDIT_CHANNELS, ProofBound, Run
from spacheck.errors import SpacheckError, suggestion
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
    parser.add_argument(
        "--show",
        metavar="A,B",
        action="append",
        default=[],
        help="print the counterexamples to these properties after the table; or 'all'",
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
    report = options.executed(arguments, *runs)
    names = [name.strip() for names in arguments.show for name in names.split(",")]
    status = options.finish(arguments, report, partial(print_audit, shown=names))
    # Only now are a target's own properties known.
    known = ["all", *(result.property for result in report)]
    for name in names if report.results else ():
        if name not in known:
            raise SpacheckError(f"--show: {name!r} is not a property.{suggestion(name, known)}")
    return status
