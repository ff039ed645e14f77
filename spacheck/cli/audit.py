"""`spacheck audit`."""

import argparse

from spacheck.cli import options
from spacheck.cli.output import add_json_option
from spacheck.cli.prove import bidder_bound
from spacheck.cli.report_options import add_report_options
from spacheck.core.result import Report
from spacheck.engine.auditing import audit_target
from spacheck.reporting.audit import print_audit
from spacheck.reporting.progress import ProgressDisplay


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("targets", metavar="TARGET", nargs="+", help=options.TARGET_HELP)
    options.add_declarations(parser, claims=True)
    options.add_budget(parser)
    parser.add_argument(
        "--bidders",
        type=bidder_bound,
        default=4,
        metavar="N",
        help="for proofs of code (default: 4)",
    )
    parser.add_argument(
        "--channels", type=int, default=3, metavar="M", help="for proofs (default: 3)"
    )
    parser.add_argument("--no-solver", action="store_true", help="search only; do not use z3")
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    budget = options.budget_of(arguments)
    targets = list(dict.fromkeys(arguments.targets))
    reports: list[Report] = []
    with ProgressDisplay() as progress:
        for target in targets:
            report = audit_target(
                options.spec_named(target, arguments),
                budget.shared_among(len(targets)),
                bidders=arguments.bidders,
                channels=arguments.channels,
                solver=not arguments.no_solver,
                save_to=arguments.save_to,
                on_progress=progress,
            )
            reports.append(report)
            if report.interrupted:
                break
    return options.finish(arguments, Report.joined(reports), print_audit)
