"""Counterexample files: all that `spacheck replay` needs to run a case again."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from spacheck.core.case import Case
from spacheck.core.context_values import decode
from spacheck.core.fields import Field
from spacheck.core.files import read_json, write_json
from spacheck.core.market_files import read_market
from spacheck.core.result import Counterexample
from spacheck.core.result_json import counterexample_to_json

SAVED_FORMAT = 1
DEFAULT_FOLDER = Path(".spacheck", "counterexamples")


@dataclass(frozen=True)
class Origin:
    """What a counterexample was found against."""

    target: str
    settings: Mapping[str, Any] = field(default_factory=dict)  # Declarations given from outside.
    directory: str = "."  # Where the target's name is to be looked up.
    reference: str | None = None
    comparison: Mapping[str, str] = field(default_factory=dict)  # The options of `diff`.
    import_path: tuple[str, ...] = ()
    on: str | None = None  # The fingerprint of the user's market, if it was found in one.


@dataclass(frozen=True)
class Saved:
    origin: Origin
    property: str
    case: Case
    arithmetic: str
    file: str
    shrunk: bool = True


def save(example: Counterexample, property_name: str, origin: Origin, folder: Path) -> str:
    """Returns the file's path. The name comes from the case, so a rerun adds no second copy."""
    body = counterexample_to_json(replace(example, worst=None, diagnosis=None))
    del body["file"], body["also"], body["curve"]
    data = {
        "format": SAVED_FORMAT,
        "kind": "counterexample",
        "target": origin.target,
        "property": property_name,
        "directory": relative_to(folder, origin.directory),
        "import_path": [relative_to(folder, place) for place in origin.import_path],
        "settings": dict(origin.settings),
        "reference": origin.reference,
        "comparison": dict(origin.comparison),
        "on": origin.on,
    }
    identity = json.dumps([data, body["market"], body["deviation"]], sort_keys=True)
    digest = hashlib.sha256(identity.encode()).hexdigest()[:6]
    path = folder / f"{file_prefix(origin.target)}{_slug(property_name)}-{digest}.json"
    write_json(path, data | body)
    return str(path)


def relative_to(folder: Path, place: str) -> str:
    """Paths are stored relative to their file, so that it still works in another checkout."""
    return Path(os.path.relpath(Path(place).resolve(), folder.resolve())).as_posix()


def file_prefix(target: str) -> str:
    return f"{_slug(Path(target).name)}-"


def _slug(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", text.replace(".py:", ":"))[-40:].strip("-") or "target"


def load_saved(path: str | Path) -> Saved:
    return read_saved(Field(read_json(path), str(path)), Path(path).resolve().parent)


def read_saved(top: Field, folder: Path) -> Saved:
    top.check_format(SAVED_FORMAT)
    fields = {key: item for key, item in top.entries().items() if item.value is not None}
    if "kind" not in fields or fields["kind"].value != "counterexample":
        top.fail("not a saved counterexample; `check` prints the path of each one it saves")

    def mapping(key: str) -> dict[str, Any]:
        entries = fields[key].entries() if key in fields else {}
        return {name: decode(item, name, {}) for name, item in entries.items()}

    def place(item: Field) -> str:
        return os.path.normpath(folder / item.text())

    origin = Origin(
        top.get("target").text(),
        mapping("settings"),
        place(top.get("directory")),
        fields["reference"].text() if "reference" in fields else None,
        mapping("comparison"),
        tuple(map(place, fields["import_path"].items())) if "import_path" in fields else (),
        fields["on"].text() if "on" in fields else None,
    )
    arithmetic = top.get("arithmetic").choice(["float", "exact"])
    name, shrunk = top.get("property").text(), "shrunk" not in fields or fields["shrunk"].boolean()
    return Saved(origin, name, _case(top, fields), arithmetic, top.source, shrunk)


def _case(top: Field, fields: dict[str, Field]) -> Case:
    market = read_market(top.get("market"))
    bidders = tuple(item.integer(0, market.size - 1) for item in top.get("bidders").items())
    seed = top.get("seed").integer(0, 2**32 - 1)
    if "deviation" not in fields:
        return Case(market, bidders, seed=seed)
    deviation = read_market(fields["deviation"])
    if type(deviation) is not type(market):
        fields["deviation"].fail("is not the same kind of market as `market`")
    listed = top.get("owners").items(length=deviation.size)
    owners = tuple(None if o.value is None else o.integer(0, market.size - 1) for o in listed)
    myerson = "myerson" in fields and fields["myerson"].boolean()
    return Case(market, bidders, deviation, owners, seed, myerson)
