"""The HTML page and its drawings."""

import os
import re
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest

from spacheck.core.result import Counterexample, CurvePoint, Report
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.spectrum.figures.network import network_figures
from spacheck.reporting.figures.curve import curve_figure
from spacheck.reporting.figures.offers import offers_figure
from spacheck.reporting.figures.shapes import WIDTH
from spacheck.reporting.formats import FORMATS, render
from tests.reporting.samples import (
    all_on_one_channel,
    found,
    geometric,
    parse_html,
    read_html,
    result,
    styled,
    tags_of,
    text_of,
    with_text,
)

SEARCHED = [
    ("spa-s-next-price",),
    ("spa-s-pairs",),
    ("spa-s-no-limits",),
    ("spa-s-no-primary",),
    ("spa-s-by-tolerance",),
    ("spa-s-ascending",),
    ("second-price-lone-bidder",),
    ("reverse-second-price-lone-seller",),
    ("spa-s", "radio-truthful"),
    ("spa-m", "false-name-proof"),
    ("spa-s", "revenue-monotone"),
    ("second-price", "collusion-proof"),
]
PAIR = [([0, 0], [2, 0]), ([4, 0], [4, 1])]
PRIMARY = {
    "transmitter": [0, 9],
    "power": 1,
    "channels": [0],
    "limits": [{"position": [9, k], "max_interference": 1e-9} for k in range(6)],
}


def _curve(*points):
    example = found("first-price").counterexample
    return replace(example, curve=tuple(CurvePoint(*point) for point in points))


def _bid_for_each_channel():
    market = geometric(PAIR, channels=2)._replace(bids=((1, 2), (3, 4)))
    return replace(all_on_one_channel(market), curve=_curve((0, 0, 0, 0), (1, 0, 0, 0)).curve)


MADE = {
    "nobody": lambda: Counterexample(
        market=PlainMarket((), (), {}, {}), outcome=None, bidders=(), explanation="It crashed."
    ),
    "no outcome": lambda: replace(all_on_one_channel(geometric(PAIR)), outcome=None, bidders=()),
    "one point": lambda: all_on_one_channel(geometric([([5, 5], [5, 5])] * 3)),
    "one line": lambda: all_on_one_channel(geometric([([k, 0], [k + 0.5, 0]) for k in range(5)])),
    "far apart": lambda: all_on_one_channel(geometric([*PAIR, ([1e9, -1e9], [1e9, 1 - 1e9])])),
    "many": lambda: all_on_one_channel(geometric([([k, k], [k, k + 2]) for k in range(60)])),
    "many limits": lambda: all_on_one_channel(geometric(PAIR, primary=PRIMARY), bidders=(0, 1)),
    "a bid for each channel": _bid_for_each_channel,
    "flat curve": lambda: _curve((0, 0, 0, 0), (1, 0, 0, 0)),
    "tiny curve": lambda: _curve((0, 0, 0, 0), (5e-324, 5e-324, 0, -5e-324)),
    "huge curve": lambda: _curve((0, 1e299, 0, -1e299), (1, Fraction(1, 3), 0, 10**399)),
}


def _check_every_format(example):
    report = Report((result("violated", counterexample=example),))
    assert all(example.explanation[:8] in render(name, report) for name in FORMATS)
    page = read_html(report)
    assert text_of(styled(page, "bold")[0]) == example.explanation
    drawings = styled(page, "drawing")
    assert bool(drawings) == bool(example.market.size)
    for drawing in drawings:
        height = float(drawing.get("viewBox").split()[3])
        for shape in drawing:
            for name, most in {"x": WIDTH, "cx": WIDTH, "y": height, "cy": height}.items():
                assert 0 <= float(shape.get(name, 0)) <= most


@pytest.mark.parametrize("search", SEARCHED, ids=" ".join)
def test_found_counterexamples_are_drawn_within_the_frame(search):
    _check_every_format(found(*search).counterexample)


@pytest.mark.parametrize("name", MADE)
def test_odd_counterexamples_are_drawn_within_the_frame(name):
    _check_every_format(MADE[name]())


def _shapes(figure, style):
    return [shape for shape in figure.shapes if shape.attributes["class"] == style]


def _centre(shape):
    if shape.tag == "circle":
        return complex(float(shape.attributes["cx"]), float(shape.attributes["cy"]))
    corners = [complex(*map(float, c.split(","))) for c in shape.attributes["points"].split()]
    return sum(corners) / len(corners)


def test_the_curve_puts_a_lower_lie_to_the_left_and_its_gain_above():
    example = found("spa-s-next-price").counterexample
    (bidder,) = example.bidders
    figure = curve_figure(example)
    truth, lie = (_centre(_shapes(figure, style)[1]) for style in ("truth ring", "lie solid"))
    lower = example.deviation.offers[bidder] < example.market.offers[bidder]
    assert (lie.real < truth.real) == lower
    assert lie.imag < truth.imag
    labels = [_shapes(figure, f"{style} halo")[1].text for style in ("truth", "lie")]
    honest, lying = (account.utility for account in example.accounts)
    assert labels == [f"truth: {honest}", f"lie: {lying}"]


def test_no_utility_is_drawn_without_payments():
    example = found("first-price").counterexample
    unpriced = replace(example, outcome=example.outcome._replace(payments=None))
    assert [len(_shapes(curve_figure(e), "curve")) for e in (example, unpriced)] == [2, 1]


def test_the_map_shows_the_interference_that_overloads_a_receiver():
    # At S1's receiver, both signals have come 2 m, and it needs twice the other's.
    (figure,) = network_figures(all_on_one_channel(geometric(PAIR)))
    assert figure.notes == [
        "Channel 0 goes to S1 + S2: S1's receiver gets 0.25\xa0W and can bear 0.125\xa0W."
    ]
    assert [shape.text for shape in _shapes(figure, "halo watts")] == ["0.25 W"]
    (ring,), (own,), (other,) = (
        _shapes(figure, style) for style in ("overloaded", "listener concerned", "listener ")
    )
    assert _centre(ring) == _centre(own)
    way = _centre(other) - _centre(own)  # 2 m east and 1 m north.
    assert way.real == pytest.approx(-2 * way.imag, abs=0.5)
    assert way.real > 0


def test_the_map_uses_the_powers_of_the_outcome():
    (figure,) = network_figures(all_on_one_channel(geometric(PAIR), powers=(1, 0.8)))
    assert [shape.text for shape in _shapes(figure, "halo watts")] == ["0.2 W"]


def test_a_large_network_is_cut_down_and_says_so():
    (figure,) = network_figures(MADE["many"]())
    drawn = sum("sender" in shape.attributes["class"] for shape in figure.shapes)
    assert 2 <= drawn <= 6
    assert f"leaves out {60 - drawn} bidders" in figure.notes[-1]


def test_a_changed_network_is_drawn_too():
    _, changed = network_figures(found("spa-m", "false-name-proof").counterexample)
    assert len(_shapes(changed, "sender concerned")) >= 2
    assert len(list(network_figures(found("spa-s-next-price").counterexample))) == 1


def test_each_liar_of_a_group_is_marked():
    example = found("second-price", "collusion-proof").counterexample
    lies = sum(a != b for a, b in zip(example.market.offers, example.deviation.offers))
    assert len(_shapes(offers_figure(example), "lie solid")) == lies > 0


def test_the_page_needs_nothing_else():
    text = render("html", Report((found("spa-s-next-price"),)))
    assert not re.search(r'src=|url\(|@import|//|<script|<link|href="[^#]', text)


def test_a_notebook_gets_a_fragment_that_keeps_to_itself():
    violated = found("spa-s-next-price")
    report = Report((violated, result("passed")))
    for shown in (report, violated):
        page = parse_html(
            f"<!DOCTYPE html><meta charset=utf-8><title></title>{shown._repr_html_()}"
        )
        assert styled(page, "drawing")
        assert not any(element.get("id") for element in page.iter())
        css = re.sub(r"/\*.*?\*/|@media[^{]*\{", "", text_of(page.find(".//style")))
        selectors = ",".join(re.findall(r"([^{}]+)\{", css)).split(",")
        assert all(selector.strip().startswith(".spacheck") for selector in selectors)
    assert repr(report) == "<Report 1 violated, 1 passed; exit status 1>"
    assert str(report).splitlines() == [
        f"truthful of spa-s-next-price: violated. {violated.counterexample.explanation}",
        "truthful of mine.py:auction: passed",
        "exit status 1",
    ]
    assert "\x1b" not in str(with_text("\x1b[31m"))


def test_a_browser_opens_the_page_from_a_file(program, tmp_path):
    name = "</svg><script>document.title='run'</script><img src=missing.png>"
    report = Report.joined([with_text(name), Report((found("spa-s-pairs"), found("first-price")))])
    file = tmp_path / "report.html"
    file.write_text(render("html", report), encoding="utf-8")
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    flags = ["--disable-gpu", "--no-first-run", f"--user-data-dir={tmp_path / 'profile'}", *offline]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium refuses to start as root without it.
    browser = program("chromium-headless-shell")
    done = subprocess.run(
        [browser, *flags, "--enable-logging=stderr", "--dump-dom", file.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        check=True,
    )
    # The console is where a bad SVG attribute, a blocked request or a script would show.
    assert ":CONSOLE" not in done.stderr
    page = parse_html(done.stdout)
    assert tags_of(page) == tags_of(read_html(report))
    assert len(styled(page, "example")) == 3
    assert name in map(text_of, page.iter("td"))
