"""`spacheck replay`."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.output import finish
from spacheck.config.locating import find_configuration
from spacheck.config.reading import load_project
from spacheck.core.result import Report
from spacheck.core.saved import load_saved
from spacheck.engine.phases.replay import batched
from spacheck.engine.road import execute
from spacheck.engine.run import Run
from spacheck.engine.specs import identity
from spacheck.errors import SpacheckError
from spacheck.reporting.text import printable
from spacheck.targets.program import PREFIX


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="FILE", nargs="+", help="a saved counterexample, or a folder of them"
    )
    parser.add_argument("--target", help="run this in place of the target that the file names")
    yes = options.flag("--yes", "run a file's exec: command without asking")
    options.add(parser, yes, options.DECLARATIONS, options.REPORTS)


def _files(names: list[str]) -> Iterator[Path]:
    for path in map(Path, names):
        if path.is_dir() and not any(path.glob("*.json")):
            raise SpacheckError(f"{path}: the folder holds no counterexamples")
        yield from sorted(path.glob("*.json")) if path.is_dir() else [path]


def run(arguments: argparse.Namespace) -> int:
    settings = options.settings_of(arguments)
    asks = sys.stdin is not None and sys.stdin.isatty() and not arguments.yes
    answers: dict[tuple[str, ...], bool] = {}
    runs, errors = [], []
    for file in list(_files(arguments.files)):
        try:
            request = Run.replaying(load_saved(file), arguments.target, settings)
        except SpacheckError as error:
            errors.append(str(error))
            continue
        origin = request.saved[0].origin
        named = [origin.reference, None if arguments.target else origin.target]
        commands = [name for name in named if asks and name and name.startswith(PREFIX)]
        if all(_may_run(name, origin.directory, file, answers) for name in commands):
            runs.append(request)
        else:
            errors.append(f"{file} was not run, as its command was not allowed")
    report = Report.joined([Report(errors=tuple(errors)), execute(*batched(runs))])
    return finish(arguments, report)


def _may_run(name: str, folder: str, file: Path, answers: dict[tuple[str, ...], bool]) -> bool:
    """A counterexample may have come with a bug report, and its command is then a stranger's."""
    command = identity(name, folder)
    if command not in answers and command not in _configured():
        text = f"{file} runs a command that this project does not list:\n\n"
        text = printable(text, lines=True) + f"  {printable(name.removeprefix(PREFIX))}\n\n"
        print(f"{text}Run it in {printable(folder)}? [y/N] ", end="", file=sys.stderr, flush=True)
        answers[command] = sys.stdin.readline().strip().lower() in ("y", "yes")
    return answers.get(command, True)


def _configured() -> set[tuple[str, ...]]:
    file = find_configuration(Path.cwd())
    return {
        identity(name, run.spec.directory)
        for run in (load_project(file).runs if file else ())
        for name in (run.spec.name, *(reference.target for reference in run.references))
        if isinstance(name, str)
    }
