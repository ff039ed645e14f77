"""The second guard: each path runs again, on floats and with no stand-ins, and must do the same."""

import math
from fractions import Fraction
from typing import Any

from spacheck.core.numbers import ROUNDING, is_short_binary
from spacheck.core.outcome import Outcome
from spacheck.proof.code.runner import PathResult, Runner
from spacheck.proof.markets import SymbolicMarket
from spacheck.symbolic import Path, Symbol, poly_for
from spacheck.symbolic.terms import Poly, Values

_ADVICE = "look for a type test, hidden state, or a result that depends on rounding"


def replay(runner: Runner, family: SymbolicMarket, path: Path, result: PathResult) -> str | None:
    """Why the path cannot be trusted, if it cannot."""
    region, session = path.region, path.session
    offers: list[Any] = list(map(region.float_at, family.offers))
    if family.declared.money == "integer":
        offers = [int(offer.at(region.interior)) for offer in family.offers]
    again = session.path = Path(session, region)
    real = runner.run(family.replayed(offers, path), on_symbols=False)
    if again.lost:
        return again.lost
    same_way = again.blocks == path.blocks and real.admitted == result.admitted
    if same_way and _agree(result.outcome, real.outcome, family, path):
        return None
    # Where the path exists only at a tie, floats may fall either way and show no fault of ours.
    if any(_rounding_could_decide(*pair, path) for pair in path.compared):
        return None
    shared = []
    for ours, theirs in zip(path.blocks, again.blocks):
        if ours != theirs:
            break
        shared = [ours]
    place = f"{session.blocks[shared[0]]}: " if shared else ""
    what = "gives another result" if same_way else "takes another branch"
    return f"{place}on floats it {what} than on symbols; {_ADVICE}"


def _agree(ours: Outcome | None, real: Outcome | None, family: SymbolicMarket, path: Path) -> bool:
    if ours is None or real is None:
        return ours is real
    if ours.channels != real.channels or (ours.payments is None) != (real.payments is None):
        return False
    float_at = path.region.float_at
    pairs = zip(ours.quantities + (ours.payments or ()), real.quantities + (real.payments or ()))
    for expected, found in pairs:
        value = float_at(poly_for(expected, path.session)) if type(expected) is Symbol else expected
        if value != found and not math.isclose(value, found, rel_tol=1e-11):
            scale = max([1.0] + [abs(float_at(p)) for p in family.offers + family.terms])
            if abs(value - found) > 1e-11 * scale:
                return False
    return True


def _rounding_could_decide(left: Any, right: Any, path: Path) -> bool:
    """`right` is the other side of a comparison, or the name of a rounding function."""
    if type(right) is not Symbol and not isinstance(right, str) and not math.isfinite(right):
        return False
    polys, values = [poly_for(left, path.session)], path.region.interior
    value = polys[0].at(values)
    if isinstance(right, str):
        half = Fraction(right == "round", 2)
        edge = round(value - half) + half
    else:
        polys.append(poly_for(right, path.session))
        edge = polys[1].at(values)
    close = abs(value - edge) <= ROUNDING * max(abs(value), abs(edge), Fraction(1, 10**3))
    return close and not all(_exact_in_floats(poly, values) for poly in polys)


def _exact_in_floats(poly: Poly, values: Values) -> bool:
    numbers = [factor for _, factor in poly.terms] + [values[v.name] for v in poly.inputs]
    return poly.linear and not poly.has_functions and all(map(is_short_binary, numbers))
