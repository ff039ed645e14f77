"""Verdicts must follow the measurements, whichever way those go."""

import numpy as np
import pytest

from spacheck.core.estimates import estimate, student
from spacheck.paper.comparisons import Above, Quantity, judge, rises
from spacheck.paper.jobs import BUILT_IN
from spacheck.paper.measures import MEASURES
from spacheck.paper.parameters import design_of
from spacheck.paper.result import Study
from spacheck.paper.statements import verdicts

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("confidence", "freedom", "table"),
    [
        (0.95, 1, 12.706),
        (0.95, 9, 2.262),
        (0.99, 4, 4.604),
        (0.95, 999, 1.962),
        (0.95, 10**5, 1.96),
    ],
)
def test_students_quantiles(confidence, freedom, table):
    assert student(confidence, freedom) == pytest.approx(table, abs=1e-3)


def test_an_estimate_leaves_out_runs_without_a_value():
    assert estimate(np.array([1, np.nan, 2, 3])) == pytest.approx((2, 4.303 / 3**0.5, 3), abs=1e-3)
    assert estimate(np.array([1.0])) == (1, np.inf, 1)


def status(first, second):
    return judge(lambda: [Above(Quantity("a", first), Quantity("b", second))]).status


def test_a_comparison_is_paired():
    markets, noise = RANDOM.normal(100, 30, 50), np.resize([-1.0, 1.0], 50)
    assert status(markets + 1 + noise, markets) == "holds"
    assert status(markets - 1 + noise, markets) == "fails"
    assert status(markets + 0.1 + noise, markets) == "undecided"
    assert status(markets[:3] + 50, markets) == "undecided"
    assert status(markets, markets) == "undecided"
    assert status(np.zeros(200), 0.0) == "fails"


def test_a_curve_with_a_dip_does_not_rise():
    def line(*means):
        return [Quantity(str(mean), RANDOM.normal(mean, 0.01, 20)) for mean in means]

    assert judge(lambda: rises(line(1, 2, 3))).status == "holds"
    assert judge(lambda: rises(line(1, 3, 2))).status == "fails"
    assert judge(lambda: rises(line(1))).status == "not measured"


@pytest.mark.parametrize(("order", "expected"), [(1, "fails"), (-1, "holds")])
def test_statements_follow_the_measurements(order, expected):
    design = design_of({})
    samples = {
        (at, name): RANDOM.normal(level, 0.01, (10, len(MEASURES)))
        for at in design.points
        for level, name in enumerate(BUILT_IN[::order], 1)
    }
    found = {row.text: row.verdict for row in verdicts(Study(design, 10, 0, (), {}, samples))}
    assert found["SPA's utilization is above P-SMALL's and VERITAS's"].status == expected
    assert found["VERITAS's utilization is the lowest"].status == expected
    assert found["SPA-S's revenue is above SPA-M's"].status == expected
    assert found["SPA-M's satisfaction is above SPA-S's"].status != expected
    assert "not measured" not in {verdict.status for verdict in found.values()}
