"""Where a command's report and its JSON go."""

import argparse
import sys
from pathlib import Path
from typing import Any

from rich.console import Console

from spacheck.core.files import format_json, write_json
from spacheck.errors import SpacheckError


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--json",
        metavar="PATH",
        type=_json_path,
        help="write the result as JSON; with -, to standard output and nothing else",
    )


def _json_path(path: str) -> str:
    if path != "-" and Path(path).is_dir():
        raise SpacheckError(f"--json {path}: that is a folder; name a file")
    return path


def console_for(arguments: argparse.Namespace) -> Console:
    """Plain strings print as they are: no markup, emoji or highlighting is read into them."""
    stream = sys.stderr if getattr(arguments, "json", None) == "-" else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    return Console(file=stream, markup=False, emoji=False, highlight=False)


def emit_json(arguments: argparse.Namespace, data: Any) -> None:
    if arguments.json == "-":
        print(format_json(data))
    elif arguments.json is not None:
        write_json(arguments.json, data)
