"""Each option that commands share, defined once. A command names those that it takes."""

import argparse
import itertools
import os
from functools import partial
from pathlib import Path
from typing import Any

from spacheck.core.declaration_parser import parse_settings
from spacheck.core.registry import kinds
from spacheck.core.saved import DEFAULT_FOLDER
from spacheck.engine.budget import DEFAULT_CALLS, DEFAULT_SECONDS
from spacheck.errors import SpacheckError
from spacheck.reporting.formats import FORMATS

TARGET_HELP = "a built-in name, path.py:function, package.module:function, or exec:COMMAND"


def size_bound(text: str) -> int | None:
    try:
        return None if text.lower() == "any" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or 'any', not {text!r}") from None


def _file_to_write(option: str, path: str) -> str:
    if path in ("", "-") and option != "--json":
        raise SpacheckError(f"{option} {path!r}: name a file")
    if path != "-" and os.path.isdir(path or "."):  # noqa: PTH112 - pathlib raises on a long name.
        raise SpacheckError(f"{option} {path}: that is a folder; name a file")
    return path


class Option:
    def __init__(self, names: str, metavar: str | None, help: str, **more: Any) -> None:
        self.names = names.split()
        self.keywords: dict[str, Any] = (
            more | {"help": help} | ({"metavar": metavar} if metavar else {})
        )


def output(name: str, summary: str) -> Option:
    return Option(f"--{name}", "PATH", summary, type=partial(_file_to_write, f"--{name}"))


def flag(name: str, summary: str) -> Option:
    return Option(name, None, summary, action="store_true")


TARGET = Option("target", "TARGET", TARGET_HELP)
MARKET = Option("market", "MARKET", "a market file")
JSON = output("json", "write the result as JSON; with -, to standard output and nothing else")
REPORTS = (JSON, *itertools.starmap(output, FORMATS.items()))
CLAIMS = Option(
    "--claims",
    "A,B",
    "the properties that should hold (default: valid, feasible, rational, truthful)",
    action="append",
)
DECLARATIONS = (
    Option(
        "--set",
        "KEY=VALUE",
        "a declaration, such as money=integer or context.reserve=4; may be repeated",
        action="append",
        default=[],
    ),
    Option("--kind", None, "the kind of market an exec: target takes", choices=list(kinds())),
)
SEED = Option("--seed", "N", "default: 0", type=int)
TIME = Option(
    "--time",
    "S",
    f"a hard cap in seconds (default: {DEFAULT_SECONDS:g}); without --calls, a search's budget",
    type=float,
)
SAVE_TO = Option(
    "--save-to", "FOLDER", f"where counterexamples go (default: {DEFAULT_FOLDER})", type=Path
)
WORKERS = (
    Option(
        "--workers",
        "N",
        "pieces of long work to run at once (default: one for each core)",
        type=int,
    ),
    Option("--scheduler", "ADDRESS", "run the pieces on this dask.distributed cluster"),
)
SEARCH = (
    SEED,
    Option("--calls", "N", f"calls of the target (default: {DEFAULT_CALLS})", type=int),
    TIME,
    SAVE_TO,
)
ON = Option(
    "--on",
    "MARKETS",
    "search these in place of generated ones: a market file, a JSON Lines file or a folder",
    type=Path,
)
NO_SOLVER = flag("--no-solver", "search only; do not use z3")
COMPARISON = (
    Option(
        "--compare",
        None,
        "whether the very channels must match, or only quantities; payments always must",
        choices=["channels", "quantities"],
        default="channels",
    ),
    Option(
        "--ties",
        None,
        "whether a tie must break the same way (the default), or may break any way",
        choices=["exact", "any"],
        default="exact",
    ),
)


def add(parser: argparse.ArgumentParser, *options: Option | tuple[Option, ...]) -> None:
    for group in options:
        for option in group if isinstance(group, tuple) else (group,):
            parser.add_argument(*option.names, **option.keywords)


def settings_of(arguments: argparse.Namespace) -> dict[str, Any]:
    settings = parse_settings(arguments.set)
    if getattr(arguments, "claims", None):
        settings["claims"] = ",".join(arguments.claims)
    return settings | {"kind": arguments.kind} if arguments.kind else settings
