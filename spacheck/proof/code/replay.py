"""The second guard: each path runs again, on floats and with no stand-ins, and must do the same."""

import math
from fractions import Fraction
from typing import Any

from spacheck.core.numbers import ROUNDING, is_short_binary
from spacheck.core.outcome import Outcome
from spacheck.proof.code.blocks import block_at
from spacheck.proof.code.paths import Run
from spacheck.proof.code.regions import Region
from spacheck.proof.code.runs import Ending, Runner
from spacheck.proof.code.scene import Scene, float_at
from spacheck.proof.code.symbol import Symbol, poly_for
from spacheck.proof.code.terms import Fits, Poly, Values

_ADVICE = "look for a type test, hidden state, or a result that depends on rounding"


def replay(runner: Runner, scene: Scene, run: Run, ending: Ending) -> str | None:
    """Why the path cannot be trusted, if it cannot."""
    values = run.region.interior

    def answer(question: Fits) -> bool:
        return run.fits.get(question, True)  # A new question can only come off the path.

    again = Run.current = Run(run.region)
    real = runner.run(scene.replayed(run.region, answer), again, on_symbols=False)
    if again.lost:
        return again.lost
    same_way = real.blocks == ending.blocks and real.admitted == ending.admitted
    if same_way and _agree(ending.outcome, real.outcome, scene, run.region):
        return None
    if any(_rounding_could_decide(*pair, values) for pair in run.compared):
        return None
    shared = []
    for ours, theirs in zip(ending.blocks, real.blocks):
        if ours != theirs:
            break
        shared = [ours]
    place = f"{block_at(shared[0])}: " if shared else ""
    what = "gives another result" if same_way else "takes another branch"
    return f"{place}on floats it {what} than on symbols; {_ADVICE}"


def _agree(ours: Outcome | None, real: Outcome | None, scene: Scene, region: Region) -> bool:
    if ours is None or real is None:
        return ours is real
    if ours.channels != real.channels or (ours.payments is None) != (real.payments is None):
        return False
    pairs = zip(ours.quantities + (ours.payments or ()), real.quantities + (real.payments or ()))
    for expected, found in pairs:
        value = float_at(expected._poly, region) if type(expected) is Symbol else expected
        if value != found and not math.isclose(value, found, rel_tol=1e-11):
            scale = max([1.0] + [abs(float_at(p, region)) for p in scene.offers + scene.terms])
            if abs(value - found) > 1e-11 * scale:
                return False
    return True


def _rounding_could_decide(left: Any, right: Any, values: Values) -> bool:
    """`right` is the other side of a comparison, or the name of a rounding function."""
    if type(right) is not Symbol and not isinstance(right, str) and not math.isfinite(right):
        return False
    polys = [poly_for(left)]
    value = polys[0].at(values)
    if isinstance(right, str):
        half = Fraction(right == "round", 2)
        edge = round(value - half) + half
    else:
        polys.append(poly_for(right))
        edge = polys[1].at(values)
    close = abs(value - edge) <= ROUNDING * max(abs(value), abs(edge), Fraction(1, 10**3))
    return close and not all(_exact_in_floats(poly, values) for poly in polys)


def _exact_in_floats(poly: Poly, values: Values) -> bool:
    numbers = [factor for _, factor in poly.terms] + [values[v.name] for v in poly.inputs]
    rounds = any(variable.function for monomial, _ in poly.terms for variable, _ in monomial)
    return poly.linear and not rounds and all(map(is_short_binary, numbers))
