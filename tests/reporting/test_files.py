"""The options that write reports, and the places that the reports point at."""

import argparse
import json
from dataclasses import replace

import jsonschema
import pytest
from junitparser import JUnitXml

from spacheck.cli.main import COMMANDS, main
from spacheck.cli.output import write_reports
from spacheck.core.result import Location, Report
from spacheck.errors import SpacheckError
from spacheck.reporting.formats import FORMATS, markdown, render
from spacheck.schemas import schema
from tests.reporting.samples import (
    parse_html,
    parse_sarif,
    read_gfm,
    read_sarif,
    result,
    styled,
    text_of,
)

FIRST_PRICE = """
    # The winner pays its bid.
    def auction(bids):
        won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
        return won, [bid * wins for bid, wins in zip(bids, won)]
"""


def test_one_check_writes_every_format(cli, write, tmp_path):
    (tmp_path / ".git").mkdir()
    folder = write("my src/mine.py", FIRST_PRICE).parent
    options = [word for name in ("json", *FORMATS) for word in (f"--{name}", f"out/{name}")]
    done = cli("check", "mine.py:auction", "--calls", 500, "--no-solver", *options, cwd=folder)
    assert done.status == 1
    files = {file.name: file.read_text(encoding="utf-8") for file in (folder / "out").iterdir()}

    data = json.loads(files["json"])
    jsonschema.validate(data, schema("results"))
    (example,) = (r["counterexample"] for r in data["results"] if r["verdict"] == "violated")
    saved = json.loads((folder / example["file"]).read_text())
    jsonschema.validate(saved, schema("counterexample"))
    command = f"spacheck replay {example['file']}"

    (suite,) = JUnitXml.fromstring(files["junit"].encode())
    assert [case.name for case in suite] == [r["property"] for r in data["results"]]
    (failure,) = (case.result[0] for case in suite if case.is_failure)
    assert example["explanation"] in failure.message
    assert command in failure.text

    (alert,) = parse_sarif(files["sarif"])["results"]
    assert alert["ruleId"] == "violated/truthful"
    assert alert["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "my%20src/mine.py", "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": 5},
    }

    assert command in text_of(read_gfm(files["markdown"]))
    assert text_of(styled(parse_html(files["html"]), "command")[0]) == command
    assert not any(str(tmp_path) in files[name] for name in FORMATS)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_that_ends_in_a_report_offers_every_format(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    text = capsys.readouterr().out
    reports = command in ("check", "prove", "audit", "diff", "replay", "verify")
    assert {f"--{name} PATH" in text for name in FORMATS} == {reports}


@pytest.mark.parametrize("path", ["-", "", "."])
def test_a_path_that_is_no_file_is_refused_before_the_search(path, capsys):
    assert main(["check", "spa-s", "--html", path]) == 2
    output = capsys.readouterr()
    assert "name a file" in output.err
    assert not output.out


def test_a_file_that_cannot_be_written_does_not_cost_the_others(write, tmp_path):
    page = tmp_path / "page"
    paths = {"junit": write("file", "") / "junit", "sarif": page, "markdown": page}
    arguments = argparse.Namespace(**paths, html=tmp_path / "html")
    with pytest.raises(SpacheckError, match=r"junit: cannot write it.*\n.*--sarif has that file"):
        write_reports(arguments, Report((result("passed"),)))
    assert parse_sarif(page.read_text())["results"] == []
    assert arguments.html.exists()


def test_only_the_job_summary_is_appended_to(write, monkeypatch):
    summary, other = write("summary", "Earlier words"), write("other", "Earlier words")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(summary))
    report = Report((result("passed"),))
    for path in (summary, other):
        write_reports(argparse.Namespace(markdown=str(path)), report)
    text = render("markdown", report)
    assert summary.read_text(encoding="utf-8") == f"Earlier words\n\n{text}"
    assert other.read_text(encoding="utf-8") == text


def test_a_long_summary_is_cut_to_what_github_takes():
    example = replace(result("violated").counterexample, evidence="é" * 200_000)
    text = render("markdown", Report((result("violated", counterexample=example),) * 4))
    assert markdown.MAX_BYTES / 2 < len(text.encode()) < 2**20
    assert text.count("| ❌ violated |") == 4
    assert "left out" in text.splitlines()[-1]


def _uri(**fields):
    (alert,) = read_sarif(Report((result("unknown", **fields),)))["results"]
    return alert["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]


def test_an_alert_without_a_source_line_gets_the_nearest_file(write, tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(write("bin/spa.js", "").parent)
    assert _uri(target="exec:node 'spa.js' --quiet") == "bin/spa.js"
    assert _uri(target="spa-s") == "spacheck.toml"
    write("pyproject.toml", "")
    assert _uri(target="spa-s") == _uri(target="x" * 5000) == "pyproject.toml"
    outside = tmp_path.parent / "library.py"
    assert _uri(location=Location(str(outside), 7)) == outside.as_uri()
