"""Which targets a command line asks for, and how its options change their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from spacheck.config.configuration import Entry, Project
from spacheck.core.parsing import check_declarations, merge
from spacheck.engine.specs import spec_of
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.agrees import Agrees
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.program import PREFIX


def identity(target: str, directory: str) -> tuple[str, ...]:
    """The same for every way of naming one target."""
    place, colon, function = target.rpartition(":")
    if not colon:
        return (target,)
    if place.endswith(".py") and not target.startswith(PREFIX):
        return str(Path(directory, place).resolve()), function
    return str(Path(directory).resolve()), target


def select(project: Project | None, names: Sequence[str]) -> list[Entry]:
    if names:
        return [entry for name in names for entry in _named(project, name)]
    if project is None:
        raise SpacheckError(
            "name a TARGET, or list targets in spacheck.toml or under [tool.spacheck] in "
            "pyproject.toml; none was found here or above. `spacheck init` writes one."
        )
    return list(project.all_entries())


def _named(project: Project | None, name: str) -> list[Entry]:
    entries = project.entries if project else ()
    wanted = identity(name, ".")
    found = (
        [entry for entry in entries if entry.name == name]
        or [e for e in entries if identity(e.spec.name, e.spec.directory) == wanted]
        or [e for e in entries if e.spec.name == name and not _is_file_here(name)]
    )
    if found:
        return found
    if project and entries and ":" not in name and ".py" not in name and name not in CATALOGUE:
        own = [entry.name for entry in entries]
        raise SpacheckError(
            f"{name!r} is neither a target in {project.source} nor a built-in mechanism."
            + (suggestion(name, [*own, *CATALOGUE]) or suggestion(name, own))
        )
    return [Entry(name=name, label=name, spec=spec_of(name, {}))]


def _is_file_here(target: str) -> bool:
    return Path(target.rpartition(":")[0]).is_file()


def overridden(
    entry: Entry,
    *,
    settings: Mapping[str, Any] | None = None,
    on: Path | None = None,
    seed: int | None = None,
    calls: int | None = None,
) -> Entry:
    settings = settings or {}
    claims = check_declarations(settings, entry.name).get("claims")
    entry = replace(
        entry,
        spec=replace(entry.spec, settings=merge(entry.spec.settings, settings)),
        seed=entry.seed if seed is None else seed,
        calls=calls or entry.calls,
    )
    if claims is not None:
        kept = {*claims, "valid"}
        entry = replace(
            entry,
            mentions={name: place for name, place in entry.mentions.items() if name in kept},
            references=entry.references if Agrees.name in claims else (),
            expected_failures={n: e for n, e in entry.expected_failures.items() if n in kept},
        )
    return entry if on is None else replace(entry, markets=(on,), generated=False, proof=None)
