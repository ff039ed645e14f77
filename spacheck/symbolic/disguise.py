"""The bases of whatever stands in for a real object while symbols are about."""

from typing import Any

from spacheck.symbolic.paths import lose

INSPECTED = "it inspects or changes a function, a class or a module; the solver cannot follow that"


class StandIn:
    """Marks a caller's class that exists only in an exploration, so its type must stay unseen."""


def is_stand_in(value: Any) -> bool:
    kind = type(value)
    return issubclass(kind, StandIn) or str(kind.__module__).startswith(f"{__package__}.")


class Disguise:
    """Code that could tell this from the real thing could act differently under proof."""

    _real: Any
    _model: Any

    def __init__(self, real: Any, model: Any = None) -> None:
        vars(self).update(_real=real, _model=model)

    def __getattr__(self, name: str) -> Any:
        lose(INSPECTED)
        return getattr(self._real, name)

    def __setattr__(self, name: str, value: Any) -> None:
        lose(INSPECTED)
        setattr(self._real, name, value)

    def __repr__(self) -> str:
        lose(INSPECTED)
        return repr(self._real)

    def __deepcopy__(self, memo: Any) -> "Disguise":
        return self


class Sink(Disguise):
    """Stands in for `print`, a logger's method or the like. Nothing that goes in comes out."""

    def __call__(self, *arguments: Any, **options: Any) -> None:
        if self._model:
            self._model(*arguments, **options)
