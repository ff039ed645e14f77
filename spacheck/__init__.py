"""Check whether an auction really is truthful. The manual starts at README.md.

`__all__` is the public API. docs/library.md lists it, with the modules that belong to it.
"""

import importlib
from typing import TYPE_CHECKING, Any

from spacheck.core import notebook as _notebook
from spacheck.core.lazy import submodule as _submodule
from spacheck.version import __version__ as __version__

if TYPE_CHECKING:
    from spacheck import mechanisms as mechanisms
    from spacheck import strategies as strategies
    from spacheck.api import audit, check, diff, fix, measure, prove, replay, run, verify
    from spacheck.core.decorator import auction
    from spacheck.core.market_files import load_market
    from spacheck.core.result import Counterexample, Report, Result
    from spacheck.domains.spectrum.view import SpectrumView
    from spacheck.errors import SpacheckError
    from spacheck.paper.running import run_study
    from spacheck.repair.payments.derived import with_payments
    from spacheck.targets.shapes import from_awards, from_unit_prices, from_winners

__all__ = [
    "Counterexample",
    "Report",
    "Result",
    "SpacheckError",
    "SpectrumView",
    "auction",
    "audit",
    "check",
    "diff",
    "fix",
    "from_awards",
    "from_unit_prices",
    "from_winners",
    "load_market",
    "measure",
    "prove",
    "replay",
    "run",
    "run_study",
    "verify",
    "with_payments",
]

# Each name is imported on first use, so that the decorator and `--help` cost next to nothing.
_MODULES = {
    "core.decorator": ["auction"],
    "api": ["audit", "check", "diff", "fix", "measure", "prove", "replay", "run", "verify"],
    "errors": ["SpacheckError"],
    "core.market_files": ["load_market"],
    "domains.spectrum.view": ["SpectrumView"],
    "core.result": ["Counterexample", "Report", "Result"],
    "paper.running": ["run_study"],
    "repair.payments.derived": ["with_payments"],
    "targets.shapes": ["from_awards", "from_unit_prices", "from_winners"],
}


def __dir__() -> list[str]:
    return sorted([*__all__, "mechanisms", "strategies", "__version__"])


def _draw(report: "Report", headline: bool) -> str:
    from spacheck.reporting.formats.html import fragment

    return fragment(report, headline=headline)


_notebook.draw = _draw

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"spacheck.{module}"), name)
                return globals()[name]
        return _submodule(__name__, name)
