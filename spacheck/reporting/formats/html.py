"""One self-contained page, with no script; and the same as a fragment, for a notebook."""

from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from spacheck.core.result import Counterexample, Location, Report
from spacheck.reporting.blocks import Grid, Verbatim
from spacheck.reporting.counterexample import blocks_of, replay_command
from spacheck.reporting.display import display_for
from spacheck.reporting.figures.curve import curve_figure
from spacheck.reporting.figures.shapes import WIDTH, Figure
from spacheck.reporting.fitting import fitted
from spacheck.reporting.formats import wording
from spacheck.reporting.formats.wording import repository_root, within
from spacheck.reporting.phrases import footnotes
from spacheck.reporting.text import legible
from spacheck.version import __version__

_TABLE_WIDTH = 76  # Characters: what fits beside the figures.


def render(report: Report) -> str:
    return _fill("page.html", report, page=True)


def fragment(report: Report, *, headline: bool = True) -> str:
    """Its styles reach nothing outside it, and it has no ids, so a notebook may hold several."""
    return _fill("report.html", report, page=False, headline=headline)


def _fill(template: str, report: Report, *, page: bool, headline: bool = True) -> str:
    examples = wording.with_examples(report.results)
    return (
        _environment()
        .get_template(template)
        .render(
            report=report,
            page=page,
            headline=wording.headline(report) if headline else None,
            examples=examples,
            anchor_of=lambda result: [r is result for r in examples].index(True) + 1,
        )
    )


def _figures_of(example: Counterexample) -> list[Figure]:
    curve, display = [curve_figure(example)], display_for(example.market)
    market = list(display.figures(example)) if example.market.size else []
    # The curve tells the story if a bid was changed, and otherwise the market does.
    figures = [*market, *curve] if example.deviation is None else [*curve, *market]
    return [figure for figure in figures if figure]


def _place_of(location: Location) -> str:
    return f"{within(repository_root(), location.file).as_posix()}, line {location.line}"


def _as_text(value: Any) -> Any:
    """Applied to all that a template prints, before it is escaped."""
    return value if isinstance(value, Markup) else legible(str(value), lines=True)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("spacheck.reporting.formats"),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(
        version=__version__,
        wording=wording,
        footnotes=footnotes,
        blocks_of=partial(blocks_of, width=_TABLE_WIDTH),
        fitted=partial(fitted, width=_TABLE_WIDTH),
        figures_of=_figures_of,
        figure_width=WIDTH,
        place_of=_place_of,
        replay_command=replay_command,
    )
    environment.tests["grid"] = lambda block: isinstance(block, Grid)
    environment.tests["verbatim"] = lambda block: isinstance(block, Verbatim)
    return environment
