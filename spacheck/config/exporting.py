"""A saved counterexample as a pytest test that needs no other file."""

import json
import re
import textwrap
from pathlib import Path
from typing import Any

from spacheck.core.fields import Field
from spacheck.core.files import read_json
from spacheck.core.market_files import market_to_json
from spacheck.core.saved import Saved, load_saved, relative_to
from spacheck.reporting.text import printable

_WIDTH = 88


def name_for(file: Path) -> str:
    return "test_" + re.sub(r"[^A-Za-z0-9]+", "_", file.stem).lower().strip("_")


def exported(file: Path, folder: Path) -> str:
    """The text of a test module that is to live in `folder`."""
    saved = load_saved(file)
    markets = {"MARKET": saved.case.market, "DEVIATION": saved.case.deviation}
    remarks = {"MARKET": "With true values.", "DEVIATION": "The same market, changed."}
    lines = [
        *_heading(saved, Field(read_json(file), str(file))),
        "",
        "from pathlib import Path",
        "",
        "from spacheck.project.testing import assert_holds",
        "",
    ]
    for name, market in markets.items():
        if market is not None:
            lines += [f"# {remarks[name]}", f"{name} = {_literal(market_to_json(market))}", ""]
    lines += ["", f"def {name_for(file)}():", "    assert_holds("]
    lines += [f"        {argument}," for argument in _arguments(saved, folder)]
    return "\n".join([*lines, "    )", ""])


def _heading(saved: Saved, top: Field) -> list[str]:
    """A comment, in which no text of the user's can become code."""
    explanation = top.entries().get("explanation")
    paragraphs = [
        f"spacheck found that {saved.origin.target} broke `{saved.property}`:",
        str(explanation.value) if explanation else "",
        "This test fails for as long as it does so on the market below.",
    ]
    lines = [line for text in paragraphs for line in textwrap.wrap(printable(text), _WIDTH - 2)]
    # Python reads "coding:" in either of the first two lines as the file's encoding.
    return [re.sub(r"coding(?=[:=])", "coding ", f"# {line}") for line in lines]


def _arguments(saved: Saved, folder: Path) -> list[str]:
    origin, case = saved.origin, saved.case

    def path(place: str) -> str:
        relative = relative_to(folder, place)
        return "Path(__file__).parent" + ("" if relative == "." else f" / {_literal(relative)}")

    optional = {
        "reference": origin.reference,
        "comparison": dict(origin.comparison),
        "declarations": dict(origin.settings),
        "bidders": list(case.bidders),
        "owners": list(case.owners or ()),
        "seed": case.seed,
        "exact": saved.arithmetic == "exact",
        "myerson": case.myerson,
    }
    return [
        _literal(origin.target),
        _literal(saved.property),
        "MARKET",
        *["deviation=DEVIATION"] * (case.deviation is not None),
        *(f"{key}={_literal(value, ' ' * 8)}" for key, value in optional.items() if value),
        f"directory={path(origin.directory)}",
        *[f"import_path=[{', '.join(map(path, origin.import_path))}]"] * bool(origin.import_path),
    ]


def _literal(value: Any, indent: str = "") -> str:
    """JSON data as Python, laid out as a formatter would."""
    if isinstance(value, str):
        plain = value.isascii() and value.isprintable()
        return json.dumps(value) if plain else repr(value)
    if not isinstance(value, dict | list):
        return repr(value)
    inner = indent + "    "
    if isinstance(value, dict):
        ends, items = "{}", [f"{_literal(k)}: {_literal(v, inner)}" for k, v in value.items()]
    else:
        ends, items = "[]", [_literal(item, inner) for item in value]
    line = ", ".join(items)
    if "\n" not in line and len(indent) + len(line) < _WIDTH - 20:
        return f"{ends[0]}{line}{ends[1]}"
    return f"{ends[0]}\n" + "".join(f"{inner}{item},\n" for item in items) + indent + ends[1]
