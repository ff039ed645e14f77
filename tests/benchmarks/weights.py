"""Proofs on every topology for variants of SPA that rank by another weight."""

import tempfile
from pathlib import Path

from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec
from tests.benchmarks.code_proofs import claims_of, confirmed, prove, row, table, timed
from tests.weighted import CORRECT, FAULTY, LOG_GAIN, variant

CHANNELS = 2
SMALLER = ("mean gain, in numpy", "harm to the primary", "threshold and power")
VALUATIONS = {"spa_s": "single-minded", "spa_m": "multi-minded"}


def proved(file, source, bidders, base="spa_s", claim=None):
    file.write_text(source)
    settings = {"valuation": VALUATIONS[base]} | ({"claims": claim} if claim else {})
    target = load_target(TargetSpec(f"{file}:auction", settings))
    claims = claims_of(target)
    standings, seconds, _ = timed(
        lambda: prove(target, claims.values(), bidders, channels=CHANNELS)
    )
    return target, claims, standings, f"{seconds:.1f}"


def correct_row(file, name, weight, base):
    bidders = 2 if name in SMALLER else 3
    _, _, standings, seconds = proved(file, variant(weight, base=base), bidders, base)
    covered = {s.scope["topologies"] if s.complete else "not proved" for s in standings.values()}
    return row(name, f"`{base}`", f"`{weight}`", bidders, ", ".join(map(str, covered)), seconds)


def faulty_row(file, name, weight, price, claim):
    target, claims, standings, seconds = proved(file, variant(weight, price), 2, claim=claim)
    standing = standings[claim]
    refuted = any(confirmed(target, claims[claim], case) for case in standing.leads)
    verdict = "refuted" if refuted else "PROVED" if standing.complete else "unknown"
    return row(name, f"`{claim}`", verdict, seconds)


def report():
    variants = [(name, weight, "spa_s") for name, weight in CORRECT.items()]
    variants.insert(1, ("log of a gain", LOG_GAIN, "spa_m"))
    with tempfile.TemporaryDirectory() as folder:
        files = (Path(folder) / f"variant{number}.py" for number in range(100))
        faulty = [faulty_row(next(files), name, *twin) for name, twin in FAULTY.items()]
        correct = [correct_row(next(files), *each) for each in variants]
    return "\n\n".join(
        [
            "# Variants of SPA on every topology",
            "Each is a copy of the source of SPA with another ranking weight, from "
            "[weighted.py](../tests/weighted.py). It is proved `valid`, `feasible`, `rational` and "
            f"`truthful`, as code, for up to {CHANNELS} channels. The aim "
            "for the logarithm of a gain is 3 bidders in 60 s on two cores. "
            "Times are of all the prover's "
            "processes, without the search that follows a proof.",
            table(["Weight", "Copy of", "Code", "Bidders", "Topologies", "Processor s"], correct),
            "## Faulty twins",
            "With up to 2 bidders. Refuted means that the real code bears out the solver's "
            "counterexample.",
            table(["Fault", "Claim", "Result", "Processor s"], faulty),
        ]
    )
