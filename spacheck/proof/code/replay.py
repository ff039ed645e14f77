"""The second guard: each path runs again, on floats and with no stand-ins, and must do the same."""

import math
from collections.abc import Iterator
from typing import Any

from spacheck.core.outcome import Outcome
from spacheck.proof.code.runner import PathResult, Runner
from spacheck.proof.markets import SymbolicMarket
from spacheck.symbolic import FloatPath, Path, Symbol, points_in, poly_for
from spacheck.symbolic.terms import Values

_ADVICE = "look for a type test, hidden state, or a result that depends on rounding"
_WAYS_TO_ADD = 40
_NOISE = 1e-11


def replay(runner: Runner, family: SymbolicMarket, path: Path, result: PathResult) -> str | None:
    """Why the path cannot be trusted, if it cannot."""
    # Families share regions by the hundred. After the first, the nearest and furthest point do.
    is_shared, points = bool(path.region.points), points_in(path.region)
    for index, point in enumerate(points[::2] if is_shared and len(points) > 2 else points):
        # Tracing is most of the cost, so a further point is traced only if its result differs.
        if index and _agree(
            result, on_floats(runner, family, path, point, traced=False), family, point
        ):
            if lost := path.session.path.lost:
                return lost
        elif reason := replay_at(runner, family, path, result, point):
            return reason
    return None


def on_floats(
    runner: Runner, family: SymbolicMarket, path: Path, point: Values, *, traced: bool
) -> PathResult:
    path.session.path = Path(path.session, path.region)
    path.session.path.point = point
    return runner.run(family.replayed(point, path), on_symbols=False, traced=traced)


def replay_at(
    runner: Runner, family: SymbolicMarket, path: Path, result: PathResult, point: Values
) -> str | None:
    real, session = on_floats(runner, family, path, point, traced=True), path.session
    again = session.path
    if again.lost:
        return again.lost
    if again.blocks == path.blocks and _agree(result, real, family, point):
        return None
    # A tie is an excuse only if the symbols do just what the floats did, once it falls their way.
    for attempt in range(_WAYS_TO_ADD):
        tied = session.path = FloatPath(path, point, attempt)
        with runner.guard.disguised():
            ours = runner.run(family.market)
        if not tied.lost and tied.blocks == again.blocks and _agree(ours, real, family, tied.exact):
            return None
        if not tied.added_inexactly:
            break
    shared = []
    for our_block, their_block in zip(path.blocks, again.blocks):
        if our_block != their_block:
            break
        shared = [our_block]
    place = f"{session.blocks[shared[0]]}: " if shared else ""
    what = "gives another result" if again.blocks == path.blocks else "takes another branch"
    return f"{place}on floats it {what} than on symbols; {_ADVICE}"


def numbers_of(outcome: Outcome) -> Iterator[Any]:
    yield from outcome.quantities + (outcome.payments or ())
    for award in outcome.awards or ():
        yield from (len(award), *award) if isinstance(award, tuple) else (award,)


def _agree(ours: PathResult, real: PathResult, family: SymbolicMarket, point: Values) -> bool:
    if ours.admitted != real.admitted:
        return False
    if ours.outcome is None or real.outcome is None:
        return ours.outcome is real.outcome
    if ours.outcome.channels != real.outcome.channels:
        return False

    def numbers(result: PathResult, outcome: Outcome) -> Iterator[Any]:
        for number in numbers_of(outcome):
            yield (
                family.float_at(poly_for(number, session), point)
                if type(number) is Symbol
                else number
            )
        for margins in result.ruled:
            yield max([0, *(family.float_at(margin, point) for margin in margins)])

    def same(expected: Any, found: Any) -> bool:
        if expected == found or math.isclose(expected, found, rel_tol=_NOISE):
            return True
        scale = max(abs(family.float_at(poly, point)) for poly in family.offers + family.terms)
        return bool(abs(expected - found) <= _NOISE * max(1, scale))

    session = family.session
    left, right = list(numbers(ours, ours.outcome)), list(numbers(real, real.outcome))
    return len(left) == len(right) and all(map(same, left, right))
