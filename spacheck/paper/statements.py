"""What Section VI-B says, as comparisons. Brackets give the number put on a vague word."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from spacheck.paper.comparisons import Above, Curves, falls, number, rises, within
from spacheck.paper.measures import METRICS

M, N, D0 = "channels", "bidders", "primary_channels"
USE, SATISFIED, REVENUE = METRICS


class Statement(NamedTuple):
    figure: str
    text: str
    comparisons: Callable[[Curves], Iterable[Above]]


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
OF_BOTH_FORMS = [
    Statement(
        "3a",
        "SPA's utilization is above P-SMALL's and VERITAS's",
        lambda c: c.beats(M, USE, c.spa, c.small, c.veritas),
    ),
    Statement(
        "3a",
        "SPA's utilization falls with more channels [from m = 10]",
        lambda c: falls([q for m, q in c.curve(M, c.spa, USE).items() if m >= 10]),
    ),
    Statement(
        "3a",
        "P-SMALL's utilization falls with more channels [from m = 10]",
        lambda c: falls([q for m, q in c.curve(M, c.small, USE).items() if m >= 10]),
    ),
    Statement("3a", "The baselines use nothing at m = 5, and more at 10", _start_from_nothing),
    Statement(
        "3a", "VERITAS's utilization grows with m", lambda c: rises(c.line(M, c.veritas, USE))
    ),
    Statement(
        "3b",
        "SPA's satisfaction rises to nearly 100% [95%]",
        lambda c: _nearly_all_served(c, c.spa),
    ),
    Statement(
        "3b",
        "P-SMALL's satisfaction rises to nearly 100% [95%]",
        lambda c: _nearly_all_served(c, c.small),
    ),
    Statement(
        "3b",
        "SPA's satisfaction is above both baselines'",
        lambda c: c.beats(M, SATISFIED, c.spa, c.small, c.veritas),
    ),
    Statement("3b", "SPA's lead is greater with fewer channels", _gap_narrows),
    Statement("3b", "P-SMALL never satisfies everyone", lambda c: _never_all(c, M)),
    Statement("3b", "VERITAS's satisfaction is the lowest", lambda c: _lowest(c, M, SATISFIED)),
    Statement("3c", "P-SMALL's revenue grows with m", lambda c: rises(c.line(M, c.small, REVENUE))),
    Statement(
        "3c",
        "P-SMALL's revenue converges [its last step is within 5%]",
        lambda c: within(0.05, c.line(M, c.small, REVENUE)[-1], c.line(M, c.small, REVENUE)[-2]),
    ),
    Statement("3c", "SPA's revenue rises at first, and falls above m = 20", _rises_then_falls),
    Statement(
        "3c",
        "SPA's revenue does not fall before m = 20",
        lambda c: rises([q for m, q in c.curve(M, c.spa, REVENUE).items() if m <= 20]),
    ),
    Statement(
        "3c",
        "With more channels, more of SPA's winners pay nothing",
        lambda c: rises(c.line(M, c.spa, "pay_nothing")),
    ),
    Statement("3c", "P-SMALL's winners always pay", _always_pays),
    Statement(
        "3c",
        "VERITAS's revenue is above SPA's beyond m = 20",
        lambda c: [Above(c.curve(M, c.veritas, REVENUE)[25], c.curve(M, c.spa, REVENUE)[25])],
    ),
    Statement("4a", "SPA's utilization rises with n", lambda c: rises(c.line(N, c.spa, USE))),
    Statement(
        "4a",
        "SPA's utilization reaches about 80 [within 10% at n = 1,000]",
        lambda c: within(0.1, c.curve(N, c.spa, USE)[1000], number(80)),
    ),
    Statement(
        "4a",
        "SPA's utilization levels off [within 5% from n = 750 to 1,000]",
        lambda c: within(0.05, c.curve(N, c.spa, USE)[1000], c.curve(N, c.spa, USE)[750]),
    ),
    Statement(
        "4a", "P-SMALL's utilization is below SPA's", lambda c: c.beats(N, USE, c.spa, c.small)
    ),
    Statement("4a", "VERITAS's utilization is the lowest", lambda c: _lowest(c, N, USE)),
    Statement(
        "4b",
        "SPA's satisfaction starts at nearly 100% [95% at n = 50]",
        lambda c: [Above(c.curve(N, c.spa, SATISFIED)[50], number(95))],
    ),
    Statement("4b", "P-SMALL never satisfies everyone", lambda c: _never_all(c, N)),
    Statement("4b", "VERITAS's satisfaction is the lowest", lambda c: _lowest(c, N, SATISFIED)),
    Statement(
        "4b",
        "Satisfaction falls with n in all three",
        lambda c: [a for m in (c.spa, c.small, c.veritas) for a in falls(c.line(N, m, SATISFIED))],
    ),
    Statement(
        "4c",
        "SPA's and VERITAS's revenue rises with n",
        lambda c: [a for m in (c.spa, c.veritas) for a in rises(c.line(N, m, REVENUE))],
    ),
    Statement("4c", "P-SMALL's revenue rises with n", lambda c: rises(c.line(N, c.small, REVENUE))),
    Statement(
        "4c",
        "P-SMALL's revenue grows little [under a quarter of SPA's growth]",
        _small_grows_little,
    ),
    Statement(
        "5",
        "SPA's utilization and satisfaction fall slightly with d0 [under 10%]",
        lambda c: _falls_slightly(c, USE, SATISFIED),
    ),
    Statement(
        "5",
        "SPA's revenue falls slightly with d0 [under 10%]",
        lambda c: _falls_slightly(c, REVENUE),
    ),
    Statement("5", "P-SMALL falls markedly in all three metrics [by half]", _small_collapses),
    Statement(
        "5",
        "VERITAS's utilization and satisfaction are not very high [below SPA's]",
        lambda c: [a for m in (USE, SATISFIED) for a in c.beats(D0, m, c.spa, c.veritas)],
    ),
    Statement(
        "5", "VERITAS's revenue falls with d0", lambda c: falls(c.line(D0, c.veritas, REVENUE))
    ),
]

OF_THE_MULTI_MINDED = [
    Statement(
        "6",
        "In all three, most winners get over 80% of their demand",
        lambda c: [
            Above(c.at_base(m, "ratio_80_100"), number(50)) for m in (c.spa, c.small, c.veritas)
        ],
    ),
    Statement(
        "6",
        "SPA-M has the greatest share of such winners",
        lambda c: [
            Above(c.at_base(c.spa, "ratio_80_100"), c.at_base(m, "ratio_80_100"))
            for m in (c.small, c.veritas)
        ],
    ),
    Statement(
        "7a", "SPA-M's utilization is above SPA-S's", lambda c: c.beats(D0, USE, "spa-m", "spa-s")
    ),
    Statement(
        "7b",
        "SPA-M's satisfaction is above SPA-S's",
        lambda c: c.beats(D0, SATISFIED, "spa-m", "spa-s"),
    ),
    Statement(
        "7c", "SPA-S's revenue is above SPA-M's", lambda c: c.beats(D0, REVENUE, "spa-s", "spa-m")
    ),
    Statement(
        "7c",
        "SPA-S's price for a channel is above SPA-M's",
        lambda c: c.beats(D0, "price", "spa-s", "spa-m"),
    ),
    Statement(
        "7",
        "SPA-M leads in utilization and satisfaction as n or m varies too",
        lambda c: _across(c, (USE, SATISFIED), "spa-m", "spa-s"),
    ),
    Statement(
        "7",
        "SPA-S leads in revenue as n or m varies too",
        lambda c: _across(c, (REVENUE,), "spa-s", "spa-m"),
    ),
]
