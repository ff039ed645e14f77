"""`spacheck COMMAND ...`. A command is a pair of functions: one adds options, and one runs it."""

import argparse
import contextlib
import importlib
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence

from spacheck.cli.streams import guarded_streams
from spacheck.errors import SpacheckError, suggestion
from spacheck.reporting.text import printable
from spacheck.version import __version__

# Only the module of the chosen command is imported, which keeps `--help` quick.
COMMANDS = {
    "check": ("judging", "look for a counterexample to what an auction claims"),
    "prove": ("judging", "prove the claims with z3, for every market up to a size"),
    "audit": ("judging", "judge every property, claimed or not, as a table"),
    "diff": ("judging", "find a market on which two implementations differ"),
    "fix": ("fixing", "propose a small edit that makes a target's claims hold"),
    "measure": ("measuring", "estimate revenue, welfare and regret, with margins of error"),
    "replay": ("replay", "run saved counterexamples against today's code"),
    "export": ("export", "write a saved counterexample as a pytest test"),
    "init": ("init", "write a starter configuration, an adapter and a CI workflow"),
    "run": ("judging", "clear one market"),
    "verify": ("judging", "judge a recorded outcome, or a log of them"),
    "import": ("importing", "turn a file of sites or bids into markets"),
    "study": ("study", "run the experiments of the paper"),
    "list": ("listing", "show the built-in mechanisms and the properties"),
    "schema": ("listing", "print the JSON Schema of results, markets or other files"),
}

CANNOT_DO_THE_JOB = 2
INTERRUPTED = 130

_EXIT_STATUS = """exit status:
  0    every claim is as expected
  1    a claim is violated
  2    spacheck could not do the job
  3    nothing is violated, but a claim is unknown, vacuous or skipped
  130  interrupted"""


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spacheck",
        description="Check whether an auction really is truthful.",
        epilog=_EXIT_STATUS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"spacheck {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description)
        if name == chosen:
            module = importlib.import_module(f"spacheck.cli.{module_name}")
            # Commands that share a module carry their names: `configure_check`, `run_check`.
            suffix = "" if hasattr(module, "run") else f"_{name}"
            getattr(module, f"configure{suffix}")(command)
            command.set_defaults(run=getattr(module, f"run{suffix}"))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    with guarded_streams(), _stopping_as_for_ctrl_c():
        return _run(list(sys.argv[1:] if argv is None else argv))


@contextlib.contextmanager
def _stopping_as_for_ctrl_c() -> Iterator[None]:
    """CI ends a job with SIGTERM. What has been found by then is still reported and saved."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _run(words: list[str]) -> int:
    try:
        chosen = words[0] if words and not words[0].startswith("-") else None
        if chosen is not None and chosen not in COMMANDS:
            raise SpacheckError(f"{chosen!r} is not a command.{suggestion(chosen, COMMANDS)}")
        if chosen is not None and os.name != "posix":
            raise SpacheckError("it needs Linux or another POSIX system; on Windows, use WSL")
        arguments = build_parser(chosen).parse_args(words)
        status: int = arguments.run(arguments)
    except SpacheckError as error:
        print(f"spacheck: {printable(str(error), lines=True)}", file=sys.stderr)
        return CANNOT_DO_THE_JOB
    except KeyboardInterrupt:
        print("spacheck: interrupted", file=sys.stderr)
        return INTERRUPTED
    except Exception:
        # Python's own status for this is 1, which would read as a violated claim.
        traceback.print_exc()
        print("spacheck: spacheck itself failed. Please report the above.", file=sys.stderr)
        return CANNOT_DO_THE_JOB
    return status
