"""`spacheck list` and `spacheck schema`: what is built in."""

import argparse
from typing import Any

from rich.table import Table

from spacheck.cli import options
from spacheck.cli.output import console_for, emit_json
from spacheck.core.domain import BuiltIn
from spacheck.core.files import format_json
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property
from spacheck.properties.registry import PROPERTIES
from spacheck.reporting.console import plain
from spacheck.schemas import SCHEMAS, schema
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec


def configure_list(parser: argparse.ArgumentParser) -> None:
    options.add(parser, options.JSON)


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


def run_list(arguments: argparse.Namespace) -> int:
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


def configure_schema(parser: argparse.ArgumentParser) -> None:
    names = "; ".join(f"{name}: {summary}" for name, summary in SCHEMAS.items())
    parser.add_argument("name", metavar="NAME", help=names)


def run_schema(arguments: argparse.Namespace) -> int:
    print(format_json(schema(arguments.name)))
    return 0
