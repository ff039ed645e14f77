"""How long proofs about the model take, and how far they reach."""

import time

import z3

from spacheck.domains.spectrum.model.prover import prove_model
from spacheck.domains.spectrum.model.unknowns import Size
from spacheck.proof.goal import Goal
from spacheck.properties.registry import claimed_properties
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec

NAMES = ("spa-s", "spa-m")
LIMIT = 60
FAR = Size(256, 32)


def report():
    sizes = [(16, 4), (None, 4), (None, 8), (None, 16), (None, 32)]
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
            "## Reach of the direct proof",
            "",
            "The largest size at which all four claims were finished, with the induction turned",
            "off. The sizes tried are 1, 2, 3, 4, 6, 8, 12, 16, 24 and so on.",
            "",
            "| Growing | SPA-S | SPA-M |",
            "|---|---|---|",
            *reach,
        ]
    )


def _finished(name, bidders, channels, **options):
    """The last size at which every claim stood proved, and the times at which it did."""
    target = load_target(TargetSpec(name))
    claims = tuple(claimed_properties(target.declarations))
    cpu, clock = time.process_time(), time.monotonic()
    goal = Goal(properties=claims, bidders=bidders, channels=channels, deadline=clock + LIMIT)
    size, times = None, f"not within {LIMIT} s"
    for standings in prove_model(target, goal, **options):
        assert not any(standing.leads or standing.vacuous for standing in standings.values())
        sizes = {s.scope and (s.scope["bidders"], s.scope["channels"]) for s in standings.values()}
        if len(sizes) == 1 and sizes != {None} and sizes != {size}:
            (size,) = sizes
            times = f"{time.process_time() - cpu:.1f} ({time.monotonic() - clock:.1f})"
    return size, times


def _timed_row(bidders, channels):
    wanted = (bidders or "any", channels)
    runs = [_finished(name, bidders, channels) for name in NAMES]
    cells = [times if size == wanted else f"not within {LIMIT} s" for size, times in runs]
    method = "direct" if bidders else "induction"
    return f"| {wanted[0]} | {channels} | {method} | {' | '.join(cells)} |"


def _reach_row(label, bidders, channels):
    runs = [_finished(name, bidders, channels, direct_up_to=FAR) for name in NAMES]
    cells = [f"{Size(*size)}: {times}" if size else times for size, times in runs]
    return f"| {label} | {' | '.join(cells)} |"
