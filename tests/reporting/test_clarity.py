"""What a counterexample says is whole, legible, and true of this target."""

import io
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from rich.console import Console

from spacheck.core.market_files import market_from_json
from spacheck.core.numbers import parse_number, show, to_json_number
from spacheck.core.outcome import Outcome
from spacheck.core.result import Counterexample, CurvePoint, Report, Result
from spacheck.reporting.figures.curve import curve_figure
from spacheck.reporting.figures.offers import offers_figure
from spacheck.reporting.figures.shapes import LETTER, WIDTH
from spacheck.reporting.formats import html
from spacheck.reporting.terminal import print_report
from spacheck.symbolic.policy import Policy
from tests.conftest import ROOT
from tests.searching import hunt, search


def printed(*results):
    console = Console(file=io.StringIO(), width=80)
    print_report(console, Report(results))
    return console.file.getvalue()


def in_words(*results):
    return " ".join(printed(*results).split())


def with_amounts(big):
    market = market_from_json({"format": 1, "kind": "plain", "bids": [big + 7, big + 1]})
    example = Counterexample(
        market=market,
        outcome=Outcome((1, 0), (big + 5, 0)),
        bidders=(0,),
        explanation="It gains.",
        deviation=market.with_offer(0, big + 3),
        deviation_outcome=Outcome((1, 0), (big + 2, 0)),
        owners=(0, 1),
        curve=tuple(CurvePoint(big + k, 1, k, -123 * big - k) for k in (3, 7)),
    )
    return Result(target="mine", property="truthful", verdict="violated", counterexample=example)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (10**30 + 1, "1" + "0" * 29 + "1"),
        (10**100, "1e+100"),
        (1e30, "1e+30"),
        (Fraction(1, 10**400), "1e-400"),
        (Fraction(10**500, 3), "~3.33333e+499"),
        (1 + Fraction(1, 7**9000), "~1"),
    ],
    ids=range(6),
)
def test_numbers_of_any_size_are_shown(number, text):
    assert show(number) == text


def test_a_fraction_too_long_to_read_back_is_rounded():
    assert parse_number(str(to_json_number(2 + Fraction(1, 7**9000)))) == 2


@pytest.mark.parametrize("digits", [12, 16, 30, 60])
def test_no_number_is_broken_or_hidden(digits):
    big = 10**digits
    result = with_amounts(big)
    assert {str(big + k) for k in (1, 2, 3, 5, 7)} <= set(printed(result).split())
    for row in re.findall(r"<tr.*?</tr>", html.render(Report((result,))), re.DOTALL):
        assert len("".join(re.findall(r"<td[^>]*>([^<]*)", row))) <= 76


@pytest.mark.parametrize("big", [1234567, 2**53, 10**30])
@pytest.mark.parametrize("figure", [curve_figure, offers_figure])
def test_labels_stay_inside_a_figure(big, figure):
    for shape in figure(with_amounts(big).counterexample).shapes:
        if shape.tag == "text":
            width = LETTER * len(shape.text)
            before = {"start": 0, "middle": 0.5, "end": 1}[shape.attributes["text-anchor"]]
            assert 0 <= float(shape.attributes["x"]) - before * width <= WIDTH - width, shape.text


def test_only_spa_is_said_to_rank_as_spa():
    result = hunt("spa-s-next-price")["truthful"]
    assert "SPA serves" in in_words(result)
    assert "SPA" not in in_words(replace(result, target="spa-mine.py:auction"))


def test_the_larger_market_comes_with_its_terms():
    def own_bid(bids, reserve, sizes):
        return [1] * len(bids), bids

    report = search(own_bid, context={"reserve": 4}, attributes={"sizes": {"one_of": [3]}})
    assert "; sizes 3, 3; reserve = 4): buyer" in in_words(report["truthful"])


def test_a_number_in_quotes_is_pointed_out():
    result = search("second-price", context={"reserve": "2.5"}, first=True)["valid"]
    assert 'context.reserve is given as the text "2.5"' in result.counterexample.explanation


def test_the_helpers_are_documented_with_their_keyword_only_parameters():
    page = (ROOT / "docs" / "your-auction.md").read_text()
    assert "from_awards(ids, awards, *, bidder=" in page and "None, *, per_unit=" in page


def test_a_library_that_the_solver_cannot_follow_is_no_clock_or_file():
    refusal = Policy().refusal("scipy.optimize._lsap.linear_sum_assignment")
    assert "`scipy.optimize.linear_sum_assignment`" in refusal and "clocks" not in refusal
    assert "clocks" in Policy().refusal("time.time")


@pytest.mark.parametrize(
    ("init", "adapter", "told"),
    [("import missing", "", True), ("def (", "", True), ("", "import missing", False)],
)
def test_a_package_that_does_not_load_is_explained(cli, tmp_path, init, adapter, told):
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop" / "__init__.py").write_text(init)
    (tmp_path / "shop" / "adapter.py").write_text(adapter)
    done = cli("check", "shop/adapter.py:auction", "--no-solver")
    assert done.status == 2
    assert ("Python first runs shop/__init__.py" in " ".join(done.err.split())) == told
