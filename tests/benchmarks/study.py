"""The full study: its plots, its CSV files, its verdicts, and what it costs."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest import mock

from spacheck.paper import tables
from spacheck.paper.files import write_csv_files
from spacheck.paper.jobs import BUILT_IN
from spacheck.paper.measures import METRICS
from spacheck.paper.plots import write_plots
from spacheck.paper.result import SYMBOLS
from spacheck.paper.running import run_study
from spacheck.paper.sensitivity import runs_for_readings
from spacheck.paper.statements import verdicts

FOLDER = Path(__file__).parents[2] / "reports" / "study"


def cpu_seconds():
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def timed_cold(work):
    """With nothing compiled yet. Gives the result, wall and CPU seconds, and the load."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=folder),
    ):
        began, used = time.monotonic(), cpu_seconds()
        result = work(folder)
        wall = time.monotonic() - began
        return result, (wall, cpu_seconds() - used, os.getloadavg()[0 if wall < 150 else 1])


def short_study(folder):
    words = [sys.executable, "-m", "spacheck", "study", "--runs", "10", "--workers", "2"]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)


def full_study(folder):
    return run_study(workers=2, checkpoints=folder)


def markdown(sheet):
    rule = ["---"] + ["---" if sheet.prose else "--:"] * (len(sheet.headings) - 1)
    lines = [[heading.replace("\n", " ") for heading in sheet.headings], rule, *sheet.rows]
    return f"### {sheet.title}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)


def forms_compared(study):
    measures, design = (*METRICS, "price"), study.design
    rows = [
        [f"{SYMBOLS[axis]} = {x}"]
        + [
            tables.with_margin(tables.lead_of_spa_m(study, at, measure), "+")
            for measure in measures
        ]
        for axis, values in design.sweeps.items()
        for x, at in zip(values, design.along(axis))
    ]
    headings = ["", "utilization", "satisfaction", "revenue", "price of a channel"]
    return tables.Sheet("SPA-M against SPA-S on the same markets (%)", headings, rows)


def statements_with_evidence(study):
    sheet = tables.statements(study)
    rows = [[*row, each.verdict.evidence] for row, each in zip(sheet.rows, verdicts(study))]
    return sheet._replace(headings=[*sheet.headings, "evidence"], rows=rows)


def multi_minded_differences(study):
    rows = [
        [str(row.number), row.multi_minded.status, row.multi_minded.evidence]
        for row in verdicts(study)
        if row.multi_minded and row.multi_minded.status != row.verdict.status
    ]
    title = "Where the multi-minded forms get another verdict"
    return markdown(tables.Sheet(title, ["", "verdict", "evidence"], rows, True)) if rows else ""


def render(study, costs):
    write_csv_files(study, FOLDER)
    write_plots(study, FOLDER, ["png"])
    count = Counter(row.verdict.status for row in verdicts(study))
    at_base, elsewhere = runs_for_readings(study.runs)
    times = [
        [name, f"{wall:,.0f}", f"{cpu:,.0f}", f"{load:.1f}"]
        for name, (wall, cpu, load) in costs.items()
    ]
    plots = "\n".join(f"![Figure {n}](study/figure-{n}.png)" for n in "34567")
    parts = [
        "# The paper's experiments",
        f"Section VI, with {study.runs:,} paired runs a point and seed {study.seed}. Of its "
        f"{count.total()} statements, {count['holds']} hold, {count['fails']} fail and "
        f"{count['undecided']} are undecided. [docs/study.md](../docs/study.md) gives the method. "
        "± is a 95% confidence interval.",
        "The paper leaves values open, and gives no rules for VERITAS or P-SMALL, so those are "
        "[reconstructions](../docs/baselines.md). A verdict of *fails* is about this reading; "
        "[Sensitivity](#sensitivity) shows which other readings reverse it.",
        "## Verdicts",
        "Brackets give the number put on a vague word. The evidence is the clearest failure, or "
        "else the narrowest margin; the statement needs its first number to exceed its second.",
        markdown(statements_with_evidence(study)),
        multi_minded_differences(study),
        "## Figures",
        plots,
        "For the multi-minded forms: "
        + ", ".join(f"[Figure {n}m](study/figure-{n}m.png)" for n in "345")
        + ". The numbers are in [figures.csv](study/figures.csv), and every measure at every "
        "point is in [points.csv](study/points.csv).",
        markdown(tables.at_base(study)),
        "*Feasible* is the share of leases that meet Eqs. 3 and 6. The metrics count all leases.",
        markdown(tables.ratios(study)),
        markdown(forms_compared(study)),
        "## Sensitivity",
        markdown(tables.open_parameters(study.design)),
        f"Each other reading changes one value. It has {at_base} runs at "
        f"{tables.place_of(study.design.base)}, which the tables show, and {elsewhere} at each "
        "other point ([sensitivity.csv](study/sensitivity.csv)). The last two columns number the "
        "statements whose verdict it reverses; one that only becomes undecided is not listed.",
        markdown(tables.sensitivity_of_verdicts(study)),
        *(markdown(tables.sensitivity(study, metric, BUILT_IN)) for metric in METRICS),
        "## Cost",
        "Two workers, and nothing compiled beforehand. CPU time is that of all the study's "
        "processes. A load above the number of cores means that other work shared the machine, "
        "which stretches the wall time.",
        markdown(tables.Sheet("Seconds", ["", "wall", "CPU", "load average"], times)),
    ]
    return "\n\n".join(filter(None, parts))


def report():
    _, short = timed_cold(short_study)
    study, full = timed_cold(full_study)
    return render(study, {"`spacheck study --runs 10`": short, "The full study": full})
