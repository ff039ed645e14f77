"""`spacheck schema`."""

import argparse

from spacheck.core.files import format_json
from spacheck.schemas import SCHEMAS, schema


def configure(parser: argparse.ArgumentParser) -> None:
    names = "; ".join(f"{name}: {summary}" for name, summary in SCHEMAS.items())
    parser.add_argument("name", metavar="NAME", help=names)


def run(arguments: argparse.Namespace) -> int:
    print(format_json(schema(arguments.name)))
    return 0
