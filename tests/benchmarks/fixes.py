"""How often `spacheck fix` mends a mutant, or one of the catalogue's faults."""

import statistics
from collections import defaultdict
from types import SimpleNamespace

from tests.benchmarks.mutation import adapter, fixing, running
from tests.benchmarks.mutation.mutants import digest, fingerprint
from tests.benchmarks.mutation.reporting import share, table
from tests.benchmarks.mutation.stages import on_disk
from tests.benchmarks.mutation.store import Results
from tests.benchmarks.mutation.subjects import built_in

_WITH_DEFAULTS, _FAULTS = 10, 20  # The sizes of two further samples.


def mutant_rows():
    mutants = running.suited("fix", running.all_mutants(), running.USUAL_SAMPLES["fix"])
    running.run_stage("fix", mutants)
    results = Results("fix")
    return [(mutant, results.get(mutant)) for mutant in mutants]


def _stored(stage, name, program, key, options):
    results, entry = Results(stage), SimpleNamespace(id=name, key=key)
    if not results.get(entry):
        with on_disk(program) as target:
            results.put(entry, fixing.fixed(target, **options))
    return results.get(entry)


def default_rows(mutants):
    chosen = running.sample(mutants, _WITH_DEFAULTS)
    return [_stored("fix-defaults", m.id, m, m.key, {}) for m in chosen]


def catalogue_rows():
    faults = sorted(adapter.faulty_mechanisms(), key=lambda fault: digest(fault[0]))
    for name, function, declared in faults[:_FAULTS]:
        program = built_in(function, declared)
        yield name, _stored("fix-catalogue", name, program, fingerprint(program), fixing.BRIEFLY)


def _times(rows):
    wall, cpu = (statistics.median(row[key] for row in rows) for key in ("wall", "seconds"))
    most = max(row["seconds"] for row in rows)
    return f"takes {wall:.1f} s, and {cpu:.1f} s of CPU; the longest, {most:.0f} s of CPU"


def _code(text):
    return "`" + " ".join(text.split()).replace("|", "\\|") + "`"


def _headline(rows, defaults, catalogue):
    fixes = [row for row in rows if row["edit"]]
    kept = [row["allocates_as_mutant"] for row in fixes if row["keeps_allocation"]]
    proved = ["proved" in row["verdicts"].values() for row in defaults if row["edit"]]
    least = min(row["sales"][0] / row["sales"][1] for row in fixes)
    return f"""\
- `fix` mends {share([bool(row["edit"]) for row in rows])} held-out mutants that break a claim.
- On the smaller budget of this benchmark, the median run {_times(rows)}.
- With the defaults, on {len(defaults)} of them, it {_times(defaults)}. Of those fixes, \
{share(proved)} come with a proof of at least one claim.
- The oracle finds a fault in {sum(bool(row["breaks"]) for row in fixes)} of the {len(fixes)} fixes.
- {share([row["as_original"] for row in fixes])} give the unmutated auction's outcome on each of \
the oracle's markets. The fix that sells least does so in {least:.0%} as many markets.
- Where the allocation had to stay, the oracle sees it unchanged in {share(kept)}.
- It mends {share([bool(row["edit"]) for _, row in catalogue])} faults, a seeded sample of the \
{len(list(adapter.faulty_mechanisms()))} in the catalogue that break a claim."""


def _by_operator(pairs):
    groups = defaultdict(list)
    for mutant, row in pairs:
        groups[mutant.edit.operator].append(row)
    rows = [
        (name, len(g), sum(bool(r["edit"]) for r in g), sum(r.get("as_original", 0) for r in g))
        for name, g in sorted(groups.items())
    ]
    return table(("Mutation", "Mutants", "Mended", "As the original"), rows)


def _why_not(row):
    if row["how"] != "finished":
        return row["how"]
    if not row["needed"]:
        return "no violation found"
    return "none that keeps the allocation" if row["keeps_allocation"] else "none found"


def _added(row):
    added = [line[1:] for line in row["edit"] if line[0] == "+"]
    return _code(" ".join(added)) if added else "deletes " + _code(row["edit"][0][1:])


def _listed(pairs, says):
    return (
        "\n".join(
            f"- `{m.id}`, {_code(m.edit.before)} to {_code(m.edit.after)}: {says(row)}"
            for m, row in pairs
        )
        or "None."
    )


def report():
    pairs, catalogue = mutant_rows(), list(catalogue_rows())
    defaults = default_rows([mutant for mutant, _ in pairs])
    faults = (
        f"- `{name}`: {_added(row) if row['edit'] else _why_not(row)}" for name, row in catalogue
    )
    sections = [
        "# Fixes",
        _headline([row for _, row in pairs], defaults, catalogue),
        _by_operator(pairs),
        "## Not mended",
        _listed([(m, row) for m, row in pairs if not row["edit"]], _why_not),
        "## Mended into another auction",
        _listed([(m, row) for m, row in pairs if not row.get("as_original", True)], _added),
        "## Fixes that the oracle faults",
        _listed(
            [(m, row) for m, row in pairs if row.get("breaks")], lambda row: list(row["breaks"])
        ),
        "## The catalogue",
        "\n".join(faults),
        "## Method",
        _METHOD,
    ]
    return "\n\n".join(sections)


_METHOD = """\
**Mutants** are those of [the mutation benchmark](mutation.md). A hash of each edit splits them in
two. The grammar and its costs were tuned on about 50 of one half. These are a seeded sample of the
other half, among those that the oracle breaks, crashes included. The grammar was written with the
benchmark's operators in view, so real slips will be mended less often.

Each gets `spacheck.fix` with `--edits 5000 --calls 3000 --no-solver`, one at a time. A run's time
includes the first check, the diagnosis, the edits and the fresh check; with the defaults, also the
solver and the proof. Other work shared the machine, so CPU seconds say more than the clock. The
oracle then labels the edited files as it does a mutant.

**The catalogue's** faults are copied to a folder likewise, and get the same budget. The oracle
does not judge them. Many of SPA's are options of one shared class, so that an edit which bypasses
the faulty option mends them."""
