"""Runs stages of the mutation benchmark. A result is kept until the code behind it changes.

  oracle      label each mutant with the claims that it breaks
  search      does a default check find each breaking mutant?
  harmless    does it raise a false alarm on the others?
  hypothesis  does a plain Hypothesis test find each breaking mutant?
  prover      is a broken claim ever proved? `python -m tests.benchmarks proved_mutants` reports
  merged      the same, with paths merged at every size
  diagnosis   is the diagnosis right? `python -m tests.benchmarks diagnosis` reports on that
  fix         does `spacheck fix` mend it? `python -m tests.benchmarks fixes` reports on that
  report      write reports/mutation.md from what is stored
  show        write the mutants out, and print each one's target, edit and stored results

A stage has the oracle label the mutants that it needs. A label lasts until the code that its
mechanism uses changes, or the oracle does.

With no stage, all but `show` run. Results go to $SPACHECK_MUTATION_CACHE, or a temporary folder.
"""

import argparse
import json

from tests.benchmarks.mutation import running, store
from tests.benchmarks.mutation.reporting import report
from tests.benchmarks.mutation.subjects import ROOT


def arguments():
    parser = argparse.ArgumentParser(
        "python -m tests.benchmarks.mutation",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("stages", nargs="*", metavar="STAGE")
    parser.add_argument("--mechanism", action="append", default=[], help="may be repeated")
    parser.add_argument("--mutant", action="append", default=[], help="an id; may be repeated")
    parser.add_argument("--survivors", action="store_true", help="those the last search missed")
    parser.add_argument("--sample", type=int, metavar="N", help="a seeded sample")
    parser.add_argument("--again", action="store_true", help="even where a result is stored")
    given = parser.parse_args()
    if unknown := set(given.stages) - {*running.STAGES, "report", "show"}:
        parser.error(f"no stage {', '.join(sorted(unknown))}")
    return given


def show(mutants):
    stored = {stage: store.Results(stage) for stage in running.STAGES}
    for mutant in mutants:
        edit = mutant.edit
        row = {"id": mutant.id, "target": mutant.write(store.folder() / "mutants" / mutant.id)}
        row |= {"file": mutant.file, "line": edit.line, "before": edit.before, "after": edit.after}
        print(json.dumps(row | {stage: each.latest(mutant) for stage, each in stored.items()}))


def main(given):
    named = dict.fromkeys(given.mechanism + [each.partition(".")[0] for each in given.mutant])
    every = running.all_mutants(list(named))
    mutants = [m for m in every if not given.mutant or m.id in given.mutant]
    if given.survivors:
        mutants = running.survivors(mutants)
    for stage in given.stages or (*running.STAGES, "report"):
        if stage == "report":
            text = report(running.all_mutants() if named else every)
            (ROOT / "reports" / "mutation.md").write_text(text)
        elif stage == "show":
            show(running.sample(mutants, given.sample))
        else:
            count = given.sample or running.USUAL_SAMPLES.get(stage)
            running.run_stage(stage, running.suited(stage, mutants, count), given.again)


if __name__ == "__main__":
    main(arguments())
