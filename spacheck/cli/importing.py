"""`spacheck import`: turn a file of sites or bids into markets."""

import argparse
import os
import shlex
import textwrap
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from spacheck.cli.options import JSON
from spacheck.cli.output import console_for, emit_json
from spacheck.core.fields import Field
from spacheck.core.numbers import Number
from spacheck.domains.spectrum.files import MAX_CHANNELS, MAX_PATH_LOSS
from spacheck.errors import SpacheckError, suggestion
from spacheck.importing.account import (
    SUMMARY_FORMAT,
    Account,
    Imported,
    describe,
    sections,
    summary_json,
)
from spacheck.importing.bid_headings import BID_ROLES
from spacheck.importing.headings import ROLES, base_role, quantity_of
from spacheck.importing.importer import import_markets
from spacheck.importing.options import NOTATIONS, Options
from spacheck.importing.units import UNITS, find_unit, unit_names
from spacheck.importing.writing import write_markets
from spacheck.reporting.text import printable

_SHORT_ROLES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_SHORT_ROLES |= {"quantity": "size", "bidder": "owner", "hour": "period"}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sites", metavar="SITES", help="a CSV or JSON file of sites or bids; CBRS, CATS or SATS too"
    )
    add(
        "-o",
        "--output",
        metavar="MARKET",
        required=True,
        help="a market file; for many markets, a .jsonl file or a folder",
    )
    add("--kind", choices=["spectrum", "plain"], help="default: by the headings")
    add("--seed", metavar="N", type=int, default=0, help="for what is filled in (default: 0)")
    add("--fill-blanks", action="store_true", help="fill empty cells as well as missing columns")
    parser.add_argument(*JSON.names, **JSON.keywords)

    add = parser.add_argument_group("radio").add_argument
    add("--channels", metavar="M", help="default: 10, or fewer for a few bidders")
    add("--path-loss", metavar="EXPONENT", help="default: 4")
    add("--noise", metavar="WATTS", help="default: 1e-16")
    add("--channel-width", metavar="MHZ", help="for power per MHz (default: the file's, or 10)")

    add = parser.add_argument_group("how to read the file").add_argument
    roles = (
        f"{', '.join(BID_ROLES)}; for sites, id, demand, power, threshold, latitude, x, receiver-x"
    )
    add(
        "--column",
        metavar="ROLE=HEADING",
        action="append",
        default=[],
        help=f"name a column, by heading or by number from 1. Roles: {roles}, and so on",
    )
    add(
        "--by",
        metavar="HEADING",
        action="append",
        default=[],
        help="one market for each value; may be repeated",
    )
    add(
        "--keep",
        metavar="NAME=HEADING",
        action="append",
        default=[],
        help="keep a column as the attribute NAME; may be repeated",
    )
    add("--summary-rows", choices=["skip", "keep"], help="for rows that may be totals or bidders")
    add("--ignore", metavar="HEADING", action="append", default=[], help="leave a column out")
    add(
        "--unit",
        metavar="QUANTITY=UNIT",
        action="append",
        default=[],
        help="; ".join(f"{quantity}: {unit_names(quantity)}" for quantity in UNITS),
    )
    add(
        "--coordinates",
        metavar="NOTATION",
        choices=NOTATIONS,
        help=f"{', '.join(NOTATIONS)}. In packed-dms, 612009 is 61 degrees, 20 minutes and "
        "9 seconds. With -west, west is positive",
    )
    add("--decimal", choices=["point", "comma"], help="the decimal mark, if 1,234 leaves a doubt")


def run(arguments: argparse.Namespace) -> int:
    options = _options(arguments)
    _check_paths(arguments)
    markets, account = import_markets(arguments.sites, options)
    write_markets(markets, arguments.output)
    _print_account(arguments, markets, account)
    files = {"format": SUMMARY_FORMAT, "sites": arguments.sites, "market": arguments.output}
    emit_json(arguments, files | summary_json(markets, account, options.seed))
    return 0


def _options(arguments: argparse.Namespace) -> Options:
    channels = arguments.channels
    if channels is not None:
        channels = Field(channels, "--channels").integer(1, MAX_CHANNELS)
    path_loss = _number(arguments.path_loss, "--path-loss", MAX_PATH_LOSS)
    if path_loss is not None and path_loss < 1:
        raise SpacheckError(f"--path-loss: must be from 1 to {MAX_PATH_LOSS}")
    width = _number(arguments.channel_width, "--channel-width", 10_000)
    if width is not None and width < 0.01:
        raise SpacheckError("--channel-width: must be from 0.01 to 10,000")
    return Options(
        kind=arguments.kind,
        seed=arguments.seed,
        channels=channels,
        path_loss=path_loss,
        noise=_number(arguments.noise, "--noise", 1e30),
        columns=dict(map(_column, arguments.column)),
        ignore=tuple(arguments.ignore),
        units=dict(map(_unit, arguments.unit)),
        coordinates=arguments.coordinates,
        decimal=arguments.decimal,
        fill_blanks=arguments.fill_blanks,
        keep=dict(map(_kept, arguments.keep)),
        by=tuple(arguments.by),
        summary_rows=arguments.summary_rows,
        channel_width=width,
    )


def _number(text: str | None, option: str, largest: float) -> Number | None:
    return None if text is None else Field(text, option).number(largest=largest)


def _pair(text: str, option: str, example: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not value.strip():
        raise SpacheckError(f"{option} {text}: write it as in {option} {example}")
    return key.strip().lower().replace("_", "-"), value.strip()


def _column(text: str) -> tuple[str, str]:
    role, heading = _pair(text, "--column", "power=ERP")
    role = _SHORT_ROLES.get(role, role)
    if base_role(role) not in (roles := (*ROLES, *BID_ROLES)):
        raise SpacheckError(f"--column {text}: {role!r} is not a role.{suggestion(role, roles)}")
    return role, heading


def _kept(text: str) -> tuple[str, str]:
    heading, name = _pair(text, "--keep", "weights=CTR")[1], text.partition("=")[0].strip()
    if not name.isidentifier():
        raise SpacheckError(f"--keep {text}: the name must suit a parameter, such as weights")
    return name, heading


def _unit(text: str) -> tuple[str, str]:
    key, unit = _pair(text, "--unit", "power=dBm")
    quantity = quantity_of(key) or key
    if quantity not in UNITS:
        raise SpacheckError(f"--unit {text}: {key!r} has no unit.{suggestion(key, UNITS)}")
    if find_unit(quantity, unit) is None:
        raise SpacheckError(f"--unit {text}: the units of {quantity} are {unit_names(quantity)}")
    return quantity, unit


def _check_paths(arguments: argparse.Namespace) -> None:
    if arguments.output in ("", "-"):
        raise SpacheckError(f"-o {arguments.output}: name a file for the market")
    paths = {"the input": arguments.sites, "-o": arguments.output}
    if arguments.json not in (None, "-"):
        paths["--json"] = arguments.json
    for (first, kept), (second, written) in combinations(paths.items(), 2):
        if _same_file(Path(kept), Path(written)):
            lost = "the market" if first == "-o" else first
            raise SpacheckError(
                f"{second} {written}: that would overwrite {lost}; name another file"
            )


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other) and one.is_file()
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)  # One is yet to be written.


def _print_account(
    arguments: argparse.Namespace, markets: Sequence[Imported], account: Account
) -> None:
    console = console_for(arguments)
    lines = [printable(f"Wrote {arguments.output}: {describe(markets)}.")]
    wrapper = textwrap.TextWrapper(
        max(40, console.width), "  ", "    ", break_on_hyphens=False, break_long_words=False
    )
    for title, entries in sections(markets[0].market, account, arguments.seed):
        if entries:
            lines += ["", title, *(wrapper.fill(printable(entry)) for entry in entries)]
    settings = [word for setting in account.declare for word in ("--set", setting)]
    if any(each.outcome for each in markets):
        command = shlex.join(["spacheck", "verify", arguments.output, *settings])
        lines += ["", "To judge the outcomes", f"  {printable(command)}"]
    elif settings:
        lines += ["", "To hold a target to these values, declare them", f"  {' '.join(settings)}"]
    console.print("\n".join(lines), soft_wrap=True)
