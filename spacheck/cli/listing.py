"""`spacheck list`."""

import argparse
from typing import Any

from rich.table import Table

from spacheck.cli.output import add_json_option, console_for, emit_json
from spacheck.core.domain import BuiltIn
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property
from spacheck.properties.registry import PROPERTIES
from spacheck.reporting.console import plain
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec


def configure(parser: argparse.ArgumentParser) -> None:
    add_json_option(parser)


def _row(entry: BuiltIn) -> dict[str, Any]:
    declarations = load_target(TargetSpec(entry.name)).declarations
    return {
        "name": entry.name,
        "kind": declarations.kind,
        "summary": entry.summary,
        "claims": list(declarations.claimed),
        "faulty": entry.breaks is not None,
        "breaks": entry.breaks,
        "twin": entry.twin,
    }


def run(arguments: argparse.Namespace) -> int:
    mechanisms = list(map(_row, CATALOGUE.values()))
    kinds: list[type[Property]] = [*PROPERTIES.values(), Agrees]
    properties = [{"name": kind.name, "summary": kind.summary} for kind in kinds]
    sections = {
        "Mechanisms": [(m["name"], m["summary"]) for m in mechanisms if not m["faulty"]],
        "Mechanisms that break a claim": [
            (m["name"], f"{m['summary']} ({_shown_by(m)})") for m in mechanisms if m["faulty"]
        ],
        "Properties": [(p["name"], p["summary"]) for p in properties],
    }
    console = console_for(arguments)
    for title, rows in sections.items() if arguments.json != "-" else ():
        table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
        table.add_column(no_wrap=True)
        for name, summary in rows:
            table.add_row(plain(name), plain(summary))
        console.print(plain(title, "bold"), table, "", sep="\n")
    emit_json(arguments, {"format": 1, "mechanisms": mechanisms, "properties": properties})
    return 0


def _shown_by(mechanism: dict[str, Any]) -> str:
    differs = mechanism["breaks"] == Agrees.name
    return f"differs from {mechanism['twin']}" if differs else f"not {mechanism['breaks']}"
