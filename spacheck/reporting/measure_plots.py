"""What `measure` found, as a plot: a panel for each measure, with the paired differences below."""

import math
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from spacheck.core.estimates import CONFIDENCE, Estimate
from spacheck.core.measures import MEASURES, Measures
from spacheck.reporting.measures import TITLES
from spacheck.reporting.plotting import plotting, short_label
from spacheck.reporting.spreadsheet import visible

_LONGEST_LABEL = 32
_COLOUR = "#0072B2"


def write_plot(measures: Measures, path: Path) -> None:
    with plotting(path, "the plot"):
        path.parent.mkdir(parents=True, exist_ok=True)
        _figure(measures).savefig(path, dpi=120)


def _figure(measures: Measures) -> Figure:
    targets = measures.targets
    names = [name for name in MEASURES if any(name in each.means for each in targets)]
    bands = [[(each.target, each.means) for each in targets]]
    bands += [[(each.target, each.differences) for each in targets[1:]]] * (len(targets) > 1)
    height = sum(1.1 + 0.35 * len(band) for band in bands) + 0.4
    figure = Figure(figsize=(2 + 2.2 * len(names), height), layout="constrained")
    for number, (band, row) in enumerate(
        zip(bands, figure.subplots(len(bands), len(names), squeeze=False))
    ):
        for name, axes in zip(names, row):
            for place, (_, values) in enumerate(band):
                if name in values:
                    _mark(axes, place, values[name])
            axes.axvline(0, color="grey", linewidth=0.8)
            axes.set_title(f"{name}, less the first" if number else TITLES[name], fontsize=10)
            axes.set(ylim=(len(band) - 0.5, -0.5), yticks=[])
            axes.locator_params(axis="x", nbins=4)
            axes.grid(axis="x", alpha=0.3)
        labels = [short_label(target, _LONGEST_LABEL) for target, _ in band]
        row[0].set_yticks(range(len(band)), labels)
    figure.suptitle(f"Means with {CONFIDENCE:.0%} intervals: {visible(measures.markets)[:100]}")
    return figure


def _mark(axes: Any, place: int, value: Estimate) -> None:
    margin = value.margin if math.isfinite(value.margin) else 0
    axes.errorbar(value.mean, place, xerr=margin, fmt="o", markersize=4, color=_COLOUR, capsize=3)
