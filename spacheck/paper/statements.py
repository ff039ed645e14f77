"""What Section VI-B says, and a verdict on each. Brackets give the number put on a vague word."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, TypeAlias

from spacheck.paper.comparisons import (
    Above,
    Curves,
    Status,
    Verdict,
    falls,
    judge,
    number,
    rises,
    within,
)
from spacheck.paper.jobs import MULTI_MINDED, SINGLE_MINDED
from spacheck.paper.measures import METRICS
from spacheck.paper.parameters import Design
from spacheck.paper.result import Study

M, N, D0 = "channels", "bidders", "primary_channels"
USE, SATISFIED, REVENUE = METRICS

# By figure, then by text.
Statements: TypeAlias = dict[str, dict[str, Callable[[Curves], Iterable[Above]]]]


def _gap_narrows(c: Curves) -> Iterable[Above]:
    spa = c.line(M, c.spa, SATISFIED)
    for other in (c.small, c.veritas):
        line = c.line(M, other, SATISFIED)
        fewest = spa[0].minus(line[0], f"lead over {other}, fewest channels")
        yield Above(fewest, spa[-1].minus(line[-1], "most channels"))


def _nearly_all_served(c: Curves, mechanism: str) -> Iterable[Above]:
    line = c.line(M, mechanism, SATISFIED)
    return [*rises(line), Above(line[-1], number(95))]


def _start_from_nothing(c: Curves) -> Iterable[Above]:
    for mechanism in (c.small, c.veritas):
        curve = c.curve(M, mechanism, USE)
        yield from [Above(number(0), curve[5], or_equal=True), Above(curve[10], curve[5])]


def _rises_then_falls(c: Curves) -> Iterable[Above]:
    curve = c.curve(M, c.spa, REVENUE)
    return [Above(curve[10], curve[5]), Above(curve[20], curve[25])]


def _small_grows_little(c: Curves) -> Iterable[Above]:
    spa, small = (c.line(N, mechanism, REVENUE) for mechanism in (c.spa, c.small))
    growth = spa[-1].minus(spa[0], f"growth of {c.spa}")
    return [Above(growth.times(0.25), small[-1].minus(small[0], f"growth of {c.small}"))]


def _falls_slightly(c: Curves, *measures: str) -> Iterable[Above]:
    for measure in measures:
        line = c.line(D0, c.spa, measure)
        yield from [*falls(line), Above(line[-1], line[0].times(0.9))]


def _small_collapses(c: Curves) -> Iterable[Above]:
    for measure in METRICS:
        line = c.line(D0, c.small, measure)
        yield Above(line[0].times(0.5), line[-1])


def _lowest(c: Curves, axis: str, measure: str) -> Iterable[Above]:
    return [*c.beats(axis, measure, c.spa, c.veritas), *c.beats(axis, measure, c.small, c.veritas)]


def _never_all(c: Curves, axis: str) -> Iterable[Above]:
    return [Above(number(100), point) for point in c.line(axis, c.small, SATISFIED)]


def _always_pays(c: Curves) -> Iterable[Above]:
    points = zip(c.design.along(M), c.line(M, c.small, "pay_nothing"))
    return [Above(number(0), p, True) for at, p in points if at.channels > at.primary_channels]


def _across(c: Curves, measures: Iterable[str], better: str, worse: str) -> Iterable[Above]:
    return [each for m in measures for axis in (M, N) for each in c.beats(axis, m, better, worse)]


# The paper makes these of the single-minded forms, and says that the multi-minded are similar.
OF_BOTH_FORMS: Statements = {
    "3a": {
        "SPA's utilization is above P-SMALL's and VERITAS's": lambda c: c.beats(
            M, USE, c.spa, c.small, c.veritas
        ),
        "SPA's utilization falls with more channels [from m = 10]": lambda c: falls(
            [q for m, q in c.curve(M, c.spa, USE).items() if m >= 10]
        ),
        "P-SMALL's utilization falls with more channels [from m = 10]": lambda c: falls(
            [q for m, q in c.curve(M, c.small, USE).items() if m >= 10]
        ),
        "The baselines use nothing at m = 5, and more at 10": _start_from_nothing,
        "VERITAS's utilization grows with m": lambda c: rises(c.line(M, c.veritas, USE)),
    },
    "3b": {
        "SPA's satisfaction rises to nearly 100% [95%]": lambda c: _nearly_all_served(c, c.spa),
        "P-SMALL's satisfaction rises to nearly 100% [95%]": lambda c: _nearly_all_served(
            c, c.small
        ),
        "SPA's satisfaction is above both baselines'": lambda c: c.beats(
            M, SATISFIED, c.spa, c.small, c.veritas
        ),
        "SPA's lead is greater with fewer channels": _gap_narrows,
        "P-SMALL never satisfies everyone": lambda c: _never_all(c, M),
        "VERITAS's satisfaction is the lowest": lambda c: _lowest(c, M, SATISFIED),
    },
    "3c": {
        "P-SMALL's revenue grows with m": lambda c: rises(c.line(M, c.small, REVENUE)),
        "P-SMALL's revenue converges [its last step is within 5%]": lambda c: within(
            0.05, c.line(M, c.small, REVENUE)[-1], c.line(M, c.small, REVENUE)[-2]
        ),
        "SPA's revenue rises at first, and falls above m = 20": _rises_then_falls,
        "SPA's revenue does not fall before m = 20": lambda c: rises(
            [q for m, q in c.curve(M, c.spa, REVENUE).items() if m <= 20]
        ),
        "With more channels, more of SPA's winners pay nothing": lambda c: rises(
            c.line(M, c.spa, "pay_nothing")
        ),
        "P-SMALL's winners always pay": _always_pays,
        "VERITAS's revenue is above SPA's beyond m = 20": lambda c: [
            Above(c.curve(M, c.veritas, REVENUE)[25], c.curve(M, c.spa, REVENUE)[25])
        ],
    },
    "4a": {
        "SPA's utilization rises with n": lambda c: rises(c.line(N, c.spa, USE)),
        "SPA's utilization reaches about 80 [within 10% at n = 1,000]": lambda c: within(
            0.1, c.curve(N, c.spa, USE)[1000], number(80)
        ),
        "SPA's utilization levels off [within 5% from n = 750 to 1,000]": lambda c: within(
            0.05, c.curve(N, c.spa, USE)[1000], c.curve(N, c.spa, USE)[750]
        ),
        "P-SMALL's utilization is below SPA's": lambda c: c.beats(N, USE, c.spa, c.small),
        "VERITAS's utilization is the lowest": lambda c: _lowest(c, N, USE),
    },
    "4b": {
        "SPA's satisfaction starts at nearly 100% [95% at n = 50]": lambda c: [
            Above(c.curve(N, c.spa, SATISFIED)[50], number(95))
        ],
        "P-SMALL never satisfies everyone": lambda c: _never_all(c, N),
        "VERITAS's satisfaction is the lowest": lambda c: _lowest(c, N, SATISFIED),
        "Satisfaction falls with n in all three": lambda c: [
            a for m in (c.spa, c.small, c.veritas) for a in falls(c.line(N, m, SATISFIED))
        ],
    },
    "4c": {
        "SPA's and VERITAS's revenue rises with n": lambda c: [
            a for m in (c.spa, c.veritas) for a in rises(c.line(N, m, REVENUE))
        ],
        "P-SMALL's revenue rises with n": lambda c: rises(c.line(N, c.small, REVENUE)),
        "P-SMALL's revenue grows little [under a quarter of SPA's growth]": _small_grows_little,
    },
    "5": {
        "SPA's utilization and satisfaction fall slightly with d0 [under 10%]": lambda c: (
            _falls_slightly(c, USE, SATISFIED)
        ),
        "SPA's revenue falls slightly with d0 [under 10%]": lambda c: _falls_slightly(c, REVENUE),
        "P-SMALL falls markedly in all three metrics [by half]": _small_collapses,
        "VERITAS's utilization and satisfaction are not very high [below SPA's]": lambda c: [
            a for m in (USE, SATISFIED) for a in c.beats(D0, m, c.spa, c.veritas)
        ],
        "VERITAS's revenue falls with d0": lambda c: falls(c.line(D0, c.veritas, REVENUE)),
    },
}

OF_THE_MULTI_MINDED: Statements = {
    "6": {
        "In all three, most winners get over 80% of their demand": lambda c: [
            Above(c.at_base(m, "ratio_80_100"), number(50)) for m in (c.spa, c.small, c.veritas)
        ],
        "SPA-M has the greatest share of such winners": lambda c: [
            Above(c.at_base(c.spa, "ratio_80_100"), c.at_base(m, "ratio_80_100"))
            for m in (c.small, c.veritas)
        ],
    },
    "7a": {
        "SPA-M's utilization is above SPA-S's": lambda c: c.beats(D0, USE, "spa-m", "spa-s"),
    },
    "7b": {
        "SPA-M's satisfaction is above SPA-S's": lambda c: c.beats(D0, SATISFIED, "spa-m", "spa-s"),
    },
    "7c": {
        "SPA-S's revenue is above SPA-M's": lambda c: c.beats(D0, REVENUE, "spa-s", "spa-m"),
        "SPA-S's price for a channel is above SPA-M's": lambda c: c.beats(
            D0, "price", "spa-s", "spa-m"
        ),
    },
    "7": {
        "SPA-M leads in utilization and satisfaction as n or m varies too": lambda c: _across(
            c, (USE, SATISFIED), "spa-m", "spa-s"
        ),
        "SPA-S leads in revenue as n or m varies too": lambda c: _across(
            c, (REVENUE,), "spa-s", "spa-m"
        ),
    },
}


class Judged(NamedTuple):
    number: int
    figure: str
    text: str
    verdict: Verdict
    multi_minded: Verdict | None = None  # The same statement, of the multi-minded forms.


def verdicts(study: Study, design: Design | None = None) -> list[Judged]:
    """`design` may be one of the study's other readings."""
    forms = (SINGLE_MINDED, MULTI_MINDED)
    single, multi = (Curves(study, design or study.design, *names) for names in forms)
    rows: list[Judged] = []

    def add(statements: Statements, *curves: Curves) -> None:
        for figure, claims in statements.items():
            for text, claim in claims.items():
                found = (judge(partial(claim, each)) for each in curves)
                rows.append(Judged(len(rows) + 1, figure, text, *found))

    add(OF_BOTH_FORMS, single, multi)
    text = "The multi-minded forms behave alike [no verdict above is reversed]"
    rows.append(Judged(len(rows) + 1, "3-5", text, _alike(rows)))
    add(OF_THE_MULTI_MINDED, multi)
    return rows


def _alike(rows: list[Judged]) -> Verdict:
    pairs = {r.number: {r.verdict.status, r.multi_minded.status} for r in rows if r.multi_minded}
    reversed_ = [str(number) for number, pair in pairs.items() if pair == {"holds", "fails"}]
    same = sum(pair in ({"holds"}, {"fails"}) for pair in pairs.values())
    evidence = f"{same} of {len(pairs)} have the same verdict"
    if reversed_:
        return Verdict("fails", f"{evidence}; reversed: {', '.join(reversed_)}")
    if all(pair == {"not measured"} for pair in pairs.values()):
        return Verdict("not measured")
    return Verdict("holds" if same == len(pairs) else "undecided", evidence)


def reversals(study: Study, reading: Design) -> dict[Status, list[int]]:
    """The statements that fail in the study but hold under this reading, and the reverse."""
    changed: dict[Status, list[int]] = {"holds": [], "fails": []}
    for usual, other in zip(verdicts(study), verdicts(study, reading)):
        if {usual.verdict.status, other.verdict.status} == {"holds", "fails"}:
            changed[other.verdict.status].append(other.number)
    return changed
