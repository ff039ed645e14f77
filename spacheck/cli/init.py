"""`spacheck init`."""

import argparse
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.output import console_for, emit_json
from spacheck.config.scaffold import ADAPTER, WORKFLOW, initialise, installed_source
from spacheck.core.registry import VALUATIONS, kinds
from spacheck.reporting.console import plain


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--kind", choices=list(kinds()), default="bids", help="the kind of auction (default: bids)"
    )
    parser.add_argument(
        "--valuation",
        choices=[name for name, valuation in VALUATIONS.items() if not valuation.is_scalar],
        help="what a bid is, if it is several numbers",
    )
    parser.add_argument(
        "--source",
        metavar="URL",
        help="where CI installs spacheck from: a git URL or the path of a wheel",
    )
    options.add(parser, options.JSON)


def run(arguments: argparse.Namespace) -> int:
    source = installed_source() if arguments.source is None else arguments.source
    starters = initialise(Path(), arguments.kind, source, arguments.valuation)
    written = [starter.path for starter in starters if starter.written]
    kept = [starter.path for starter in starters if not starter.written]
    lines = [f"Wrote {path}" for path in written] + [f"Kept {path} as it was" for path in kept]
    lines += ["", "Next:", *(f"  - {step}" for step in _next_steps(written, kept, source))]
    console_for(arguments).print(plain("\n".join(lines)), soft_wrap=True)
    emit_json(arguments, {"format": 1, "written": written, "kept": kept, "source": source})
    return 0


def _next_steps(written: list[str], kept: list[str], source: str | None) -> list[str]:
    steps = []
    if ADAPTER in written:
        steps.append(f"Call your auction from {ADAPTER}. Until then, the gate fails.")
    elif ADAPTER in kept:
        steps.append(f"See that {ADAPTER} has the function that spacheck.toml names.")
    steps.append("Run `spacheck check`.")
    if WORKFLOW not in written:
        return steps
    if source is None:
        steps.append(f"Say where CI gets spacheck: fill in SPACHECK_SOURCE in {WORKFLOW}.")
    here = Path.cwd()
    root = next((f for f in (here, *here.parents) if (f / ".git").exists()), here)
    if root != here:
        steps.append(
            f"GitHub reads workflows only at the repository's root. Move it to {root / WORKFLOW}, "
            "and give `spacheck check` a --config there."
        )
    return steps
