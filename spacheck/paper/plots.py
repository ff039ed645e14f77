"""Figures 3 to 7 as PNG files."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from spacheck.core.estimates import CONFIDENCE, Estimate
from spacheck.errors import SpacheckError
from spacheck.paper.files import visible
from spacheck.paper.jobs import MULTI_MINDED
from spacheck.paper.measures import METRICS, RATIO_BINS
from spacheck.paper.result import TITLES, Figure, Study
from spacheck.paper.tables import BIN_LABELS, place_of

_AXES = {
    "channels": "Channels, m",
    "bidders": "Bidders, n",
    "primary_channels": "Channels that the primary uses, d0",
}
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>P"
_LONGEST_LABEL = 48
# A target's name is text, whatever it holds and whatever the user's matplotlibrc says.
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "axes.formatter.use_mathtext": False}


def write_plots(study: Study, folder: Path) -> None:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvases = {figure.name: _curves(study, figure) for figure in study.figures}
        try:
            for name in ("3", "3m", "4", "4m", "5", "5m", "7"):
                if name not in canvases:  # It would be taken for a part of this study.
                    (folder / f"figure-{name}.png").unlink(missing_ok=True)
            for name, canvas in (canvases | {"6": _ratios(study)}).items():
                canvas.savefig(folder / f"figure-{name}.png", dpi=100, metadata={"Software": None})
        except OSError as error:
            raise SpacheckError(f"{folder}: cannot write the plots: {error.strerror}") from None


def _curves(study: Study, figure: Figure) -> Canvas:
    canvas = Canvas(figsize=(12, 4), layout="constrained")
    xs, points = study.design.sweeps[figure.axis], study.design.along(figure.axis)
    for letter, metric, axes in zip("abc", METRICS, canvas.subplots(1, 3)):
        lines = []
        for index, name in enumerate(figure.mechanisms):
            means, margins = _columns([study.estimate(at, name, metric) for at in points])
            style = {"color": _colour(index), "marker": _MARKERS[index % len(_MARKERS)]}
            lines.append(axes.errorbar(xs, means, margins, markersize=4, capsize=3, **style))
        axes.set(xlabel=_AXES[figure.axis], title=f"({letter}) {TITLES[metric]}")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(alpha=0.3)
    place = place_of(study.design.base, figure.axis)
    _caption(canvas, study, f"Figure {figure.name}: {place}", lines, figure.mechanisms)
    return canvas


def _ratios(study: Study) -> Canvas:
    canvas = Canvas(figsize=(8, 4), layout="constrained")
    axes, base = canvas.subplots(), study.design.base
    names, bars = (*MULTI_MINDED, *study.targets), []
    width, places = 0.8 / len(names), np.arange(len(RATIO_BINS))
    for index, name in enumerate(names):
        means, margins = _columns([study.estimate(base, name, each) for each in RATIO_BINS])
        xs = places + width * (index + 0.5) - 0.4
        bars.append(axes.bar(xs, means, width, yerr=margins, color=_colour(index), capsize=2))
    axes.set_xticks(places, BIN_LABELS)
    axes.set(xlabel="Channels allocated, of those requested", ylabel="Winners (%)", axisbelow=True)
    axes.grid(axis="y", alpha=0.3)
    _caption(canvas, study, f"Figure 6: {place_of(base)}", bars, names)
    return canvas


def _columns(values: list[Estimate]) -> tuple[list[float], list[float]]:
    margins = [value.margin if np.isfinite(value.margin) else 0.0 for value in values]
    return [value.mean for value in values], margins


def _colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def _caption(
    canvas: Canvas, study: Study, title: str, marks: list[Any], names: tuple[str, ...]
) -> None:
    bars = f", with {CONFIDENCE:.0%} intervals" * (study.runs > 1)
    canvas.suptitle(f"{title}. Means of {study.runs:,} run{'s' * (study.runs > 1)}{bars}")
    labels = [
        name if len(name) <= _LONGEST_LABEL else f"...{name[3 - _LONGEST_LABEL :]}"
        for name in map(visible, names)
    ]
    # The space keeps a name that starts with an underscore from being left out.
    labels = [f" {label}" for label in labels]
    canvas.legend(marks, labels, loc="outside lower center", ncols=4, frameon=False)
