"""`spacheck export`."""

import argparse
import shlex
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.output import console_for, emit_json
from spacheck.config.exporting import exported, name_for
from spacheck.config.scaffold import write_new
from spacheck.core.files import read_text
from spacheck.errors import SpacheckError
from spacheck.reporting.console import plain


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a saved counterexample")
    parser.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        type=Path,
        help="the test's file or folder (default: tests/ if there is one, or else here)",
    )
    options.add(parser, options.JSON)


def run(arguments: argparse.Namespace) -> int:
    path = arguments.output or Path("tests" if Path("tests").is_dir() else ".")
    if path.is_dir():
        path /= f"{name_for(arguments.file)}.py"
    elif path.suffix != ".py":
        raise SpacheckError(f"-o {path}: name a .py file, or a folder that exists")
    text = exported(arguments.file, path.parent)
    if not write_new(path, text) and read_text(path, fallback_encoding="latin-1") != text:
        raise SpacheckError(f"{path} exists already, and was kept; name another file with -o")
    message = f"Wrote {path}. It fails until the fault is fixed:\npytest {shlex.quote(str(path))}"
    console_for(arguments).print(plain(message), soft_wrap=True)
    emit_json(arguments, {"format": 1, "written": [str(path)]})
    return 0
