"""The starter files of `spacheck init`."""

import inspect
import json
import os
import re
from importlib import metadata, resources
from pathlib import Path
from string import Template
from typing import NamedTuple
from urllib.parse import urlsplit

from spacheck.config.locating import OWN_FILE, configuration_in
from spacheck.core.registry import VALUATIONS, domain_for, kinds
from spacheck.core.several.base import Several
from spacheck.errors import SpacheckError

ADAPTER = "spacheck_adapter.py"
WORKFLOW = ".github/workflows/spacheck.yml"

# A bare name would have pip ask a public index, where it may be anybody's package.
_EXPLICIT_SOURCE = re.compile(r"(git\+)?(https|ssh|file)://\S+|\.{0,2}/\S+")


class Starter(NamedTuple):
    path: str
    written: bool  # False if a file was there already, and was kept.


def initialise(
    folder: Path, kind: str, source: str | None, valuation: str | None = None
) -> list[Starter]:
    if source is not None and (not _EXPLICIT_SOURCE.fullmatch(source) or "${{" in source):
        raise SpacheckError(
            f"--source {source}: give a URL or a path, such as git+https://HOST/spacheck.git@TAG "
            "or ./vendor/spacheck.whl; spacheck is not on a public index"
        )
    value = json.dumps(source or "")
    texts = {WORKFLOW: _template("workflow.yml").replace("@SOURCE@", value)}
    kept = []
    if configuration := configuration_in(folder):
        kept.append(Starter(configuration.name, False))
    else:
        if valuation:
            declared, adapter = _for_several_numbers(kind, valuation)
        else:
            declared, adapter = _starter(kind, f"{kind}.toml"), _starter(kind, f"{kind}.py")
        texts = {OWN_FILE: _template(OWN_FILE) + declared, ADAPTER: adapter, **texts}
    return kept + [Starter(path, write_new(folder / path, text)) for path, text in texts.items()]


def _template(name: str) -> str:
    folder = resources.files("spacheck.config") / "templates"
    return folder.joinpath(f"{name}.txt").read_text("utf-8")


def _for_several_numbers(kind: str, name: str) -> tuple[str, str]:
    """The declarations and the adapter."""
    valuation = VALUATIONS[name]
    if not ("items" in domain_for(kind).declarable and issubclass(valuation, Several)):
        raise SpacheckError(f"--valuation {name} is for plain markets, not --kind {kind}")
    sides = kinds()[kind].inputs
    fields = {
        "valuation": name,
        "parameters": ", ".join(sides),
        "everyone": " + ".join(sides),
        "entry": valuation.parts,
        "example": valuation.example,
        "award": valuation.award,
        "nothing": valuation.nothing,
        "supply": "of each item" if valuation.has_items else "units in all",
    }
    texts = (Template(_starter(kind, f"several.{suffix}")) for suffix in ("toml", "py"))
    declared, adapter = (text.substitute(fields) for text in texts)
    return declared, adapter


def _starter(kind: str, name: str) -> str:
    """Each domain keeps those of its kinds in a folder of its own."""
    folder = Path(inspect.getfile(type(domain_for(kind)))).parent / "templates"
    if not (file := folder / f"{name}.txt").is_file():
        raise SpacheckError(f"--kind {kind}: there are no starter files for this kind")
    return file.read_text("utf-8")


def write_new(path: Path, text: str) -> bool:
    """Never replaces a file, or follows a link. Says whether it wrote."""
    if os.path.lexists(path):
        return False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise SpacheckError(f"{path}: cannot write it: {error.strerror}") from None
    return True


def installed_source() -> str | None:
    """The commit that this copy was installed from, if a CI machine could fetch it too."""
    try:
        record = json.loads(metadata.distribution("spacheck").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return None
    vcs, url = record.get("vcs_info", {}), urlsplit(record.get("url", ""))
    if vcs.get("vcs") != "git" or url.scheme != "https" or url.username or url.query:
        return None
    inside = f"#subdirectory={record['subdirectory']}" if "subdirectory" in record else ""
    return f"git+{url.geturl()}@{vcs['commit_id']}{inside}"
