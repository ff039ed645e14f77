"""Does the solver ever prove a claim that a mutant is known to break?"""

import json
from collections import Counter

from tests.benchmarks.mutation import running, several
from tests.benchmarks.mutation.reporting import table
from tests.benchmarks.mutation.several_oracle import rules
from tests.benchmarks.mutation.stages import PROOF_SECONDS
from tests.benchmarks.mutation.store import Results

ANSWERS = ("refuted", "gave up", "out of time", "died", "proved")
SEVERAL_FOR_EACH = 25  # Mutants of an auction of several numbers.
# Whether a report is of a form that a proof covers.
IS_COVERED = {
    "items": lambda report: True,
    "units": lambda report: True,
    "bundles": lambda report: len(report) <= 2,
    "steps": lambda report: all(size in (1, 2) for _, size in report),
}


def of_one_number(stage):
    breaking = running.suited(stage, running.all_mutants(), running.USUAL_SAMPLES.get(stage))
    running.run_stage(stage, breaking)
    results = Results(stage)
    return [(mutant, results.get(mutant)) for mutant in breaking]


def of_several_numbers():
    """Those whose known fault lies within a proof's scope."""
    for name, each in rules.RULES.items():
        if each.form not in IS_COVERED or each.private:
            continue
        bench = several.Bench(name)
        for mutant in (
            running.sample(bench.mutants(), SEVERAL_FOR_EACH)
            if "worth" not in bench.declared
            else ()
        ):
            if breach := bench.labelled(mutant)["breach"]:
                first, reports = breach["markets"][0], [m["reports"] for m in breach["markets"]]
                if all(IS_COVERED[each.form](report) for row in reports for report in row):
                    longest = max(len(report) for row in reports for report in row)
                    size = len(first["reports"]), first["items"] or longest
                    yield mutant, bench.proved(mutant, breach["claim"], size)


def report():
    groups = {
        "One number, as `prove` goes about it": of_one_number("prover"),
        "One number, merged at every size": of_one_number("merged"),
        "Several numbers": list(of_several_numbers()),
    }
    lines, proved = [], []
    for title, rows in groups.items():
        counts = Counter(claim["answer"] for _, row in rows for claim in row["claims"].values())
        lines.append((title, len(rows), *(counts[answer] for answer in ANSWERS)))
        proved += [
            f"- {title}: `{mutant.id}`, `{mutant.file}:{mutant.edit.line}`, `{name}`, within "
            f"`{json.dumps(claim['scope'])}`. After its search, `prove` says `{claim['verdict']}`."
            for mutant, row in rows
            for name, claim in row["claims"].items()
            if claim["answer"] == "proved"
        ]
    listed = "\n".join(proved) or "None."
    return f"""# Proofs of mutants

The solver's own answer for each broken claim, read before the search that checks it.

{table(("Breaking mutants", "Count", *map(str.capitalize, ANSWERS)), lines)}

## Claims that the solver proves

{listed}

## Method

The mutants and the oracles are those of [mutation](mutation.md) and
[several_mutation](several_mutation.md). Each claim is put to the code prover at the size at which
the oracle broke it, with {PROOF_SECONDS} s of CPU for each size. One that runs out of time is not
counted as proved, though it might be with more. Most faults show in markets that are too small to
merge, so the second row forces merging, on a seeded sample. The third draws {SEVERAL_FOR_EACH}
mutants of each auction that the solver takes, and keeps the faults whose known reports are of the
forms that a proof covers."""
