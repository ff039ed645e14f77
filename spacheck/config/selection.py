"""Which targets a command line asks for, and how its options change their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from spacheck.config.reading import Project
from spacheck.core.declaration_parser import check_declarations, merge
from spacheck.core.declarations import usual_name
from spacheck.engine.run import Run
from spacheck.engine.specs import identity, spec_of
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.agrees import Agrees
from spacheck.targets.catalogue import CATALOGUE


def select(project: Project | None, names: Sequence[str]) -> list[Run]:
    if names:
        return [run for name in names for run in _named(project, name)]
    if project is None:
        raise SpacheckError(
            "name a TARGET, or list targets in spacheck.toml or under [tool.spacheck] in "
            "pyproject.toml; none was found here or above. `spacheck init` writes one."
        )
    return list(project.all_runs())


def _named(project: Project | None, name: str) -> list[Run]:
    runs = project.runs if project else ()
    wanted = identity(name, ".")
    found = (
        [run for run in runs if run.name == name]
        or [e for e in runs if identity(e.spec.name, e.spec.directory) == wanted]
        or [e for e in runs if e.spec.name == name and not _is_file_here(name)]
    )
    if found:
        return found
    if project and runs and ":" not in name and ".py" not in name and name not in CATALOGUE:
        own = [run.name for run in runs]
        raise SpacheckError(
            f"{name!r} is neither a target in {project.source} nor a built-in mechanism."
            + (suggestion(name, [*own, *CATALOGUE]) or suggestion(name, own))
        )
    return [Run(name=name, spec=spec_of(name, {}))]


def _is_file_here(target: str) -> bool:
    return Path(target.rpartition(":")[0]).is_file()


def overridden(run: Run, *, settings: Mapping[str, Any] | None = None, **budget: Any) -> Run:
    """A part of the budget that is None stays as it was configured."""
    settings = settings or {}
    claims = check_declarations(settings, run.name).get("claims")
    run = replace(
        run,
        spec=replace(run.spec, settings=merge(run.spec.settings, settings)),
        budget=replace(run.budget, **{k: v for k, v in budget.items() if v is not None}),
    )
    if claims is not None:
        kept = {*claims, *map(usual_name, claims), "valid"}
        run = replace(
            run,
            mentions={name: place for name, place in run.mentions.items() if name in kept},
            references=run.references if Agrees.name in claims else (),
            expected_failures={n: e for n, e in run.expected_failures.items() if n in kept},
        )
    return run
