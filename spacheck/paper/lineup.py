"""Which mechanisms a study has, and what each is called."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from spacheck.engine.specs import TargetLike, spec_of
from spacheck.errors import SpacheckError, suggestion
from spacheck.paper.jobs import BUILT_IN
from spacheck.targets.target import TargetSpec


class Lineup(NamedTuple):
    built_in: tuple[str, ...]
    own: dict[str, TargetSpec]  # By label, or by name if it has none.
    labels: dict[str, str]  # Of the built-in ones.
    against: str | None


def lineup_of(
    targets: Sequence[TargetLike],
    settings: Mapping[str, Any],
    labels: Mapping[Any, str],
    only: bool,
    against: TargetLike | None,
) -> Lineup:
    if only and not targets:
        raise SpacheckError("--only needs the targets to study: your own, or any of the six")
    built_in = tuple(name for name in BUILT_IN if name in targets or not only)
    specs = [(target, spec_of(target, settings)) for target in targets if target not in BUILT_IN]
    if settings and not specs:
        raise SpacheckError(
            f"{next(iter(settings))} is a declaration, which needs a target of your own. "
            "The study's values are set with --param"
        )
    given: list[Any] = [*built_in, *(target for target, _ in specs)]
    names = [*built_in, *(spec.name for _, spec in specs)]
    shown = names.copy()
    for target, label in labels.items():
        if not isinstance(label, str) or not label.strip():
            raise SpacheckError(f"the label of {target} must be some text, not {label!r}")
        shown[_position(target, "a label", given, names)] = label
    keys = [*built_in, *shown[len(built_in) :]]
    for key, label in zip(keys, shown):
        if keys.count(key) > 1 or shown.count(label) > 1:
            twice = key if keys.count(key) > 1 else label
            raise SpacheckError(
                f"the study has two targets called {twice}; a label tells them apart"
            )
    return Lineup(
        built_in,
        {key: spec for key, (_, spec) in zip(keys[len(built_in) :], specs)},
        dict(zip(built_in, shown)),
        None if against is None else keys[_position(against, "--against", given, names, shown)],
    )


def _position(target: Any, purpose: str, *namings: list[Any]) -> int:
    for naming in namings:
        if target in naming:
            return naming.index(target)
    hint = suggestion(str(target), namings[-1])
    raise SpacheckError(f"{purpose} names {target}, which is not in the study.{hint}")
