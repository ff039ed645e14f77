"""Reading and writing files as people save them."""

import codecs
import io
import json
import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacheck.core.numbers import parse_number
from spacheck.errors import SpacheckError

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Unreadable:
    """Stands in for a bad value, so that the error can wait until the field's path is known."""

    cause: str


def read_text(path: str | Path, *, fallback_encoding: str | None = None) -> str:
    """UTF-8, or UTF-16 or UTF-32 as Windows tools write them."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SpacheckError(f"{path}: cannot read it: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise SpacheckError(f"{path}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    encoding = _encoding_of(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback_encoding and encoding == "utf-8-sig":
            return data.decode(fallback_encoding, errors="replace")
        line = data.count(b"\n", 0, error.start) + 1
        raise SpacheckError(f"{path}, line {line}: not valid text; save it as UTF-8") from None


def read_lines(path: str | Path) -> Iterator[str]:
    """As `read_text`, but of a file of any length."""
    try:
        with Path(path).open("rb") as data:
            file = io.TextIOWrapper(data, _encoding_of(data.peek(4)[:4]), errors="surrogateescape")
            for number, line in enumerate(iter(lambda: file.readline(MAX_FILE_BYTES + 1), ""), 1):
                if len(line) > MAX_FILE_BYTES:
                    limit = f"the limit of {MAX_FILE_BYTES >> 20} MiB"
                    raise SpacheckError(f"{path}, line {number}: longer than {limit}")
                if not line.isascii() and _UNDECODED.search(line):
                    raise SpacheckError(f"{path}, line {number}: not valid text; save it as UTF-8")
                # Files that were joined each bring their own mark.
                yield line.lstrip("\ufeff").rstrip("\n\x1a")
    except OSError as error:
        raise SpacheckError(f"{path}: cannot read it: {error.strerror}") from None
    except UnicodeError:
        raise SpacheckError(f"{path}: not valid text; save it as UTF-8") from None


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 4 and not any(data[1:4:2]):
        return "utf-16-le"
    if len(data) >= 4 and not any(data[0:4:2]):
        return "utf-16-be"
    return "utf-8-sig"


def _number(text: str) -> object:
    try:
        return parse_number(text)
    except ValueError as error:
        return Unreadable(str(error))


def _decimal(text: str) -> object:
    nearest = float(text)
    return nearest if repr(nearest) == text else _number(text)


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        record[key] = Unreadable("this key appears twice") if key in record else value
    return record


def parse_json(text: str, source: str, *, is_line: bool = False) -> Any:
    """JSON with every number at its exact decimal value."""
    if not text.strip():
        raise SpacheckError(f"{source}: it is empty")
    try:
        return json.loads(
            text,
            parse_float=_decimal,
            parse_int=lambda digits: int(digits) if len(digits) < 300 else _number(digits),
            parse_constant=lambda name: Unreadable(f"{name} is not a finite number"),
            object_pairs_hook=_record,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, " * (not is_line) + f"column {error.colno}"
        raise SpacheckError(f"{source}, {place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise SpacheckError(f"{source}: the JSON is nested too deeply") from None


def read_json(path: str | Path) -> Any:
    return parse_json(read_text(path), str(path))


def format_json(value: Any, indent: str = "") -> str:
    """Indented, but with whatever fits on one line kept there, so that a market can be read."""
    line = json.dumps(value, allow_nan=False)
    if len(indent) + len(line) <= 140 or not isinstance(value, dict | list):
        return line
    inner = indent + "  "
    if isinstance(value, dict):
        rows = [f"{json.dumps(key)}: {format_json(item, inner)}" for key, item in value.items()]
    elif any(isinstance(item, dict | list | str) for item in value):
        rows = [format_json(item, inner) for item in value]
    else:
        return line
    return f"{line[0]}\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}{line[-1]}"


def write_text(path: str | Path, text: str) -> None:
    """Replaces the file in one step, so that neither a reader nor a crash sees half of it."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_text(text, encoding="utf-8")  # A pipe or a device.
            return
        final = Path(path).resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=final.parent, prefix=".writing-") as folder:
            draft = Path(folder, "draft")
            with draft.open("w", encoding="utf-8", errors="backslashreplace") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(final)
    except OSError as error:
        raise SpacheckError(f"{path}: cannot write it: {error.strerror}") from None


def write_json(path: str | Path, value: Any) -> None:
    write_text(path, format_json(value) + "\n")
