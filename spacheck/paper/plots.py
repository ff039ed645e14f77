"""Figures 3 to 7 and paired differences, as PNG and PDF files."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from spacheck.core.estimates import CONFIDENCE, Estimate
from spacheck.paper.differences import difference, references
from spacheck.paper.measures import RATIO_BINS, RESULTS
from spacheck.paper.parameters import Setting
from spacheck.paper.result import SYMBOLS, TITLES, Figure, Study
from spacheck.paper.tables import BIN_LABELS, place_of
from spacheck.reporting.plotting import plotting, short_label

_AXES = {
    "channels": "Channels, m",
    "bidders": "Bidders, n",
    "primary_channels": "Channels that the primary uses, d0",
}
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>P"
_LONGEST_LABEL = 48
# With no date or version in it, a figure's file changes only when the figure does.
_METADATA: dict[str, Any] = {"png": {"Software": None}, "pdf": {"CreationDate": None}}
_NAMES = ("3", "3m", "4", "4m", "5", "5m", "6", "7")


def write_plots(study: Study, folder: Path, formats: Sequence[str] = ("png", "pdf")) -> None:
    plots = {f"figure-{each.name}": partial(_means, study, each) for each in study.figures}
    if study.family(single_minded=False):
        plots["figure-6"] = partial(_ratios, study)
    for number, axis in enumerate(SYMBOLS, 3):
        if references(study) and study.design.sweeps[axis]:
            plots[f"differences/figure-{number}"] = partial(_differences, study, axis)
    with plotting(folder, "the plots"):
        for part, name, suffix in product(("", "differences/"), _NAMES, _METADATA):
            if f"{part}figure-{name}" not in plots:  # It would be taken for this study's.
                (folder / f"{part}figure-{name}.{suffix}").unlink(missing_ok=True)
        for name, plot in plots.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            canvas = plot()
            for suffix in formats:
                canvas.savefig(folder / f"{name}.{suffix}", dpi=100, metadata=_METADATA[suffix])
                canvas.set_layout_engine(None)  # Laying out takes most of the time.


def _means(study: Study, figure: Figure) -> Canvas:
    labels = {name: _label(study, name) for name in figure.mechanisms}
    return _curves(study, figure.axis, f"Figure {figure.name}", labels, study.estimate)


def _differences(study: Study, axis: str) -> Canvas:
    others = references(study)

    def gap(at: Setting, name: str, metric: str) -> Estimate:
        return difference(study, at, name, others[name], metric).gap

    labels = {a: f"{_label(study, a)} less {_label(study, b)}" for a, b in others.items()}
    canvas = _curves(study, axis, "Differences on the same markets", labels, gap)
    for axes in canvas.axes:
        axes.axhline(0, color="grey", linewidth=1)
    return canvas


def _curves(
    study: Study,
    axis: str,
    title: str,
    labels: dict[str, str],
    value: Callable[[Setting, str, str], Estimate],
) -> Canvas:
    canvas = Canvas(figsize=(14, 4), layout="constrained")
    xs, points = study.design.sweeps[axis], study.design.along(axis)
    for letter, metric, axes in zip("abcd", RESULTS, canvas.subplots(1, len(RESULTS))):
        lines = []
        for name, style in zip(labels, _styles(study, list(labels))):
            means, margins = _columns([value(at, name, metric) for at in points])
            lines.append(axes.errorbar(xs, means, margins, markersize=4, capsize=3, **style))
        axes.set(xlabel=_AXES[axis], title=f"({letter}) {TITLES[metric]}")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(alpha=0.3)
    place = place_of(study.design.base, axis)
    _caption(canvas, study, f"{title}: {place}", lines, labels.values())
    return canvas


def _ratios(study: Study) -> Canvas:
    canvas = Canvas(figsize=(8, 4), layout="constrained")
    axes, base = canvas.subplots(), study.design.base
    names, bars = study.family(single_minded=False), []
    width, places = 0.8 / len(names), np.arange(len(RATIO_BINS))
    for index, (name, style) in enumerate(zip(names, _styles(study, names))):
        means, margins = _columns([study.estimate(base, name, each) for each in RATIO_BINS])
        xs = places + width * (index + 0.5) - 0.4
        bars.append(axes.bar(xs, means, width, yerr=margins, color=style["color"], capsize=2))
    axes.set_xticks(places, BIN_LABELS)
    axes.set(xlabel="Channels allocated, of those requested", ylabel="Winners (%)", axisbelow=True)
    axes.grid(axis="y", alpha=0.3)
    _caption(canvas, study, f"Figure 6: {place_of(base)}", bars, [_label(study, n) for n in names])
    return canvas


def _columns(values: list[Estimate]) -> tuple[list[float], list[float]]:
    margins = [value.margin if np.isfinite(value.margin) else 0.0 for value in values]
    return [value.mean for value in values], margins


def _styles(study: Study, names: Sequence[str]) -> list[dict[str, Any]]:
    """A user's target looks the same in every figure. The first three looks are the paper's."""
    looks = [3 + study.targets.index(n) if n in study.targets else i for i, n in enumerate(names)]
    return [
        {"color": _COLOURS[i % len(_COLOURS)], "marker": _MARKERS[i % len(_MARKERS)]} for i in looks
    ]


def _caption(
    canvas: Canvas, study: Study, title: str, marks: list[Any], names: Iterable[str]
) -> None:
    bars = f", with {CONFIDENCE:.0%} intervals" * (study.runs > 1)
    canvas.suptitle(f"{title}. Means of {study.runs:,} run{'s' * (study.runs > 1)}{bars}")
    # The space keeps a name that starts with an underscore from being left out.
    labels = [f" {label}" for label in names]
    columns = max(1, min(4, int(11 * canvas.get_figwidth()) // (max(map(len, labels)) + 6)))
    canvas.legend(marks, labels, loc="outside lower center", ncols=columns, frameon=False)


def _label(study: Study, mechanism: str) -> str:
    return short_label(study.label(mechanism), _LONGEST_LABEL)
