"""The configuration that would hold an audited target to what it keeps today."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import count
from typing import Any

from spacheck.core.result import Report
from spacheck.targets.target import TargetSpec


def gate_for(specs: Sequence[TargetSpec], report: Report) -> list[str]:
    """Lines of TOML. A target that is not `valid` has to be mended first."""
    lines: list[str] = []
    for spec in specs:
        results = (result for result in report if result.target == spec.name)
        kept = [result.property for result in results if result.verdict in ("passed", "proved")]
        if "valid" in kept and len(kept) > 1:
            keys = {"target": spec.name, **_places(spec), **spec.settings}
            keys["claims"] = [claim for claim in kept if claim != "valid"]
            lines += ["", _heading(spec.name, lines)]
            lines += [f"{key} = {_toml(x)}" for key, x in keys.items() if x is not None]
    return lines


def _heading(target: str, earlier: Sequence[str]) -> str:
    name = re.sub(r"[^\w-]+", "-", target.rpartition(":")[2], flags=re.ASCII).strip("-")
    numbered = (f"[targets.{name or 'auction'}{f'-{n}' * (n > 1)}]" for n in count(1))
    return next(heading for heading in numbered if heading not in earlier)


def _places(spec: TargetSpec) -> dict[str, Any]:
    folder = os.path.relpath(spec.directory or ".")
    return {
        "directory": None if folder == "." else folder,
        "import_path": list(map(os.path.relpath, spec.import_path)) or None,
    }


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(x)}" for key, x in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if value is None:
        return "inf"  # An open bound. TOML has no null.
    text = json.dumps(str(value) if isinstance(value, Fraction) else value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
