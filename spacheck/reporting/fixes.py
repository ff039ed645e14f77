"""What `spacheck fix` came to, in a terminal."""

from rich.console import Console

from spacheck.core.numbers import counted
from spacheck.core.result import Report
from spacheck.engine.fixing.mending import Mending
from spacheck.repair.edits.patches import Patch
from spacheck.reporting.console import plain
from spacheck.reporting.terminal import print_report

_STYLES = {"---": "bold", "+++": "bold", "-": "red", "+": "green", "@@": "cyan"}


def print_mending(console: Console, mending: Mending) -> None:
    if mending.after is None:
        print_report(console, mending.before)
        console.print(plain(f"\n{_without_a_fix(mending)}"))
        return
    console.print(plain(f"{mending.target} breaks {_broken(mending.before)}:", "bold red"))
    for result in mending.before:
        if (example := result.counterexample) and result.expected == "holds":
            said = example.diagnosis.sentences if example.diagnosis else ()
            console.print(plain(" ".join((example.explanation, *said))))
    kept = ", and keeps its allocation" if mending.keeps_allocation else ""
    folder = Patch(mending.changes).folder
    place = "" if folder == "." else f" (paths are from {folder}/)"
    console.print(plain(f"\nThis edit mends it{kept}{place}:\n", "bold"))
    for line in mending.patch.replace("\r\n", "\n").removesuffix("\n").split("\n"):
        style = next((style for start, style in _STYLES.items() if line.startswith(start)), "")
        console.print(plain(line, style), soft_wrap=True)
    console.print(plain("\nThe edited code, checked afresh:", "bold"))
    print_report(console, mending.after)


def _broken(report: Report) -> str:
    return ", ".join(r.property for r in report if r.counterexample and r.expected == "holds")


def _without_a_fix(mending: Mending) -> str:
    if not mending.is_needed:
        if mending.exit_status:
            return "No fix was sought: no claim was seen to fail, but not all were decided."
        return "No claim is violated, so there is nothing to fix."
    text = f"No fix was found among {counted(mending.tried, 'small edit')}"
    text += " in the share of --time that edits get." if mending.out_of_time else "."
    if _broken(mending.before) == "agrees":
        text = "No fix was sought: edits are made to mend claims, not to agree with a reference."
    if mending.keeps_allocation:
        text += (
            " The payments are at fault, so edits had to keep the allocation; "
            "--any-allocation lifts that."
        )
    if not _wants_critical_prices(mending.before):
        return text
    if mending.keeps_allocation:
        return (
            f"{text} `spacheck.with_payments(rule)` works out the truthful payments for the "
            "allocation as it is, and `spacheck run --critical-prices` shows them."
        )
    return (
        f"{text} If you can write an allocation that never gives less for a better offer, "
        "`spacheck.with_payments(rule)` works out its truthful payments."
    )


def _wants_critical_prices(report: Report) -> bool:
    """They mend incentives, and exist only where each offer is one number."""
    return any(
        not any(isinstance(offer, tuple) for offer in result.counterexample.market.offers)
        for result in report
        if result.counterexample and result.property in ("truthful", "critical-price")
    )
