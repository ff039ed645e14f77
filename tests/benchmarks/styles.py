"""How many of the auctions in tests/data/styles.txt the solver settles for 3 bidders."""

import importlib.util
import json
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from spacheck.core.case import Trial
from spacheck.proof.code import prove_code
from spacheck.proof.goal import Goal
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec
from tests.benchmarks.code_proofs import claims_of, row, table, timed

STYLES = Path(__file__).parents[1] / "data" / "styles.txt"
BIDDERS, SECONDS = 3, 60
PROOF, REFUTATION = "solver's proof", "solver's counterexample"
SEARCH, UNKNOWN, WRONG = "search's counterexample", "unknown", "WRONG"
_UNSETTLED = ("unknown", "vacuous")


def written(folder):
    """Each auction's name, its target, and the claim that it breaks, if any."""
    for part in re.split(r"^### ", STYLES.read_text(), flags=re.M)[1:]:
        heading, text = part.split("\n", 1)
        name, _, *broken = heading.split()
        files = ["auction.py", *re.split(r"^#### (.+)\n", text, flags=re.M)]
        for file, source in zip(files[::2], files[1::2]):
            path = Path(folder, name, file)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(source)
        yield name, f"{Path(folder, name, 'auction.py')}:auction", "".join(broken)


def results_of(target, folder):
    command = [sys.executable, "-m", "spacheck", "prove", target, "--bidders", str(BIDDERS)]
    command += ["--time", str(SECONDS), "--workers", "1", "--json", "-"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    answer = json.loads(done.stdout)
    return {result["property"]: result for result in answer["results"]}, answer["errors"]


def solver_refutes(spec, name):
    """With no search, and on paths that it followed to their ends."""
    target = load_target(TargetSpec(spec))
    claims = claims_of(target)
    goal = Goal(
        properties=tuple(claims.values()), bidders=BIDDERS, deadline=time.monotonic() + SECONDS
    )
    status = list(prove_code(target, goal))[-1][name]
    trials = (Trial(case, *(target(m, case.seed) for m in case.markets)) for case in status.leads)
    return not status.lost and any(map(claims[name].breach, trials))


def judged(target, broken, results):
    verdicts = {result["verdict"] for result in results.values()} - {"skipped"}
    if not broken:
        return WRONG if "violated" in verdicts else PROOF if verdicts == {"proved"} else UNKNOWN
    verdict = results.get(broken, {}).get("verdict")
    if verdict == "violated":
        return REFUTATION if solver_refutes(target, broken) else SEARCH
    return WRONG if verdict == "proved" else UNKNOWN


def report() -> str:
    if not importlib.util.find_spec("pandas"):  # Or that auction would count as unknown.
        sys.exit("one of these auctions needs pandas; install the `bench` extra")
    rows, counts = [], Counter()
    with tempfile.TemporaryDirectory() as folder:
        for name, target, broken in written(folder):
            (results, errors), processor, _ = timed(lambda t=target: results_of(t, folder))
            counts[answer := judged(target, broken, results)] += 1
            reasons = [r["reason"] for r in results.values() if r["verdict"] in _UNSETTLED]
            why = str(next(iter(reasons + errors), "")) if answer == UNKNOWN else ""
            why = why.replace(f"{folder}/", "").replace(f"{name}/", "")
            expected = f"breaks `{broken}`" if broken else "holds"
            rows.append(row(name, expected, answer, f"{processor:.1f}", why))
            print(rows[-1], flush=True)
    totals = [row(answer, counts[answer]) for answer in (PROOF, REFUTATION, SEARCH, UNKNOWN, WRONG)]
    return f"""# Auctions in varied styles

`spacheck prove --bidders {BIDDERS}` with the default claims, on the {len(rows)} model-written
auctions of `tests/data/styles.txt`. One of them needs pandas. A proof must cover every claim. A
counterexample is the solver's only if the prover, alone and without losing a symbol, gives one
that the real code confirms. Processor seconds are for the whole command.

An auction that is vacuous at this size counts as unknown.

**The solver settles {counts[PROOF] + counts[REFUTATION]} of {len(rows)}.**

{table(["Answer", "Auctions"], totals)}

{table(["Auction", "Expected", "Answer", "Processor s", "Reason"], rows)}
"""
