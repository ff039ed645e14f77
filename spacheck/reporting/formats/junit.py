"""JUnit XML: a suite for each target, and a test for each property."""

from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from spacheck.core.result import Report, Result
from spacheck.reporting import phrases
from spacheck.reporting.formats import wording
from spacheck.reporting.formats.wording import repository_root, within
from spacheck.reporting.terminal import print_counterexample
from spacheck.reporting.text import legible

# CI systems show a skipped test as harmless, so an undecided claim has to be an error.
_TAGS = {"bad": "failure", "undecided": "error", "neutral": "skipped"}
_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def render(report: Report) -> str:
    root = Element("testsuites", name="spacheck")
    for target, results in wording.by_target(report.results).items():
        _add_target(root, target, results)
    if report.errors or report.interrupted:
        _add_troubles(root, report)
    for element in (root, *root):
        for attribute, tag in _COUNTS.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    element = SubElement(parent, tag, {k: legible(v) for k, v in attributes.items()})
    element.text = legible(text, lines=True)
    return element


def _add_target(root: Element, target: str, results: Sequence[Result]) -> None:
    suite = _add(root, "testsuite", name=target)
    seen: Counter[str] = Counter()
    for result in results:
        # Of two tests with one name, some readers keep only one, which may be the pass.
        seen[result.property] += 1
        repeat = f" ({seen[result.property]})" if seen[result.property] > 1 else ""
        case = _add(suite, "testcase", classname=target, name=result.property + repeat)
        if result.location:
            file = within(repository_root(), result.location.file).as_posix()
            case.attrib |= {"file": legible(file), "line": str(result.location.line)}
        _add_verdict(case, result)


def _add_verdict(case: Element, result: Result) -> None:
    message = f"{phrases.label(result)}: {wording.remark(result)}"
    story = "\n".join([_story(result) or message, *wording.footnotes([result])])
    tag = _TAGS.get(phrases.tone_of(result))
    if tag in ("failure", "error"):
        _add(case, tag, story, message=message, type=result.verdict)
        return
    if tag:
        _add(case, tag, message=message)
    _add(case, "system-out", story)


def _story(result: Result) -> str:
    console = wording.text_console()
    with console.capture() as drawn:
        if result.counterexample:
            print_counterexample(console, result)
    return "\n".join(line.rstrip() for line in drawn.get().rstrip().split("\n"))


def _add_troubles(root: Element, report: Report) -> None:
    suite = _add(root, "testsuite", name="spacheck")
    troubles = {f"error {number}": error for number, error in enumerate(report.errors, 1)}
    if report.interrupted:
        troubles["interrupted"] = wording.INTERRUPTED
    for name, text in troubles.items():
        case = _add(suite, "testcase", classname="spacheck", name=name)
        _add(case, "error", text, message=text.partition("\n")[0], type="unfinished")
