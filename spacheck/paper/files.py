"""A study as JSON and as CSV."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any

from spacheck.core.estimates import CONFIDENCE, Estimate
from spacheck.core.files import write_text
from spacheck.paper.differences import difference, references
from spacheck.paper.measures import MEASURES, RATIO_BINS, RESULTS
from spacheck.paper.parameters import SWEEPS, Setting
from spacheck.paper.result import Study
from spacheck.paper.statements import reversals, verdicts
from spacheck.reporting.spreadsheet import as_csv

Row = dict[str, Any]


def _rows(
    study: Study, at: Setting, mechanisms: Sequence[str], measures: Sequence[str], **labels: str
) -> Iterator[Row]:
    for name in mechanisms:
        for measure in measures:
            numbers = _numbers(study.estimate(at, name, measure))
            what = {"mechanism": study.label(name), "metric": measure}
            yield {**labels, **_place(at), **what, **numbers}


def _place(at: Setting) -> Row:
    return {"n": at.bidders, "m": at.channels, "d0": at.primary_channels}


def _rounded(number: float) -> float | None:
    return float(f"{number:.7g}") if math.isfinite(number) else None


def _numbers(value: Estimate) -> Row:
    ends = {"mean": value.mean, "low": value.low, "high": value.high}
    return {**{key: _rounded(x) for key, x in ends.items()}, "runs": value.runs}


def figure_rows(study: Study) -> Iterator[Row]:
    for figure in study.figures:
        for at in study.design.along(figure.axis):
            yield from _rows(study, at, figure.mechanisms, RESULTS, figure=figure.name)
    multi_minded = study.family(single_minded=False)
    yield from _rows(study, study.design.base, multi_minded, RATIO_BINS, figure="6")


def point_rows(study: Study) -> Iterator[Row]:
    for at in study.design.points:
        yield from (row for row in _rows(study, at, study.mechanisms, MEASURES) if row["runs"])


def difference_rows(study: Study) -> Iterator[Row]:
    """Each of the user's targets, and any other that has a reference, less each mechanism."""
    subjects = dict.fromkeys([*study.targets, *references(study)])
    pairs = [(a, b) for a in subjects for b in study.mechanisms if a != b]
    for at, (name, other), measure in product(study.design.points, pairs, RESULTS):
        gap, percent, finding = difference(study, at, name, other, measure)
        what = {"mechanism": study.label(name), "against": study.label(other), "metric": measure}
        yield _place(at) | what | _numbers(gap) | {"percent": _rounded(percent), "finding": finding}


def target_rows(study: Study) -> Iterator[Row]:
    for label, spec in study.lineup.own.items():
        compiled = study.everywhere(label, "compiled")
        yield {
            "mechanism": label,
            "target": spec.name,
            "form": "single-minded" if study.is_single_minded(label) else "multi-minded",
            "markets": len(compiled),
            "compiled_markets": int(compiled.sum()),
            "ran_on": study.what_ran(label),
        }


def sensitivity_rows(study: Study) -> Iterator[Row]:
    for label, design in study.readings.items():
        for at in design.points:
            measured = [name for name in study.mechanisms if (at, name) in study.samples]
            yield from _rows(study, at, measured, RESULTS, reading=label)


def statement_rows(study: Study) -> Iterator[Row]:
    changes = {label: reversals(study, design) for label, design in study.readings.items()}
    for number, figure, text, verdict, multi in verdicts(study) if study.has_the_six else ():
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
        "differences": list(difference_rows(study)),
        "targets": list(target_rows(study)),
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
        "mechanisms": list(map(study.label, study.mechanisms)),
        **_tables(study),
    }


def write_csv_files(study: Study, folder: Path) -> None:
    """A table without rows is an empty file, so that none is left over from another study."""
    for name, rows in _tables(study).items():
        write_text(folder / f"{name}.csv", as_csv(rows))
