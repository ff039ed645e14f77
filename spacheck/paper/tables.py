"""A study as tables of text, for a terminal or for Markdown."""

import math
from typing import NamedTuple

from spacheck.core.estimates import Estimate, estimate, paired
from spacheck.paper.jobs import MULTI_MINDED
from spacheck.paper.measures import METRICS, RATIO_BINS
from spacheck.paper.parameters import FIELDS, Design, Setting, shown
from spacheck.paper.result import SYMBOLS, TITLES, Figure, Study
from spacheck.paper.statements import reversals, verdicts

BIN_LABELS = ("0-20%", "20-40%", "40-60%", "60-80%", "80-100%")


class Sheet(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    prose: bool = False  # Its cells are words, not numbers.


def with_margin(value: Estimate, sign: str = "") -> str:
    if math.isnan(value.mean):
        return "-"
    style = ".3e" if abs(value.mean) >= 1e9 else ",.0f" if abs(value.mean) >= 1000 else ".1f"
    if 0 < abs(value.mean) < 1 and not sign:
        style = ".2g"
    margin = f" ±{value.margin:{style}}" if math.isfinite(value.margin) else ""
    return f"{value.mean:{sign}{style}}{margin}"


def at_base(study: Study) -> Sheet:
    measures = (*METRICS, "feasible")
    rows = [
        [name, *(with_margin(study.estimate(study.design.base, name, m)) for m in measures)]
        for name in study.mechanisms
    ]
    headings = ["", "utilization", "satisfied (%)", "revenue", "feasible (%)"]
    return Sheet(f"At {place_of(study.design.base)}", headings, rows)


def place_of(setting: Setting, varying: str = "") -> str:
    values = vars(setting)
    return ", ".join(f"{SYMBOLS[axis]} = {values[axis]}" for axis in SYMBOLS if axis != varying)


def curves(study: Study, figure: Figure, metric: str) -> Sheet:
    points = zip(study.design.sweeps[figure.axis], study.design.along(figure.axis))
    rows = [
        [str(x), *(with_margin(study.estimate(at, name, metric)) for name in figure.mechanisms)]
        for x, at in points
    ]
    title = f"Figure {figure.name}({'abc'[METRICS.index(metric)]}). {TITLES[metric]}"
    return Sheet(title, [SYMBOLS[figure.axis], *figure.mechanisms], rows)


def ratios(study: Study) -> Sheet:
    rows = [
        [name, *(with_margin(study.estimate(study.design.base, name, b)) for b in RATIO_BINS)]
        for name in (*MULTI_MINDED, *study.targets)
    ]
    return Sheet("Figure 6. Winners (%) by allocated-to-requested ratio", ["", *BIN_LABELS], rows)


def lead_of_spa_m(study: Study, setting: Setting, measure: str) -> Estimate:
    """The paired difference, as a percentage of SPA-S's mean."""
    multi, single = paired(*(study.values(setting, name, measure) for name in ("spa-m", "spa-s")))
    gap, scale = estimate(multi - single), estimate(single).mean / 100 or math.nan
    return Estimate(gap.mean / scale, gap.margin / scale, gap.runs)


def _designs(study: Study) -> dict[str, Design]:
    return {"as above": study.design, **study.readings}


def sensitivity(study: Study, metric: str, mechanisms: tuple[str, ...]) -> Sheet:
    rows = [
        [label, *(with_margin(study.estimate(design.base, name, metric)) for name in mechanisms)]
        for label, design in _designs(study).items()
    ]
    return Sheet(f"{TITLES[metric]} under other readings", ["", *mechanisms], rows)


def sensitivity_of_verdicts(study: Study) -> Sheet:
    rows = []
    for label, design in _designs(study).items():
        changed = reversals(study, design)
        lead = with_margin(lead_of_spa_m(study, design.base, "revenue"), "+")
        numbers = [", ".join(map(str, changed[status])) for status in changed]
        rows.append([label, lead, _revenue_peak(study, design), *numbers])
    headings = ["", "SPA-M's extra\nrevenue (%)", "m of top\nSPA-S revenue", "now hold", "now fail"]
    return Sheet("Findings under other readings", headings, rows)


def _revenue_peak(study: Study, design: Design) -> str:
    points = design.along("channels")
    if not points or any((at, "spa-s") not in study.samples for at in points):
        return "-"
    runs = min(len(study.samples[at, "spa-s"]) for at in points)
    best = max(points, key=lambda at: study.values(at, "spa-s", "revenue")[:runs].mean())
    return str(best.channels)


def statements(study: Study) -> Sheet:
    rows = [
        [str(number), figure, text, verdict.status, multi.status if multi else ""]
        for number, figure, text, verdict, multi in verdicts(study)
    ]
    headings = ["", "fig.", "statement", "verdict", "multi-minded"]
    return Sheet("What Section VI says", headings, rows, prose=True)


def open_parameters(design: Design) -> Sheet:
    rows = [
        [name, shown(getattr(design.base, name)), each.metadata["meaning"]]
        for name, each in FIELDS.items()
        if not each.metadata["stated"]
    ]
    headings = ["parameter", "value", "meaning"]
    return Sheet("Values that the paper leaves open", headings, rows, prose=True)
