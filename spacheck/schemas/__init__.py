"""JSON Schemas of the files that spacheck reads and writes."""

import json
from importlib.resources import files
from typing import Any

from spacheck.errors import SpacheckError, suggestion

SCHEMAS = {
    "results": "what --json writes for a check",
    "measures": "what --json writes for measure",
    "market": "a market",
    "outcome": "an outcome",
    "counterexample": "a saved counterexample",
}


def schema(name: str) -> dict[str, Any]:
    """The files refer to each other; this is one document, with all that it refers to inside."""
    if name not in SCHEMAS:
        raise SpacheckError(f"{name!r} is not a schema.{suggestion(name, SCHEMAS)}")
    needed = [name]
    whole = _read(name, needed)
    for other in needed:  # It grows as the files are read.
        if other != name:
            part = whole.setdefault("$defs", {})[other] = _read(other, needed)
            del part["$schema"]
    return whole


def _read(name: str, needed: list[str]) -> dict[str, Any]:
    def repoint(node: dict[str, Any]) -> dict[str, Any]:
        if "$ref" in node:
            file, _, pointer = node["$ref"].partition("#")
            home = file.removesuffix(".json") or name
            if home not in needed:
                needed.append(home)
            node["$ref"] = f"#{pointer}" if home == needed[0] else f"#/$defs/{home}{pointer}"
        return node

    text = (files(__name__) / f"{name}.json").read_text(encoding="utf-8")
    document: dict[str, Any] = json.loads(text, object_hook=repoint)
    return document
