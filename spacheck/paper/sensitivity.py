"""Other readings of what the paper leaves open. Each changes one value."""

from dataclasses import replace
from typing import Any

from spacheck.paper.parameters import Design, Setting, shown

_READINGS: list[tuple[str, Any]] = [
    ("longest_link", (7500.0, 7500.0)),
    ("longest_link", (1e4, 1e4)),
    ("longest_link", (5e3, 1e4)),
    ("demand", (3, 3)),
    ("receivers", 3),
    ("edges", "inside"),
    ("limits", 0),
    ("limits", 8),
    ("limit_scale", 0.01),
    ("primary_uses", "last"),
    ("veritas_range", 1.0),
    ("veritas_range", 4.0),
    ("veritas_range", 8.0),
    ("small_groups", "cloned"),
]
_FEWEST_FOR_A_SWEEP = 5


def readings(design: Design) -> dict[str, Design]:
    """By the `--param` that gives each."""
    base = design.base
    return {
        f"{name}={shown(value)}": replace(design, base=replace(base, **{name: value}))
        for name, value in _READINGS
        if value != getattr(base, name)
        and (name != "longest_link" or value[0] >= base.shortest_link)
    }


def as_spa_sees(setting: Setting, base: Setting) -> Setting:
    """SPA takes most of the time, so it does not run again for what only the baselines read."""
    return replace(setting, veritas_range=base.veritas_range, small_groups=base.small_groups)


def runs_for_readings(runs: int) -> tuple[int, int]:
    """At the base point, and at the others. Together they add about a third to the cost."""
    elsewhere = runs // 40
    return min(runs, max(10, runs // 5)), elsewhere if elsewhere >= _FEWEST_FOR_A_SWEEP else 0
