"""reports/mutation.md, from the stored results."""

import json
import os
import platform
import statistics

from tests.benchmarks.mutation import adapter
from tests.benchmarks.mutation.mutants import MOST_FOR_A_MECHANISM
from tests.benchmarks.mutation.oracle.labelling import MARGIN, RANDOM_MARKETS
from tests.benchmarks.mutation.running import PROVING, STAGES, is_found, suited
from tests.benchmarks.mutation.stages import HANG_SECONDS
from tests.benchmarks.mutation.store import Results

_KINDS = {
    (True, False): "Break a claim, and never crash",
    (True, True): "Break a claim, and also crash",
    (False, True): "Only crash (`valid`)",
}


def report(mutants):
    breaking = suited("search", mutants)
    stored = {stage: Results(stage) for stage in STAGES if stage not in PROVING}
    rows = {
        stage: {m.id: row for m in mutants if (row := results.get(m))}
        for stage, results in stored.items()
    }
    machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
    sections = [
        "# Mutation",
        _headline(mutants, breaking, rows),
        "## What is found",
        _by_kind(breaking, rows),
        "## Survivors",
        _survivors(breaking, rows),
        "## Counterexamples that the oracle rejects",
        _rejected(mutants, rows),
        "## By mechanism",
        _by_mechanism(mutants, rows),
        "## Method",
        _METHOD,
        _costs(rows),
        f"Written by `python -m tests.benchmarks.mutation` on {machine}.",
    ]
    return "\n\n".join(sections) + "\n"


def table(head, rows):
    rule = ["---", *["--:"] * (len(head) - 1)]
    cells = ([f"{x:,}" if isinstance(x, int) else x for x in row] for row in (head, rule, *rows))
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def share(finds):
    if not finds:
        return "not run"
    return f"{sum(finds):,} of {len(finds):,} ({1000 * sum(finds) // len(finds) / 10}%)"


def _ours(mutants, rows):
    return [is_found(rows["search"][m.id]) for m in mutants if m.id in rows["search"]]


def _plain(mutants, rows):
    tried = rows["hypothesis"]
    return [bool(tried[m.id]["claims"]) for m in mutants if m.id in tried]


def _headline(mutants, breaking, rows):
    examples = [e for s in ("search", "harmless") for row in rows[s].values() for e in row["found"]]
    sampled = [m for m in breaking if m.id in rows["hypothesis"]]
    harmless = rows["harmless"].values()
    alarms = sum(any(not each["confirmed"] for each in row["found"]) for row in harmless)
    distinct = {(m.file, m.edit.span, m.edit.after) for m in breaking}
    return f"""\
- Of {len(mutants):,} mutants of {len({m.mechanism for m in mutants})} correct mechanisms, the \
oracle breaks {len(breaking):,}. They hold {len(distinct):,} distinct edits, \
as mechanisms share code.
- A default check finds {share(_ours(breaking, rows))}.
- The oracle confirms {share([each["confirmed"] for each in examples])} of its counterexamples.
- In a seeded sample of {len(harmless):,} mutants that the oracle does not break, the search \
raises {alarms} false alarms, and finds {sum(map(is_found, harmless))} real faults.
- In a seeded sample of the breaking mutants, a plain Hypothesis test finds \
{share(_plain(sampled, rows))}, and spacheck {share(_ours(sampled, rows))}."""


def _by_kind(breaking, rows):
    def kind(mutant):
        claims = rows["oracle"][mutant.id]["breaks"].keys()
        return _KINDS[bool(claims - {"valid"}), "valid" in claims]

    def line(name, group):
        searched = [rows["search"][m.id] for m in group if m.id in rows["search"]]
        found = list(filter(is_found, searched))
        calls = [min(each["calls"] for each in row["found"]) for row in found]
        late = sum(row["by"] == "check" for row in found)
        typical = f"{statistics.median(calls):,.0f} / {max(calls):,}" if calls else ""
        ours, plain = share(_ours(group, rows)), share(_plain(group, rows))
        return name, len(group), ours, late, typical, plain

    groups = {name: [m for m in breaking if kind(m) == name] for name in _KINDS.values()}
    head = "Mutants that", "Count", "Default check", "Not by its search alone"
    head += "Calls: median / most", "Plain Hypothesis"
    return table(head, [line(*each) for each in (groups | {"All": breaking}).items()])


def _edit(mutant):
    edit = mutant.edit
    place = f"`{mutant.file}:{edit.line}`, in `{edit.function}`"
    return f"**`{mutant.id}`**, {place}: `{edit.before}` becomes `{edit.after}`."


def _case(claim, why, case):
    return f"`{claim}`: {why}.\n\n```json\n{json.dumps(case['market'])}\n```"


def _survivors(breaking, rows):
    parts = []
    for mutant in breaking:
        if (row := rows["search"].get(mutant.id)) and not is_found(row):
            breaks = rows["oracle"][mutant.id]["breaks"].items()
            claim, case = min(breaks, key=lambda each: (each[1]["bidders"], each[1]["channels"]))
            said = row["verdicts"].get(claim) or row["verdicts"].get("check")
            parts.append(f"{_edit(mutant)} The check says `{said}`.")
            parts.append(_case(claim, case["why"], case))
    return "\n\n".join(parts) or "None."


def _rejected(mutants, rows):
    parts = []
    for mutant in mutants:
        row = rows["search"].get(mutant.id) or rows["harmless"].get(mutant.id)
        for each in row["found"] if row else ():
            if not each["confirmed"]:
                example = each["counterexample"]
                why = example["explanation"].rstrip(".")
                parts += [_edit(mutant), _case(each["claim"], why, example)]
    return "\n\n".join(parts) or "None."


def _by_mechanism(mutants, rows):
    def line(name):
        group = [m for m in mutants if m.mechanism == name]
        breaks = [rows["oracle"][m.id]["breaks"].keys() for m in group]
        crashing = sum(claims == {"valid"} for claims in breaks)
        counts = len(group), sum(map(bool, breaks)), crashing, sum(_ours(group, rows))
        return f"`{name}`", *counts

    head = "Mechanism", "Mutants", "Breaking", "Only crash", "Found"
    return table(head, map(line, dict.fromkeys(m.mechanism for m in mutants)))


def _costs(rows):
    costs = [
        (f"`{stage}`", len(each), round(sum(row["seconds"] for row in each.values())))
        for stage, each in rows.items()
    ]
    return table(("Stage", "Mutants", "CPU seconds in its children"), costs)


_METHOD = f"""\
**Mutants.** Each correct mechanism of the catalogue and of `docs/examples` is copied to a folder,
with its declarations; but not the four that declare `random`, `money` or `rounding`, nor a claim of
`efficient`, which the oracle cannot judge.
A mutant has one edit, to a line that the mechanism runs: an operator, a
constant, an index, a function, a loop's bound, a sort's direction, a dropped operand, condition or
statement, or another variable of the same type. A hash picks up to {MOST_FOR_A_MECHANISM} distinct
ones for each mechanism.

**The oracle** imports nothing from spacheck, and must pass each unmutated mechanism. It runs a
mutant on each profile of a few offers in tiny markets, and on {RANDOM_MARKETS:,} random markets of
up to 21 bidders. Where the outcome differs from the original's, it tries a grid of values against
a grid of lies. A breach must exceed {MARGIN:g} of the amounts at stake. Its size is the smallest
found, after removing bidders.

The oracle is a search too: a fault that it misses is not counted as breaking, so the hardest
faults may be absent. The sample of unbroken mutants measures that.

**A default check** has seed 0 and {adapter.DEFAULT_CALLS:,} calls, and stops at its first
violation. The search runs alone first, and `spacheck.check`, with its solver, only if that finds
nothing. A mutant is found if any claim is violated and the oracle confirms the counterexample by
running it. Unbroken mutants get the search alone. Those that hang go straight to `spacheck.check`,
with a `timeout` of {HANG_SECONDS} s in place of the default.

**The plain test** draws each number of a market of up to 12 bidders independently, and tries one
random lie. It has as many calls, and the oracle judges each example.

`python -m tests.benchmarks.mutation --help` shows how to run one stage, or a few mutants."""
