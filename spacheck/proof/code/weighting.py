"""Finds the change of variables that makes a target's comparisons linear."""

import functools

from spacheck.proof.code.paths import Tree
from spacheck.proof.code.pool import Died, in_order
from spacheck.proof.code.regions import Effort
from spacheck.proof.code.runs import Runner
from spacheck.proof.code.scene import Scene
from spacheck.proof.code.settings import Setting, open_settings, plain_settings, weighing_attribute
from spacheck.targets.python import PythonTarget

_WEIGHTINGS = (1, 0, -1)  # Ranked by bid x weight, by bid, or by bid / weight.


def best_weighting(target: PythonTarget, deadline: float) -> int:
    """Any choice is sound. A wrong one only makes the solver's work harder."""
    declared = target.declarations
    weighed = declared.kind == "spectrum" or weighing_attribute(declared)
    if not weighed or declared.money == "integer":
        return 0
    (counts,) = in_order([functools.partial(_count_nonlinear, target)], 1, deadline)
    return 0 if isinstance(counts, Died) else _WEIGHTINGS[counts.index(min(counts))]


def _count_nonlinear(target: PythonTarget) -> list[int]:
    declared, runner, counts = target.declarations, Runner(target, ()), []
    size = max(2, declared.bidders[0])
    setting: Setting
    if declared.kind == "spectrum":
        setting = next(open_settings(size, declared.channels[0]))
    else:
        setting = next(plain_settings(declared, size * (2 if declared.kind == "double" else 1)))
    Effort.keep_short()
    with runner.reach.disguised():
        for weighting in _WEIGHTINGS:
            scene = Scene(setting, declared, weighting)
            follow = functools.partial(runner.run, scene.market, on_symbols=True)
            tests = set()
            for _, run in zip(range(8), Tree(scene.region).explore(follow)):
                tests |= {condition for condition, _ in run.region.bounds}
                if run.abandoned:
                    break
            counts.append(8 * run.too_hard + sum(not test.poly.linear for test in tests))
    return counts
