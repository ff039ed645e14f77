"""A study as JSON and as CSV."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from spacheck.core.estimates import CONFIDENCE, Estimate
from spacheck.core.files import write_text
from spacheck.paper.jobs import MULTI_MINDED
from spacheck.paper.measures import MEASURES, METRICS, RATIO_BINS
from spacheck.paper.parameters import SWEEPS, Setting
from spacheck.paper.result import Study
from spacheck.paper.statements import reversals, verdicts

Row = dict[str, Any]

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def _rows(
    study: Study, at: Setting, mechanisms: Sequence[str], measures: Sequence[str], **labels: str
) -> Iterator[Row]:
    place = {"n": at.bidders, "m": at.channels, "d0": at.primary_channels}
    for name in mechanisms:
        for measure in measures:
            value = study.estimate(at, name, measure)
            yield {**labels, **place, "mechanism": name, "metric": measure, **_numbers(value)}


def _numbers(value: Estimate) -> Row:
    ends = {"mean": value.mean, "low": value.low, "high": value.high}
    rounded = {key: float(f"{x:.7g}") if math.isfinite(x) else None for key, x in ends.items()}
    return {**rounded, "runs": value.runs}


def figure_rows(study: Study) -> Iterator[Row]:
    for figure in study.figures:
        for at in study.design.along(figure.axis):
            yield from _rows(study, at, figure.mechanisms, METRICS, figure=figure.name)
    multi_minded = (*MULTI_MINDED, *study.targets)
    yield from _rows(study, study.design.base, multi_minded, RATIO_BINS, figure="6")


def point_rows(study: Study) -> Iterator[Row]:
    for at in study.design.points:
        yield from (row for row in _rows(study, at, study.mechanisms, MEASURES) if row["runs"])


def sensitivity_rows(study: Study) -> Iterator[Row]:
    for label, design in study.readings.items():
        for at in design.points:
            measured = [name for name in study.mechanisms if (at, name) in study.samples]
            yield from _rows(study, at, measured, METRICS, reading=label)


def statement_rows(study: Study) -> Iterator[Row]:
    changes = {label: reversals(study, design) for label, design in study.readings.items()}
    for number, figure, text, verdict, multi in verdicts(study):
        reversed_by = [label for label, c in changes.items() if number in c["holds"] + c["fails"]]
        yield {
            "number": number,
            "figure": figure,
            "statement": text,
            "verdict": verdict.status,
            "evidence": verdict.evidence,
            "multi_minded_verdict": multi and multi.status,
            "multi_minded_evidence": multi and multi.evidence,
            "reversed_by": "; ".join(reversed_by),
        }


def _tables(study: Study) -> dict[str, list[Row]]:
    return {
        "figures": list(figure_rows(study)),
        "points": list(point_rows(study)),
        "sensitivity": list(sensitivity_rows(study)),
        "statements": list(statement_rows(study)),
    }


def study_to_json(study: Study) -> dict[str, Any]:
    sweeps = {name: study.design.sweeps[axis] for name, (axis, _) in SWEEPS.items()}
    values = asdict(study.design.base) | sweeps
    return {
        "format": 1,
        "runs": study.runs,
        "seed": study.seed,
        "confidence": CONFIDENCE,
        "parameters": {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()},
        "mechanisms": list(study.mechanisms),
        **_tables(study),
    }


def write_csv_files(study: Study, folder: Path) -> None:
    """A table without rows is an empty file, so that none is left over from another study."""
    for name, rows in _tables(study).items():
        text = io.StringIO()
        lines = [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []
        csv.writer(text, lineterminator="\n").writerows([map(inert, line) for line in lines])
        write_text(folder / f"{name}.csv", text.getvalue())


def inert(cell: Any) -> Any:
    """A spreadsheet must show text as text, even if it splits cells at semicolons."""
    if not isinstance(cell, str):
        return cell
    parts = visible(cell).split(";")
    starts = (part.lstrip(' "').startswith(_STARTS_A_FORMULA) for part in parts)
    return ";".join(f"'{part}" if start else part for part, start in zip(parts, starts))


def visible(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
