"""A piece's snapshot as JSON data. Reading it builds only the types named here."""

import math
from collections import Counter
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from spacheck.core import evidence
from spacheck.core.case import Failure
from spacheck.core.market_files import market_from_json, market_to_json
from spacheck.core.outcome import Outcome
from spacheck.core.result import Account, Counterexample, CurvePoint, Location
from spacheck.engine.inputs import Input, Inputs
from spacheck.engine.job import Snapshot

_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Snapshot, Inputs, Input, Counterexample, Outcome, Account, CurvePoint, Failure, Location),
        *(evidence.Claim, evidence.Inapplicable, evidence.Violation, evidence.Doubt),
        *(evidence.Searched, evidence.Coverage),
    )
}
_FROM_TEXT: dict[str, Any] = {"Fraction": Fraction, "float": float, "DoubtKind": evidence.DoubtKind}
_MARKETS = ("market", "deviation")
# Evidence gets its source afresh in each run, and a finished search has no state to go on from.
_NOT_STORED = ("source", "search")


def to_data(value: Any) -> Any:
    """A list stands for itself. Any other container is an object of one key, its type."""
    name = type(value).__name__
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else {"float": str(value)}
    if value is None or isinstance(value, int | str):
        return value
    if name in _FROM_TEXT:
        return {name: str(getattr(value, "value", value))}
    if name in _RECORDS:
        names = [field.name for field in fields(value)] if is_dataclass(value) else value._fields
        parts = {key: getattr(value, key) for key in names if key not in _NOT_STORED}
        return {
            name: {
                k: market_to_json(v) if k in _MARKETS and v else to_data(v)
                for k, v in parts.items()
            }
        }
    if isinstance(value, dict):
        return {name: {key: to_data(item) for key, item in value.items()}}
    return list(map(to_data, value)) if name == "list" else {"tuple": list(map(to_data, value))}


def from_data(data: Any) -> Any:
    if not isinstance(data, dict):
        return list(map(from_data, data)) if isinstance(data, list) else data
    ((name, body),) = data.items()
    if name in _FROM_TEXT:
        return _FROM_TEXT[name](body)
    if name == "tuple":
        return tuple(map(from_data, body))
    if name in _RECORDS:
        return _RECORDS[name](
            **{
                k: market_from_json(v) if k in _MARKETS and v else from_data(v)
                for k, v in body.items()
            }
        )
    return {"dict": dict, "Counter": Counter}[name]({k: from_data(v) for k, v in body.items()})
