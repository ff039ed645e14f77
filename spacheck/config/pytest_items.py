"""A configuration file as pytest sees it: one test for each target and claim."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from spacheck.config.locating import configuration_in
from spacheck.config.reading import Project, load_project
from spacheck.config.selection import overridden
from spacheck.config.sharing import Shared
from spacheck.config.testing import as_text
from spacheck.core.result import Report, exit_status_of
from spacheck.engine.phases.planning import claims_of
from spacheck.engine.road import execute
from spacheck.engine.run import Run
from spacheck.engine.specs import shown
from spacheck.errors import SpacheckError
from spacheck.reporting.text import printable


class ClaimFailed(Exception):
    """Its message is the whole report."""


class FailedAsExpected(ClaimFailed):
    """The only failure that an expected failure's mark excuses."""


class ConfigurationFile(pytest.File):
    def __init__(self, *, shared_folder: Path | None, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.shared = Shared(shared_folder)

    def collect(self) -> Iterator[pytest.Item | pytest.Collector]:
        try:
            configuration_in(self.path.parent)  # Refuses two in one folder.
            project = load_project(self.path)
            runs = project.all_runs()
        except SpacheckError as error:
            # A test, not a collection error, which would stop the project's other tests.
            yield BadConfiguration.from_parent(self, name="configuration", error=str(error))
            return
        seed, calls = map(self.config.getoption, ("spacheck_seed", "spacheck_calls"))
        for run in runs:
            run = overridden(run, seed=seed, calls=calls)
            name = printable(run.name).replace("::", ":")
            yield TargetClaims.from_parent(
                self, name=name, project=project, run=run, shared=self.shared
            )


class TargetClaims(pytest.Collector):
    def __init__(self, *, project: Project, run: Run, shared: Shared, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.project, self.run, self.shared = project, run, shared
        self.key = f"{self.path}::{run.name}"
        self.claims: tuple[str, ...] = ()

    def collect(self) -> Iterator[pytest.Item]:
        self.claims = self.shared.once(f"claims {self.key}", lambda: claims_of(self.run))
        for name in self.claims:
            item = ClaimItem.from_parent(self, name=name, target=self)
            item.add_marker("spacheck")
            if self.config.pluginmanager.hasplugin("xdist"):
                position = [run.name for run in self.project.runs].index(self.run.name)
                item.add_marker(pytest.mark.xdist_group(f"spacheck-{position}"))
            if expected := self.run.expected_failures.get(name):
                reason = printable(expected.reason)
                item.add_marker(
                    pytest.mark.xfail(reason=reason, raises=FailedAsExpected, strict=True)
                )
            yield item

    def report(self) -> Report:
        return self.shared.once(f"report {self.key}", self._check)

    def _check(self) -> Report:
        report = execute(replace(self.run, save_to=Path(shown(self.project.save_to))))
        if report.interrupted:
            raise KeyboardInterrupt
        return report


class _Item(pytest.Item):
    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, ClaimFailed):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.nodeid.partition("::")[2].replace("::", ": ")


class BadConfiguration(_Item):
    def __init__(self, *, error: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.error = error
        self.add_marker("spacheck")

    def runtest(self) -> None:
        raise ClaimFailed(printable(self.error, lines=True))


class ClaimItem(_Item):
    def __init__(self, *, target: TargetClaims, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.target = target

    def runtest(self) -> None:
        report = self.target.report()
        results = tuple(result for result in report.results if result.property == self.name)
        own = replace(report, results=results)
        # Any error leaves the target less checked than was asked, so none of its claims passes.
        if report.errors or any(map(exit_status_of, results)):
            raise ClaimFailed(_headed(own))
        if not results:
            raise ClaimFailed(f"{self.name} was not judged\n{as_text(report)}")
        if results[0].verdict == "violated":
            raise FailedAsExpected(_headed(own))
        if results[0].verdict == "skipped":
            pytest.skip(printable(results[0].reason or ""))
        self.add_report_section("call", "spacheck", as_text(own))


def _headed(report: Report) -> str:
    """pytest's short summary shows the first line."""
    if report.errors:
        errors = printable("\n".join(report.errors), lines=True)
        return f"{errors}\n\n{as_text(Report(report.results))}".rstrip()
    result = report.results[0]
    cause = result.counterexample.explanation if result.counterexample else result.reason
    verdict: str = result.verdict
    if (result.expected, verdict) == ("fails", "passed"):
        verdict = "no longer fails"
    return f"{verdict}: {printable(cause or '')}\n\n{as_text(report)}"
