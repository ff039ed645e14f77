"""`spacheck fix`."""

import os
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.options import Option
from spacheck.cli.output import console_for, emit_json
from spacheck.config.locating import find_configuration
from spacheck.config.reading import load_project
from spacheck.config.selection import overridden, select
from spacheck.core.saved import DEFAULT_FOLDER
from spacheck.engine.fixing.mending import DEFAULT_EDITS, mend
from spacheck.engine.specs import shown
from spacheck.errors import SpacheckError
from spacheck.repair.edits.patches import Patch
from spacheck.reporting.console import plain
from spacheck.reporting.fixes import print_mending
from spacheck.reporting.progress import ProgressDisplay


def configure(parser: ArgumentParser) -> None:
    target = Option("target", "TARGET", "a configured name, path.py:function or module:function")
    apply = options.flag("--apply", "write the edit to the file")
    free = options.flag("--any-allocation", "let an edit change who wins, even for a wrong price")
    calls = Option("--calls", "N", "calls in each check of the target", type=int)
    edits = Option("--edits", "N", f"edits to try (default: {DEFAULT_EDITS})", type=int)
    seconds = Option("--time", "S", "a hard cap; without --edits, also the budget", type=float)
    patch = options.output("patch", "write the edit for `git apply` or `patch -p1`")
    options.add(parser, target, apply, free, options.CLAIMS, options.DECLARATIONS, options.ON)
    options.add(parser, options.SEED, calls, edits, seconds, options.NO_SOLVER, options.JSON, patch)


def run(arguments: Namespace) -> int:
    file = find_configuration(Path.cwd())
    project = load_project(file) if file else None
    request, *others = select(project, [arguments.target])
    if others:
        names = ", ".join(each.name for each in (request, *others))
        raise SpacheckError(f"{arguments.target} is configured more than once; name one of {names}")
    budget = {key: getattr(arguments, key) for key in ("seed", "calls", "time")}
    request = replace(
        overridden(request, settings=options.settings_of(arguments), **budget).on(arguments.on),
        solver=not arguments.no_solver,
        save_to=Path(shown(project.save_to)) if project else DEFAULT_FOLDER,
    )
    with ProgressDisplay() as progress:
        limits = {"edits": arguments.edits, "any_allocation": arguments.any_allocation}
        mending = mend(request, **limits, on_progress=progress)
    console, applied = console_for(arguments), False
    try:
        print_mending(console, mending)
        if arguments.patch:
            Patch(mending.changes).save(arguments.patch)
        if mending.changes and arguments.apply:
            mending.apply()
            applied = True
            files = " and ".join(os.path.relpath(change.path) for change in mending.changes)
            console.print(plain(f"\nWritten to {files}.", "bold green"))
        elif mending.changes:
            nothing = "Only the patch was written." if arguments.patch else "Nothing was written."
            console.print(plain(f"\n{nothing} Read the edit; --apply writes it."))
    finally:
        emit_json(arguments, mending.to_json() | {"applied": applied})
    return mending.exit_status
