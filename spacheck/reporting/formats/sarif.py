"""SARIF 2.1.0, within what GitHub code scanning accepts.

GitHub makes an alert of every result, so passes are left out; and it refuses a whole file in which
one result has no location, so each is given one.
"""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from spacheck.core.diagnosis import Diagnosis
from spacheck.core.result import Location, Report, Result, exit_status_of
from spacheck.properties.agrees import Agrees
from spacheck.properties.registry import PROPERTIES
from spacheck.reporting import phrases
from spacheck.reporting.counterexample import replay_command
from spacheck.reporting.formats import wording
from spacheck.reporting.formats.wording import repository_root, within
from spacheck.reporting.text import legible
from spacheck.version import __version__

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
_CONFIGURATION = ("spacheck.toml", "pyproject.toml")
_NEXT = "The fault may also be here."
# For each kind of alert: its title, and what to do about it.
_KINDS = {
    "violated": ("{} is violated", "Replay the counterexample, and fix the auction or the claim."),
    "undecided": ("{} is undecided", "This is no pass. The message says what stood in the way."),
    "no-longer-fails": ("{} no longer fails", "If it is fixed, stop expecting it to fail."),
    "unfinished": ("The {} did not finish", "Some claims were not checked. See the message."),
}


class _Alert(NamedTuple):
    kind: str
    subject: str  # A property, or "run".
    text: str
    level: str = "error"
    target: str = ""
    location: Location | None = None
    related: tuple[Location, ...] = ()

    @property
    def rule(self) -> str:
        return legible(f"{self.kind}/{self.subject}")


def render(report: Report) -> str:
    troubles = [*report.errors, *[wording.INTERRUPTED] * report.interrupted]
    alerts = [_alert(r) for r in report.results if exit_status_of(r) or r.verdict == "violated"]
    # Also as alerts: code scanning reads a file without any as "all fixed".
    alerts += [_Alert("unfinished", "run", text) for text in troubles]
    untried = [
        f"{target}: {line}"
        for target, results in wording.by_target(report.results).items()
        for line in phrases.untried_lines(results)
    ]
    rules = {alert.rule: _rule(alert) for alert in alerts}
    driver = {"name": "spacheck", "version": __version__, "rules": [*rules.values()]}
    notifications = [{"level": "error", "message": _message(text)} for text in troubles]
    notifications += [{"level": "note", "message": _message(text)} for text in untried]
    invocation = {
        "executionSuccessful": not troubles,
        "exitCode": report.exit_status,
        "toolExecutionNotifications": notifications,
    }
    results = list(_results(alerts, list(rules)))
    run = {"tool": {"driver": driver}, "invocations": [invocation], "results": results}
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _alert(result: Result) -> _Alert:
    status = exit_status_of(result)
    kind = "undecided" if status == 3 else "no-longer-fails"
    diagnosis = (result.counterexample and result.counterexample.diagnosis) or Diagnosis()
    suspects = [Location(each.file, each.line) for each in diagnosis.lines]
    lines = [
        f"{result.property} of {result.target}: {phrases.label(result)}.",
        wording.remark(result),
        *diagnosis.sentences,
        replay_command(result.counterexample) if result.counterexample else None,
    ]
    return _Alert(
        "violated" if result.verdict == "violated" else kind,
        result.property,
        "\n".join(filter(None, lines)),
        "error" if status else "note",  # Warnings would leave a pull request's check green.
        result.target,
        suspects[0] if suspects else result.location,
        tuple(suspects[1:]),
    )


def _message(text: str) -> dict[str, str]:
    """In SARIF, braces make placeholders and `[a](b)` makes a link, even in plain text."""
    text = legible(text, lines=True).replace("{", "{{").replace("}", "}}")
    if "](" in text or re.search(r"\\[\\\[\]]", text):
        text = re.sub(r"[\\\[\]]", r"\\\g<0>", text)
    return {"text": text}


def _rule(alert: _Alert) -> dict[str, Any]:
    title, advice = _KINDS[alert.kind]
    title = title.format(alert.subject)
    known = (PROPERTIES | {Agrees.name: Agrees}).get(alert.subject)
    return {
        "id": alert.rule,
        "shortDescription": _message(title),
        "fullDescription": _message(f"The claim: {known.summary}." if known else f"{title}."),
        "help": _message(advice),
        "defaultConfiguration": {"level": "error"},
    }


def _results(alerts: list[_Alert], rules: list[str]) -> Iterator[dict[str, Any]]:
    root = repository_root()
    seen: Counter[str] = Counter()
    for alert in alerts:
        claim = hashlib.sha256(json.dumps([alert.rule, alert.target]).encode()).hexdigest()[:16]
        seen[claim] += 1
        # GitHub tells a rule's alerts apart by the line hash alone, and targets may share a line.
        keys = ("claim/v1", "primaryLocationLineHash")
        fingerprints = dict.fromkeys(keys, f"{claim}:{seen[claim]}")
        location = alert.location or Location(_stand_in(alert.target, root), 1)
        related = [
            {"id": rank, "physicalLocation": _physical(each, root), "message": _message(_NEXT)}
            for rank, each in enumerate(alert.related, 1)
        ]
        yield {
            "ruleId": alert.rule,
            "ruleIndex": rules.index(alert.rule),
            "level": alert.level,
            "message": _message(alert.text),
            "locations": [{"physicalLocation": _physical(location, root)}],
            **({"relatedLocations": related} if related else {}),
            "partialFingerprints": fingerprints,
        }


def _stand_in(target: str, root: Path) -> str:
    """A file of the repository that the target's name mentions, or else the configuration."""
    words = [word.strip("'\"") for word in target.removeprefix("exec:").split()]
    at_root = [str(root / name) for name in _CONFIGURATION]
    for name in (target, *reversed(words), *_CONFIGURATION, *at_root):
        # Unlike pathlib, os.path answers False for text that cannot be a file's name.
        if os.path.isfile(name) and not within(root, name).is_absolute():  # noqa: PTH113
            return name
    return at_root[0]


def _physical(location: Location, root: Path) -> dict[str, Any]:
    path = within(root, location.file)
    artifact = {"uri": quote(os.fsencode(path.as_posix())), "uriBaseId": "%SRCROOT%"}
    return {
        "artifactLocation": {"uri": path.as_uri()} if path.is_absolute() else artifact,
        "region": {"startLine": max(1, location.line)},
    }
