"""The experiments of properties/paper/, run with a larger budget and written up."""

from properties.paper import claims, showing
from properties.paper.finding import THOROUGH
from properties.paper.markets import TINY

INTRODUCTION = f"""\
# The paper's claims, put to the test

The paper is Zhang et al., "Spectrum Auctions Under Physical Interference Model", IEEE TCCN, 2017, \
doi:10.1109/TCCN.2017.2752180. Each verdict below comes from an experiment in \
[properties/paper/](../properties/paper/), which `pytest properties/paper` runs with a smaller \
budget. The simulation results of Section VI are judged in [study.md](study.md).

| Verdict | Meaning |
| --- | --- |
| proved | z3 shows that no counterexample exists within the stated scope. |
| passed | A search found no counterexample. That is not a proof. |
| violated | There is a counterexample; for a running time, counts that outgrow the bound. |
| shown | The paper says that something can happen, and here is a market where it does. |

Examples are computed on exact fractions. Adversarial markets are seeded draws from the generators \
of `spacheck check`. {TINY} Neither kind is typical, so a count of them is no estimate of how \
often something happens in practice.\
"""

SECTIONS = [
    (
        "What the paper states",
        "The theorems concern lies about the bid alone. Where the paper is silent, a tie goes to "
        "the earlier bidder and a winner of zero tolerance pays nothing.",
        claims.STATED,
    ),
    (
        "What it suggests: heterogeneous channels",
        "Section III-B says that the model generalises to a bid for each channel, by running the "
        "auction once for each. It states no theorem for that, and does not say what becomes of a "
        "buyer's demand. These entries ask whether truthfulness and individual rationality carry "
        "over, under [several readings](../docs/baselines.md#heterogeneous-channels).",
        claims.IMPLIED,
    ),
    (
        "What it reports only on average",
        "Figure 7 compares averages over random markets. These entries ask whether the same order "
        "holds in every market. A violation here does not contradict the figure.",
        claims.ON_AVERAGE_ONLY,
    ),
    (
        "What it never claimed",
        "A violation here is no error in the paper. It takes radio parameters and identities as "
        "given, and calls its allocation a heuristic. These are limits to know before using the "
        f"auctions. The results are those of `spacheck audit`, with {THOROUGH.calls:,} calls and "
        "no solver.",
        claims.NEVER_CLAIMED,
    ),
]


def overview(title, preface, group, findings):
    placed = any(claim.where for claim in group)
    headings = ["Statement", *["Where"] * placed, "Verdict", "In short"]
    rows = [
        [
            f"[{claim.statement}](#{claim.name})" if found.evidence else claim.statement,
            *[claim.where] * placed,
            found.verdict,
            found.summary,
        ]
        for claim in group
        for found in [findings[claim.name]]
    ]
    return [f"## {title}", preface, showing.table(headings, rows)]


def details(claim, finding):
    return [f"### {claim.name}", f"{claim.statement}: **{finding.verdict}**.", *finding.evidence]


def report() -> str:
    findings = {name: claim.examine(THOROUGH) for name, claim in claims.CLAIMS.items()}
    blocks = [INTRODUCTION]
    for section in SECTIONS:
        blocks += overview(*section, findings)
    blocks.append("## Evidence")
    for name, finding in findings.items():
        if finding.evidence:
            blocks += details(claims.CLAIMS[name], finding)
    return "\n\n".join(blocks)
