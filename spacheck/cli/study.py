"""`spacheck study`."""

import argparse
import contextlib
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from spacheck.cli import options
from spacheck.cli.output import console_for, emit_json
from spacheck.errors import SpacheckError
from spacheck.paper import tables
from spacheck.paper.files import study_to_json, write_csv_files
from spacheck.paper.jobs import BUILT_IN, SINGLE_MINDED
from spacheck.paper.latex import write_latex_tables
from spacheck.paper.measures import RESULTS
from spacheck.paper.parameters import FIELDS, SWEEPS
from spacheck.paper.result import Study
from spacheck.paper.running import DEFAULT_RUNS, require, run_study
from spacheck.reporting.console import add_row, new_table, plain
from spacheck.reporting.spreadsheet import visible

_LOG_EVERY = 30.0


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("targets", metavar="TARGET", nargs="*", help="your own, to put beside the paper's six")
    add("--only", action="store_true", help="leave out those of the six that are not named")
    add(
        "--label",
        metavar="TARGET=TEXT",
        action="append",
        default=[],
        help="what to call a target in tables and plots; may be repeated",
    )
    add("--against", metavar="TARGET", help="for paired differences (default: SPA-S or SPA-M)")
    add(
        "--runs",
        type=int,
        default=DEFAULT_RUNS,
        metavar="N",
        help=f"markets for each point (default: {DEFAULT_RUNS})",
    )
    add(
        "--param",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help=f"change one of: {', '.join([*FIELDS, *SWEEPS])}; may be repeated",
    )
    add(
        "-o",
        "--output",
        metavar="FOLDER",
        type=Path,
        default=Path("spacheck-study"),
        help="for the tables and plots (default: spacheck-study)",
    )
    add("--no-plots", action="store_true", help="write the tables only")
    add("--no-sensitivity", action="store_true", help="do not try other values for the open ones")
    add("--no-compile", action="store_true", help="run your own code for every market")
    options.add(parser, options.DECLARATIONS, options.SEED, options.WORKERS, options.JSON)


def run(arguments: argparse.Namespace) -> int:
    if not arguments.no_plots:
        require("matplotlib", "plotting (which --no-plots leaves out)")
    _require_writable(arguments.output)
    with contextlib.ExitStack() as showing:

        def report(study: Study) -> None:
            showing.close()
            _report(arguments, study)

        run_study(
            *arguments.targets,
            runs=arguments.runs,
            seed=arguments.seed or 0,
            parameters=dict(map(_parameter, arguments.param)),
            sensitivity=not arguments.no_sensitivity,
            labels=dict(_label(text, arguments.targets) for text in arguments.label),
            only=arguments.only,
            against=arguments.against,
            compiled=not arguments.no_compile,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            on_progress=showing.enter_context(_progress()),
            on_result=report,
            **options.settings_of(arguments),
        )
    return 0


def _parameter(text: str) -> tuple[str, str]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise SpacheckError(f"--param {text}: expected KEY=VALUE, such as longest_link=10000")
    return key, value


def _label(text: str, targets: list[str]) -> tuple[str, str]:
    """Both a target and a label may hold an equals sign."""
    named = [name for name in (*targets, *BUILT_IN) if text.startswith(f"{name}=")]
    if not named:
        example = f"{(*targets, *BUILT_IN)[0]}=Mine"
        raise SpacheckError(f"--label {text}: expected TARGET=TEXT, such as {example}")
    name = max(named, key=len)
    return name, text.removeprefix(f"{name}=")


def _require_writable(folder: Path) -> None:
    """Before the work, and without leaving a folder behind."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise SpacheckError(f"{folder}: cannot write there: {error.strerror}") from None


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[float], None]]:
    console, logged = Console(stderr=True), time.monotonic()
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("study", total=1)

    def show(share: float) -> None:
        nonlocal logged
        bar.update(task, completed=share)
        if not console.is_terminal and time.monotonic() > logged + _LOG_EVERY:
            logged = time.monotonic()
            console.print(plain(f"study: {share:.0%} of the markets are cleared"))

    with bar if console.is_terminal else contextlib.nullcontext():
        yield show


def _report(arguments: argparse.Namespace, study: Study) -> None:
    console = console_for(arguments)
    try:
        write_csv_files(study, arguments.output)
        write_latex_tables(_sheets(study), tables.method(study), arguments.output / "tables")
        if not arguments.no_plots:
            from spacheck.paper.plots import write_plots

            write_plots(study, arguments.output)
    finally:
        try:
            _print(console, study)
        finally:
            emit_json(arguments, study_to_json(study))
    written = (
        "CSV files and LaTeX tables" if arguments.no_plots else "CSV files, LaTeX tables and plots"
    )
    console.print(plain(f"{written} are in {arguments.output}."))


def _sheets(study: Study) -> Iterator[tables.Sheet]:
    sheets = [tables.open_parameters(study.design)]
    sheets += [tables.curves(study, figure, m) for figure in study.figures for m in RESULTS]
    sheets.append(tables.ratios(study))
    if study.has_the_six:
        sheets.append(tables.statements(study))
    if study.readings:
        sheets.append(tables.sensitivity(study, "utilization", (*SINGLE_MINDED, "p-small-m")))
        sheets.append(tables.sensitivity_of_verdicts(study))
    sheets += [tables.at_base(study), *tables.differences(study)]
    return (sheet for sheet in sheets if sheet.rows)


def _print(console: Console, study: Study) -> None:
    for sheet in _sheets(study):
        table = new_table(*map(visible, sheet.headings) if sheet.name else sheet.headings)
        for column in table.columns if sheet.prose else ():
            column.justify = "left"
        for row in sheet.rows:
            add_row(table, row)
        note = plain(sheet.note and f"{sheet.note}\n")
        console.print(plain(visible(sheet.title), "bold"), table, note, sep="")
    for name in study.targets:
        _print_target(console, study, name)
    console.print(plain(tables.method(study)))


def _print_target(console: Console, study: Study, name: str) -> None:
    shown, single_minded = visible(name), study.is_single_minded(name)
    form = "single-minded" if single_minded else "multi-minded"
    if study.surveys[name].single_minded is None:
        form += f", as it {'never ' * single_minded}sold part of a demand"
    console.print(plain(f"{shown} counts as {form}. It ran on {study.what_ran(name)}."))
    if single_minded and study.sells_parts(name):
        warning = f"{shown} sold parts of demands, which add nothing to its welfare."
        console.print(plain(warning, "yellow"))
    if (least := study.least_feasible(name)) < 100:
        warning = f"{shown} is not feasible: in one market, only {least:.4g}% of its leases are."
        console.print(plain(f"{warning} Its figures count them all.", "yellow"))
