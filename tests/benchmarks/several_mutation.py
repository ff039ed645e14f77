"""Faults that a machine made in the built-in auctions of several numbers."""

import json
import statistics
from typing import Any, NamedTuple

from spacheck.engine.budget import DEFAULT_CALLS
from tests.benchmarks.mutation.running import is_found, sample
from tests.benchmarks.mutation.several import MOST_FOR_AN_AUCTION, Bench
from tests.benchmarks.mutation.several_oracle import corpus, labelling, rules

HARMLESS_IN_FULL, FEWER_CALLS = 1, 2000


class Row(NamedTuple):
    mutant: Any
    breach: dict | None
    search: dict

    @property
    def crashes(self):
        return self.breach["claim"] == "valid"

    def told(self, detail):
        mutant, edit = self.mutant, self.mutant.edit
        place = f"**`{mutant.id}`**, `{mutant.file}:{edit.line}`"
        return f"{place}: `{edit.before}` becomes `{edit.after}`.\n\n`{json.dumps(detail)}`"


def rows_of(name):
    bench = Bench(name)
    breaches = {mutant.id: (mutant, bench.labelled(mutant)["breach"]) for mutant in bench.mutants()}
    in_full = sample([m for m, breach in breaches.values() if not breach], HARMLESS_IN_FULL)
    return [
        Row(m, breach, bench.searched(m, DEFAULT_CALLS if breach or m in in_full else FEWER_CALLS))
        for m, breach in breaches.values()
    ]


def found(rows):
    count = sum(is_found(row.search) for row in rows)
    return f"{count:,} of {len(rows):,} ({count / len(rows):.1%})"


def line(name, rows):
    breaking = [row for row in rows if row.breach]
    calls = [min(x["calls"] for x in r.search["found"]) for r in breaking if is_found(r.search)]
    cells = len(rows), len(breaking), sum(row.crashes for row in breaking), len(calls)
    spread = f"{statistics.median(calls):,.0f} / {max(calls):,}"
    return f"| `{name}` | {' | '.join(map(str, cells))} | {spread} |"


def report():
    by_name = {name: rows_of(name) for name in rules.RULES}
    rows = [row for each in by_name.values() for row in each]
    breaking, harmless = ([r for r in rows if bool(r.breach) == side] for side in (True, False))
    examples = [each["confirmed"] for row in rows for each in row.search["found"]]
    rejected = [(row, x) for row in rows for x in row.search["found"] if not x["confirmed"]]
    survivors = [
        row.told({"verdicts": row.search["verdicts"], **row.breach})
        for row in breaking
        if not is_found(row.search)
    ]
    alarms = sum(not all(x["confirmed"] for x in row.search["found"]) for row in harmless)
    real = sum(is_found(row.search) for row in harmless)
    passed = sum(row.search["verdicts"] == ["passed"] for row in harmless)
    missed = "\n\n".join(survivors) or "None."
    doubted = "\n\n".join(row.told(x["counterexample"]) for row, x in rejected) or "None."
    table = "\n".join(line(*each) for each in by_name.items())
    return f"""# Mutation of auctions with several numbers

- Of {len(rows):,} mutants of {len(by_name)} correct auctions, the oracle breaks {len(breaking):,}.
- A default check finds {found(breaking)}. Of those whose first breach is not a crash or a wrong
  shape, it finds {found([row for row in breaking if not row.crashes])}.
- The oracle confirms {sum(examples):,} of its {len(examples):,} counterexamples.
- On the {len(harmless)} mutants that the oracle does not break, it raises {alarms} false alarms. It
  passes {passed}, and finds a real fault in {real}. Any others are `vacuous` or `unknown`.

| Auction | Mutants | Breaking | Crash first | Found | Calls: median / most |
|---|--:|--:|--:|--:|--:|
{table}

## Survivors

{missed}

## Counterexamples that the oracle rejects

{doubted}

## Method

Mutants are made as in [mutation.md](mutation.md), up to {MOST_FOR_AN_AUCTION} for each auction.
Some auctions share code.

**The oracle** imports nothing from spacheck, and must pass each unmutated auction. It has its own
rules for worth, feasibility and possible lies, also where the auction declares a function for them.
It runs a mutant on each profile of a grid of reports in tiny markets, and on
{labelling.RANDOM_MARKETS:,} random markets of up to {corpus.MOST_BIDDERS} bidders and
{corpus.MOST_ITEMS} items. In a sample of those whose outcome differs from the original's, it takes
each of many reports as the truth and every other as a lie: the grid's, every private attribute,
random ones, and both sides of a step. A breach must exceed {labelling.MARGIN:g} of the market's
amounts. It is a search too, so the hardest faults may be absent.

**A default check** is its search, with seed 0 and {DEFAULT_CALLS:,} calls, up to the first
violation. A mutant is found if a claim is violated and the oracle confirms the counterexample by
running it. To save time, unbroken mutants get {FEWER_CALLS:,} calls, but for {HARMLESS_IN_FULL} of
each auction, picked by a hash.
"""
