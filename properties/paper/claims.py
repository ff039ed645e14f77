"""The statements under test, by how firmly the paper makes them. No verdict is written here."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from properties.paper import (
    comparison,
    conflict_graphs,
    extension,
    guarantees,
    proof_steps,
    running_time,
)


class Claim(NamedTuple):
    name: str
    statement: str
    where: str
    examine: Callable  # Takes an Effort, and returns a Finding.


def _theorem(number, target, name, wording):
    return Claim(
        f"theorem-{number}-{name}",
        f"{guarantees.AUCTIONS[target]} is {wording}",
        f"Theorem {number}",
        partial(guarantees.theorem, target=target, name=name),
    )


def _stronger(name, statement):
    examine = partial(guarantees.stronger_property, name=name)
    return Claim(name, f"`{name}`: {statement}", "", examine)


STATED = [
    _theorem(1, "spa-s", "truthful", "truthful"),
    _theorem(1, "spa-s", "rational", "individually rational"),
    _theorem(2, "spa-m", "truthful", "truthful"),
    _theorem(2, "spa-m", "rational", "individually rational"),
    Claim(
        "polynomial-time",
        "Both run in polynomial time",
        "Theorems 1 and 2",
        running_time.polynomial_time,
    ),
    Claim(
        "inequality-10",
        "Extra channels cost between the lower and the higher bid",
        "Section V-C, (10)",
        proof_steps.inequality_10,
    ),
    Claim(
        "one-rival-each",
        "A winner has one critical rival for each channel: |Q_i| = x_i",
        "Section V-C",
        proof_steps.one_critical_rival_for_each_channel,
    ),
    Claim(
        "what-the-proof-needs",
        "|Q_i| ≤ x_i, Q'' ⊆ Q', and Q' has x' - x'' more members",
        "Section V-C, weakened by us",
        proof_steps.what_the_proof_needs,
    ),
    Claim(
        "prices-are-defined",
        "A price is a rival's score over the winner's tolerance",
        "Algorithm 2, line 14; Algorithm 4, line 13",
        proof_steps.prices_are_defined,
    ),
    Claim(
        "time-bound-small-demands",
        "SPA-M takes O((m + n) n²), if demands and receivers are bounded",
        "Section V-C, in the setting of Section VI",
        running_time.bound_with_small_demands,
    ),
    Claim(
        "time-bound-in-general",
        "SPA-M takes O((m + n) n²), whatever the demands and receivers",
        "Section V-C",
        running_time.bound_in_general,
    ),
    Claim(
        "interference-accumulates",
        "An allocation from a conflict graph may fail to decode",
        "Section I",
        conflict_graphs.interference_accumulates,
    ),
    Claim(
        "safe-graphs-waste-sharing",
        "A graph that allows for accumulation may forbid sharing",
        "Section I",
        conflict_graphs.safe_graphs_waste_sharing,
    ),
    Claim(
        "price-for-a-channel",
        "With the same input, any winner pays more for a channel in SPA-S",
        "Section VI-B, last paragraph",
        comparison.price_for_a_channel,
    ),
]

IMPLIED = [
    Claim(
        "heterogeneous-additive",
        "The guarantees hold for buyers who want every channel",
        "Section III-B",
        extension.buyers_who_want_every_channel,
    ),
    Claim(
        "heterogeneous-capped",
        "They hold for buyers with a cap on their demand",
        "Section III-B",
        extension.demand_capped_buyers,
    ),
    Claim(
        "heterogeneous-capped-choosing",
        "They hold for capped buyers who keep only their best wins",
        "Section III-B, with a rule of ours",
        extension.demand_capped_buyers_who_choose,
    ),
    Claim(
        "heterogeneous-single-minded",
        "They hold for single-minded buyers",
        "Section III-B",
        extension.single_minded_buyers,
    ),
]

ON_AVERAGE_ONLY = [
    Claim("revenue", "SPA-S never earns less than SPA-M", "Figure 7(c)", comparison.revenue),
    Claim(
        "utilisation",
        "SPA-M never has the lower channel utilisation",
        "Figure 7(a)",
        comparison.utilisation,
    ),
    Claim(
        "satisfaction",
        "SPA-M never satisfies fewer buyers",
        "Figure 7(b)",
        comparison.satisfaction,
    ),
]

NEVER_CLAIMED = [
    _stronger("demand-truthful", "no gain from a false demand"),
    _stronger("radio-truthful", "no gain from a false threshold, power or receiver"),
    _stronger("collusion-proof", "no joint gain for a small group"),
    _stronger("false-name-proof", "no gain from several identities"),
    _stronger("revenue-monotone", "another buyer never lowers revenue"),
    _stronger("anonymous", "the order of bidders matters only in ties"),
    _stronger("efficient", "the greatest feasible welfare"),
]

CLAIMS = {claim.name: claim for claim in (*STATED, *IMPLIED, *ON_AVERAGE_ONLY, *NEVER_CLAIMED)}
