"""How long proofs about the model take, and how far they reach."""

import time
from collections import Counter

import z3

from spacheck.domains.spectrum.mechanisms.assembled import rules_of
from spacheck.domains.spectrum.mechanisms.spa_variants import CORRECT, FAULTY
from spacheck.domains.spectrum.model.coverage import obstacle
from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.prover import prove_model
from spacheck.domains.spectrum.model.unknowns import Size, Unknowns
from spacheck.domains.spectrum.model.unrolled import can_differ
from spacheck.proof.goal import Goal
from spacheck.properties.registry import claimed_properties
from spacheck.symbolic.solver import Answer
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec
from tests.proof.model.conftest import Proof

NAMES = ("spa-s", "spa-m")
LIMIT = 60
REACH_LIMIT = 25
FAR = Size(256, 32)


def report():
    sizes = [(16, 4), (None, 4), (None, 32), (5, None), (None, None)]
    timed = [_timed_row(bidders, channels) for bidders, channels in sizes]
    reach = [
        _reach_row("Bidders, with 4 channels", FAR.bidders, 4),
        _reach_row("Channels, with 8 bidders", 8, FAR.channels),
    ]
    return "\n".join(
        [
            "# Proofs about the model",
            "",
            "Each run proves `valid`, `feasible`, `rational` and `truthful` on every topology, in",
            f"one process, with z3 {z3.get_version_string()}. It includes the comparison with the",
            f"code and the vacuity check, and is stopped after {LIMIT} s on the clock. Times are",
            "CPU seconds, with seconds on the clock in brackets, from one run each. Where the two",
            "differ, other work shared the cores, and an idle machine reaches further.",
            "",
            "| Bidders | Channels | Method | SPA-S | SPA-M |",
            "|---|---|---|---|---|",
            *timed,
            "",
            "## The variants in the catalogue",
            "",
            "With any number of bidders and channels. A faulty one is asked for the claim that it",
            "breaks, and counts as refuted only if its own code confirms the counterexample.",
            "",
            "| Variants | Proved | Refuted | No model | Otherwise unknown |",
            "|---|---|---|---|---|",
            _catalogue_row("Correct", CORRECT),
            _catalogue_row("Faulty", [entry for entry in FAULTY if entry.breaks != "agrees"]),
            "",
            "## The rules for any size against the bounded model",
            "",
            "Whether the solver shows them equal, on larger markets than each proof does.",
            "",
            "| Up to | SPA-S | SPA-M |",
            "|---|---|---|",
            *map(_tie_row, (Size(4, 4), Size(2, 6))),
            "",
            "## Reach of the direct proof",
            "",
            f"The largest size at which all four claims were finished within {REACH_LIMIT} s on",
            "the clock, with the induction turned off. The sizes tried are 1, 2, 3, 4, 6, 8, 12,",
            "16, 24 and so on.",
            "",
            "| Growing | SPA-S | SPA-M |",
            "|---|---|---|",
            *reach,
        ]
    )


def _finished(name, bidders, channels, limit=LIMIT, **options):
    """The last size at which every claim stood proved, and the times at which it did."""
    target = load_target(TargetSpec(name))
    claims = tuple(claimed_properties(target.declarations))
    cpu, clock = time.process_time(), time.monotonic()
    goal = Goal(properties=claims, bidders=bidders, channels=channels, deadline=clock + limit)
    size, times = None, f"not within {limit} s"
    for standings in prove_model(target, goal, **options):
        assert not any(standing.leads or standing.vacuous for standing in standings.values())
        sizes = {s.scope and (s.scope["bidders"], s.scope["channels"]) for s in standings.values()}
        if len(sizes) == 1 and sizes != {None} and sizes != {size}:
            (size,) = sizes
            times = f"{time.process_time() - cpu:.1f} ({time.monotonic() - clock:.1f})"
    return size, times


def _timed_row(bidders, channels):
    wanted = (bidders or "any", channels or "any")
    runs = [_finished(name, bidders, channels) for name in NAMES]
    cells = [times if size == wanted else f"not within {LIMIT} s" for size, times in runs]
    method = "direct" if bidders and channels else "induction"
    return f"| {wanted[0]} | {wanted[1]} | {method} | {' | '.join(cells)} |"


def _catalogue_row(label, entries):
    verdicts = Counter(map(_verdict, entries))
    assert not verdicts["refuted" if label == "Correct" else "proved"]
    cells = (str(verdicts[each]) for each in ("proved", "refuted", "no model", "unknown"))
    return f"| {label}: {len(entries)} | {' | '.join(cells)} |"


def _verdict(entry):
    claims = entry.breaks and [entry.breaks]
    proof = Proof(entry.name, claims, None, None, deadline=time.monotonic() + LIMIT)
    if obstacle(proof.target):
        return "no model"
    if proof.proved == set(proof.claims):
        return "proved"
    return "refuted" if any(map(proof.refutes, proof.claims)) else "unknown"


def _tie_row(size):
    cells = []
    for name in NAMES:
        target = load_target(TargetSpec(name))
        encoding = Encoding(Unknowns(rules_of(target.function), target.declarations, *size))
        goal = Goal(properties=(), bidders=None, deadline=time.monotonic() + LIMIT)
        answer = can_differ(encoding, goal)
        assert answer is not Answer.POSSIBLE
        cells.append("equal" if answer is Answer.IMPOSSIBLE else "no answer")
    return f"| {size} | {' | '.join(cells)} |"


def _reach_row(label, bidders, channels):
    runs = [_finished(name, bidders, channels, REACH_LIMIT, direct_up_to=FAR) for name in NAMES]
    cells = [f"{Size(*size)}: {times}" if size else times for size, times in runs]
    return f"| {label} | {' | '.join(cells)} |"
