"""What a merged family leaves open besides its amounts: a demand, an attribute, a report's form."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True, eq=False)
class Pick:
    """Any one of its options. The unknown of this name says which."""

    name: str
    options: tuple[Any, ...]


Choose: TypeAlias = Callable[[Pick], Any]


def pick(name: str, options: Any) -> Any:
    options = tuple(options)
    return Pick(name, options) if len(options) > 1 else options[0]


def chosen(value: Any, choose: Choose) -> Any:
    """With what `choose` gives in place of each pick, also within tuples."""
    if type(value) is Pick:
        return choose(value)
    if isinstance(value, tuple) and not hasattr(value, "__dict__"):
        return tuple.__new__(type(value), [chosen(item, choose) for item in value])
    return value
