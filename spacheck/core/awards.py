"""Awards that are more than a quantity: a quantity of each item, a bundle, or any JSON value."""

import json
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from spacheck.core.numbers import Amount, Number, show, to_json_number
from spacheck.core.report_forms import Bundle

_DEEPEST = 32


@dataclass(frozen=True)
class Described:
    """An award that only the user's `worth` understands. Equal if their JSON is."""

    text: str
    value: Any = field(compare=False)  # As the target gave it, but for numpy's own types.
    usual: Amount = field(compare=False, default=None)  # If it is an award of the valuation too.

    def __str__(self) -> str:
        return self.text


class Valued(NamedTuple):
    """An award, and its worth to one bidder as a sum of products."""

    award: Amount
    terms: tuple[tuple[Number, Number], ...]

    def __bool__(self) -> bool:
        return bool(self.terms)


def described(value: Any, usual: Amount = None) -> Described:
    """Raises ValueError, with the cause, for what JSON cannot hold."""
    value = _without_numpy(value, 0)
    return Described(json.dumps(_as_json(value), allow_nan=False), value, usual)


def _without_numpy(value: Any, depth: int) -> Any:
    """A copy too, since the target may use the same list again."""
    if depth > _DEEPEST:
        raise ValueError(f"is nested more than {_DEEPEST} deep")
    value = value.tolist() if hasattr(value, "tolist") else value
    if value is None or isinstance(value, str | Real | Decimal):
        return value
    if isinstance(value, Mapping):
        return {key: _without_numpy(item, depth + 1) for key, item in value.items()}
    for kind in (list, tuple, set, frozenset):
        if isinstance(value, kind):
            return kind(_without_numpy(item, depth + 1) for item in value)
    raise ValueError(f"should be a JSON value; got {reprlib.repr(value)}")


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _as_json(value[key]) for key in sorted(value, key=str)}
    if isinstance(value, set | frozenset):
        return sorted(map(_as_json, value), key=repr)
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    if value is None or isinstance(value, str | int):
        return value
    return to_json_number(float(value))


def award_to_json(award: Amount) -> Any:
    if isinstance(award, Described):
        return json.loads(award.text)
    return list(map(to_json_number, award)) if isinstance(award, tuple) else to_json_number(award)


def award_for_rules(award: Amount) -> Any:
    """As the target gave it, in a copy that a user's rule is free to change."""
    if isinstance(award, Described):
        return _without_numpy(award.value, 0)
    return list(award) if isinstance(award, tuple) else award


def show_award(award: Amount) -> str:
    return str(award)[:200] if isinstance(award, Described) else show(award)


def usual_award(award: Amount) -> Amount:
    """In the valuation's own form. None if it has no such form."""
    return award.usual if isinstance(award, Described) else award


def quantity_of(award: Amount) -> Amount:
    """Of an award in the valuation's own form."""
    if isinstance(award, Bundle):
        return len(award)
    return sum(award) if isinstance(award, tuple) else award


def awards_differ(first: Amount, second: Amount, slack: float) -> bool:
    """Quantities may differ by `slack`. Awards of the user's own form may not differ at all."""
    if usual_award(first) is not None and usual_award(second) is not None:
        first, second = usual_award(first), usual_award(second)
    if isinstance(first, Described | Bundle) or isinstance(second, Described):
        return bool(first != second)
    pairs = zip(first, second) if isinstance(first, tuple) else [(first, second)]
    return any(abs(x - y) > slack for x, y in pairs)


def item_quantities(award: Amount, items: int) -> Sequence[Number]:
    award = usual_award(award)
    if isinstance(award, Bundle):
        return [award.count(item) for item in range(items)]
    return award if isinstance(award, tuple) else [0] * items
