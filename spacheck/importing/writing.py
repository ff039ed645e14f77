"""Writes imported markets: to a file, a JSON Lines file or a folder."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spacheck.core.fields import Field
from spacheck.core.files import MAX_FILE_BYTES, format_json, parse_json, write_text
from spacheck.core.logs import LINES
from spacheck.core.market_files import market_to_json, read_market, read_record
from spacheck.errors import SpacheckError
from spacheck.importing.account import Imported


def is_folder(path: str) -> bool:
    return path.endswith(os.sep) or os.path.isdir(path)  # noqa: PTH112 - it never raises.


def write_markets(markets: Sequence[Imported], path: str) -> None:
    if is_folder(path) or (len(markets) > 1 and not Path(path).suffix):
        _write_folder(markets, Path(path))
    elif Path(path).suffix.lower() in LINES:
        write_text(path, "".join(_checked(json.dumps(_record(each)), path) for each in markets))
    elif len(markets) > 1:
        raise SpacheckError(
            f"-o {path}: the file holds {len(markets):,} markets. Write them to JSON Lines, with "
            f"-o {Path(path).with_suffix('.jsonl')}, or to a folder"
        )
    else:
        write_text(path, _checked(format_json(_record(markets[0]._replace(name=None))), path))


def _record(each: Imported) -> dict[str, Any]:
    market = market_to_json(each.market)
    if each.name is None and each.outcome is None:
        return market
    record = {"id": each.name, "market": market, "outcome": each.outcome and each.outcome.to_json()}
    return {key: value for key, value in record.items() if value}


def _checked(text: str, path: str) -> str:
    """Reads the very text back first, as every other command will."""
    if len(text) >= MAX_FILE_BYTES:
        raise SpacheckError(f"{path}: the market is over the limit of {MAX_FILE_BYTES >> 20} MiB")
    source = "the imported market"
    read_market(read_record(Field(parse_json(text, source), source)).market)
    return text + "\n"


def _write_folder(markets: Sequence[Imported], folder: Path) -> None:
    texts, digits = {}, len(str(len(markets)))
    for number, each in enumerate(markets, 1):
        words = re.findall(r"[A-Za-z0-9]+", each.name or "")
        name = "-".join([f"{number:0{digits}}", *words])[:80]
        texts[f"{name}.json"] = _checked(format_json(_record(each)), str(folder))
    try:
        present = sorted(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise SpacheckError(f"{folder}: cannot read it: {error.strerror}") from None
    for file in present:
        if file.suffix.lower() in (".json", *LINES) and file.name not in texts:
            raise SpacheckError(
                f"-o {folder}: it holds {file.name}, which would be read as one of these markets. "
                "Name an empty folder, or a file"
            )
    for name, text in texts.items():
        write_text(folder / name, text)
