"""How often a diagnosis names the right fault, the right price and the right line."""

import statistics
from collections import defaultdict

from tests.benchmarks.mutation import running
from tests.benchmarks.mutation.diagnosing import ABOUT_PRICES, TOLERANCE
from tests.benchmarks.mutation.reporting import share, table
from tests.benchmarks.mutation.store import Results

# These leave a `pass` or a constant condition behind, which is a clue in itself.
_IDLE = ("pass", "True", "False", "(True)", "(False)")


def report():
    every = running.all_mutants()
    mutants = running.suited("diagnosis", every, running.USUAL_SAMPLES["diagnosis"])
    running.run_stage("diagnosis", mutants)
    results = Results("diagnosis")
    return written([(mutant, results.latest(mutant)) for mutant in mutants])


def written(sampled):
    pairs = [(mutant, row) for mutant, row in sampled if "claim" in row]
    priced = [(mutant, row) for mutant, row in pairs if row["claim"] in ABOUT_PRICES]
    sections = [
        "# Diagnosis",
        _headline(sampled, pairs, priced),
        "## Lines",
        _lines("Counterexample to", pairs, lambda _, row: f"`{row['claim']}`"),
        "Of those about prices:",
        _lines("Mutation", priced, lambda mutant, _: mutant.edit.operator),
        "## Where the oracle disagrees",
        _disagreements(priced),
        "## Method",
        _METHOD,
    ]
    return "\n\n".join(sections)


def _headline(sampled, pairs, priced):
    rows = [row for _, row in priced]
    judged = [row for row in rows if "fault_agrees" in row]
    payments = [row for row in judged if row["diagnosis"]["fault"] == "payment"]
    prices = [row for row in payments if row["diagnosis"]["should_be"] is not None]
    unmarked = [row for m, row in priced if m.edit.after not in _IDLE or m.edit.before in _IDLE]
    spent = sorted(row["spent"] for _, row in pairs if row["spent"] is not None)
    return f"""\
- Of {len(sampled)} held-out mutants, {len(pairs)} got a counterexample, and {len(rows)} of those \
are to `truthful` or `rational`.
- {share([bool(row["diagnosis"].get("fault")) for row in rows])} of these have a `fault`. The \
oracle can judge {len(judged)}, and agrees with {share([row["fault_agrees"] for row in judged])}; \
{len(judged) - len(payments)} blame the allocation.
- `should_be` agrees with the oracle in {share([row["price_agrees"] for row in prices])}. The \
other {len(payments) - len(prices)} that blame the payment name no price; the oracle has none for \
{sum(row["price"] is None for row in payments if row not in prices)} of them.
- The mutated line is among the first three for {_within(3, rows)}, and first for \
{_within(1, rows)}. Without the mutants that leave a `pass` or a constant condition, it is among \
the first three for {_within(3, unmarked)}.
- Over all counterexamples, crashes included, it is among the first three for \
{_within(3, [row for _, row in pairs])}.
- A diagnosis takes {statistics.median(spent):.1f} s of CPU at the median, and {spent[-1]:.1f} s \
at most, beside starting its worker."""


def _within(rank, rows):
    return share([row["rank"] is not None and row["rank"] <= rank for row in rows])


def _lines(heading, pairs, key):
    groups = defaultdict(list)
    for mutant, row in pairs:
        groups[key(mutant, row)].append(row)
    rows = [(name, _within(1, g), _within(3, g)) for name, g in sorted(groups.items())]
    return table((heading, "First", "Among three"), rows)


def _disagreements(priced):
    checks = ("fault_agrees", "price_agrees", "charged_agrees")
    lines = [
        f"- `{mutant.id}`: {row['diagnosis']['explanation']} The oracle blames the {row['fault']}, "
        f"with a price of {row['price']}."
        for mutant, row in priced
        if not all(row.get(check, True) for check in checks)
    ]
    return "\n".join(lines) or "Nowhere."


_METHOD = f"""\
**Mutants** are those of [the mutation benchmark](mutation.md). The edits that the diagnosis tries,
and the weights of its clues, were tuned on a seeded eighth of them, and on 22 faults written for
the purpose. The held-out mutants share no edit with that eighth, in any mechanism. The sample has
those that the oracle labels as breaking `truthful` or `rational`, and a fifth as many that break
only other claims. They come from the same mechanisms as the tuning sample, and from the same kinds
of edit, most of which the diagnosis can undo. A fault that no small edit mends is harder to place.

**Each mutant** gets the search of a default check, and the diagnosis of one counterexample: its
first about prices, if there is one. A line counts only if both its file and its number are right.

**The oracle** imports nothing from spacheck. It runs the mutant at about 35 offers of the bidder,
from 0 to 1e9, and at those that the diagnosis names, and bisects every step. It blames the
allocation if a better offer gets less; otherwise it sums the steps into Myerson's payment. Prices
agree within {TOLERANCE:g} of the price, or of 1. It cannot judge a bid for each channel, several
numbers or lotteries; `tests/repair/` holds those to prices worked out from theory."""
