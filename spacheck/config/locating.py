"""Finds a project's configuration file, and parses its TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from spacheck.core.fields import Field
from spacheck.core.files import read_text
from spacheck.errors import SpacheckError

OWN_FILE = "spacheck.toml"
PYPROJECT = "pyproject.toml"
MAX_CHARACTERS = 2**20

_HINTS = {
    "[\u2018\u2019\u201c\u201d]": "Use straight quotes.",
    "[\u00a0\u200b\ufeff]": "The line holds an invisible character.",
    r"\\": "Write paths with /.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*\d+,\d+\s*$": "Write numbers with a decimal point and no comma.",
}


def find_configuration(start: Path) -> Path | None:
    """The nearest one at or above `start`, within its repository."""
    for folder in (start, *start.parents):
        if file := configuration_in(folder):
            return file
        if (folder / ".git").exists():
            break
    return None


def configuration_in(folder: Path) -> Path | None:
    try:
        files = sorted(file for file in folder.iterdir() if is_configuration(file))
    except OSError:
        return None
    if len(files) > 1:
        raise SpacheckError(f"{files[0]} and {files[1].name} both configure spacheck; keep one")
    return files[0] if files else None


def is_configuration(file: Path) -> bool:
    name = file.name.lower()
    if name not in (OWN_FILE, PYPROJECT) or not file.is_file():
        return False
    if name == OWN_FILE:
        return True
    # The faults of a pyproject.toml that never mentions spacheck are not ours to report.
    mentioned = "spacheck" in read_text(file, fallback_encoding="latin-1").lower()
    return mentioned and _tool_table(Field(_parse(file), str(file))) is not None


def read_table(file: Path, source: str) -> Field:
    """`[tool.spacheck]` if the file has it, and otherwise the whole file."""
    top = Field(_parse(file), source)
    table = _tool_table(top)
    if file.name.lower() == PYPROJECT:
        return table or top.fail("it has no [tool.spacheck] table")
    if table and len(top.value) > 1 and file.name.lower() == OWN_FILE:
        top.fail("it has keys both inside and outside [tool.spacheck]; use one form")
    return table or top


def folded(table: Field) -> dict[str, Field]:
    """Its entries, whatever the letter case of their keys, and with `-` read as `_`."""
    entries: dict[str, Field] = {}
    for written, field in table.entries().items():
        key = written.lower().replace("-", "_")
        if key in entries:
            field.fail(f"it repeats {entries[key].path}")
        entries[key] = field
    return entries


def _tool_table(top: Field) -> Field | None:
    tables = [
        table
        for key, tools in top.entries().items()
        if key.lower() == "tool" and isinstance(tools.value, dict)
        for name, table in tools.entries().items()
        if name.lower() == "spacheck"
    ]
    if len(tables) > 1:
        tables[1].fail(f"it repeats {tables[0].path}")
    return tables[0] if tables else None


def _parse(file: Path) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", read_text(file))
    if len(text) > MAX_CHARACTERS:
        raise SpacheckError(f"{file}: larger than the limit of {MAX_CHARACTERS >> 20} MiB")
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise SpacheckError(f"{file}: not valid TOML: {error}{_quoted(text, error)}") from None
    except RecursionError:
        raise SpacheckError(f"{file}: the TOML is nested too deeply") from None


def _quoted(text: str, error: ValueError) -> str:
    """The line at fault, and what people usually did to it."""
    place = re.search(r"at line (\d+)", str(error))
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, line)]
    return "\n".join(["", f"  {line[:200]}", *hints])
