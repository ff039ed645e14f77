"""A study as tables of text, for a terminal, Markdown or LaTeX."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from spacheck.core.estimates import CONFIDENCE, Estimate, estimate, paired
from spacheck.core.numbers import counted
from spacheck.paper.differences import Difference, difference, references
from spacheck.paper.measures import RATIO_BINS, RESULTS
from spacheck.paper.parameters import FIELDS, Design, Setting, shown
from spacheck.paper.result import SYMBOLS, TITLES, Figure, Study
from spacheck.paper.statements import reversals, verdicts

BIN_LABELS = ("0-20%", "20-40%", "40-60%", "60-80%", "80-100%")
_HEADINGS = ("utilization", "satisfied (%)", "revenue", "welfare")


class Sheet(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    prose: bool = False  # Its cells are words, not numbers.
    name: str = ""  # Of its LaTeX file, if it has one.
    note: str = ""


def method(study: Study) -> str:
    return (
        f"Means of {counted(study.runs, 'run')} a point, ± {CONFIDENCE:.0%} confidence intervals."
    )


def with_margin(value: Estimate, sign: str = "") -> str:
    if math.isnan(value.mean):
        return "-"
    style = ".3e" if abs(value.mean) >= 1e9 else ",.0f" if abs(value.mean) >= 1000 else ".1f"
    if 0 < abs(value.mean) < 1 and not sign:
        style = ".2g"
    margin = f" ±{value.margin:{style}}" if math.isfinite(value.margin) else ""
    return f"{value.mean:{sign}{style}}{margin}"


def at_base(study: Study) -> Sheet:
    measures = (*RESULTS, "feasible")
    rows = [
        [
            study.label(name),
            *(with_margin(study.estimate(study.design.base, name, m)) for m in measures),
        ]
        for name in study.mechanisms
    ]
    headings = ["", *_HEADINGS, "feasible (%)"]
    return Sheet(f"At {place_of(study.design.base)}", headings, rows, name="base")


def place_of(setting: Setting, varying: str = "") -> str:
    values = vars(setting)
    return ", ".join(f"{SYMBOLS[axis]} = {values[axis]}" for axis in SYMBOLS if axis != varying)


def curves(study: Study, figure: Figure, metric: str) -> Sheet:
    points = zip(study.design.sweeps[figure.axis], study.design.along(figure.axis))
    rows = [
        [str(x), *(with_margin(study.estimate(at, name, metric)) for name in figure.mechanisms)]
        for x, at in points
    ]
    letter = "abcd"[RESULTS.index(metric)]
    title = f"Figure {figure.name}({letter}). {TITLES[metric]}"
    headings = [SYMBOLS[figure.axis], *map(study.label, figure.mechanisms)]
    return Sheet(title, headings, rows, name=f"figure-{figure.name}-{metric}")


def ratios(study: Study) -> Sheet:
    rows = [
        [
            study.label(name),
            *(with_margin(study.estimate(study.design.base, name, b)) for b in RATIO_BINS),
        ]
        for name in study.family(single_minded=False)
    ]
    title = "Figure 6. Winners (%) by allocated-to-requested ratio"
    return Sheet(title, ["", *BIN_LABELS], rows, name="figure-6")


def differences(study: Study) -> Iterator[Sheet]:
    """For each pair: along the sweeps, and in words at the base point."""
    design = study.design
    for number, (name, other) in enumerate(references(study).items(), 1):
        title = f"{study.label(name)} less {study.label(other)}, on the same markets"
        rows = [
            [f"{SYMBOLS[axis]} = {x}"]
            + [_marked(difference(study, at, name, other, measure)) for measure in RESULTS]
            for axis, values in design.sweeps.items()
            for x, at in zip(values, design.along(axis))
        ]
        note = "~ marks a difference that is too small to tell from these runs."
        yield Sheet(title, ["", *_HEADINGS], rows, name=f"differences-{number}", note=note)
        rows = []
        for heading, measure in zip(_HEADINGS, RESULTS):
            gap, percent, finding = difference(study, design.base, name, other, measure)
            share = f"{percent:+.2f}" if math.isfinite(percent) else "-"
            rows.append([heading, _signed(gap), share, finding])
        headings, title = ["", "difference", "%", ""], f"{title}, at {place_of(design.base)}"
        yield Sheet(title, headings, rows, name=f"differences-{number}-base")


def _marked(found: Difference) -> str:
    return _signed(found.gap) + " ~" * (found.finding in ("too small to tell", "too few runs"))


def _signed(gap: Estimate) -> str:
    """To two digits of the margin, which for a paired difference may be very small."""
    if gap.mean == 0 and not 0 < gap.margin < math.inf:
        return "0"
    if not 1e-6 < gap.margin < 1e9:
        margin = f" ±{gap.margin:.2g}" if math.isfinite(gap.margin) else ""
        return "-" if math.isnan(gap.mean) else f"{gap.mean:+.4g}{margin}"
    places = max(0, 1 - math.floor(math.log10(gap.margin)))
    return f"{gap.mean:+,.{places}f} ±{gap.margin:,.{places}f}"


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
    headings = ["", *map(study.label, mechanisms)]
    return Sheet(f"{TITLES[metric]} under other readings", headings, rows)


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
