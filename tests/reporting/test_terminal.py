"""The terminal report, with users' text and in terminals of every sort."""

import argparse
import io
import re
import sys

import pytest

from spacheck.cli.output import console_for
from spacheck.core.result import Report
from spacheck.reporting.terminal import print_report
from tests.reporting.samples import AWKWARD, found, result, with_text

STYLE = re.compile(r"\x1b\[([\d;]*)m")


@pytest.fixture
def shown(monkeypatch):
    def show(report, *, terminal=True, encoding="utf-8", **environment):
        for name in ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE", "COLORTERM"):
            monkeypatch.delenv(name, raising=False)
        for name, value in ({"TERM": "xterm", "COLUMNS": "200"} | environment).items():
            monkeypatch.setenv(name, value)
        stream = io.TextIOWrapper(io.BytesIO(), encoding)
        stream.isatty = lambda: terminal
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            print_report(console_for(argparse.Namespace()), report)
        stream.flush()
        return stream.buffer.getvalue().decode(encoding)

    return show


def _report():
    return Report((found("spa-m-off-by-one"), result("passed"), result("vacuous")))


def _colours(output):
    return {code for style in STYLE.findall(output) for code in style.split(";") if len(code) > 1}


@pytest.mark.parametrize("text", AWKWARD, ids=range(8))
def test_markup_and_escapes_are_shown_and_not_obeyed(shown, text):
    output = shown(with_text(text))
    assert _colours(output) == _colours(shown(with_text("harmless")))
    bare = STYLE.sub("", output).replace("\uffff", r"\uffff")
    assert f"{AWKWARD[text] or text} gains." in bare
    assert bare.replace("\n", "").isprintable()


def test_no_color_turns_colour_off(shown):
    assert _colours(shown(_report()))
    assert not _colours(shown(_report(), NO_COLOR="1"))


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_a_pipe_gets_no_escapes(shown, encoding):
    output = shown(_report(), terminal=False, encoding=encoding)
    assert "\x1b" not in output
    assert found("spa-m-off-by-one").counterexample.explanation in output


def test_forty_columns_are_enough(shown):
    output = shown(_report(), terminal=False, COLUMNS="40")
    assert max(map(len, output.splitlines())) <= 40
    words = " ".join(output.split())
    assert found("spa-m-off-by-one").counterexample.explanation in words
    assert all(f"{verdict} truthful" in words for verdict in ("violated", "passed", "vacuous"))
