"""A report as a file for another program. A format is one module, and one line in `FORMATS`."""

import importlib

from spacheck.core.result import Report

# By the name of its option, which is that of its module too.
FORMATS = {
    "junit": "JUnit XML, for a CI system's list of tests",
    "sarif": "SARIF, for code scanning",
    "markdown": "Markdown; $GITHUB_STEP_SUMMARY is appended to",
    "html": "one self-contained page that draws each counterexample",
}


def render(name: str, report: Report) -> str:
    """A format's module is imported only when it is asked for."""
    text: str = importlib.import_module(f"spacheck.reporting.formats.{name}").render(report)
    return text
