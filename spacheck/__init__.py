"""Check whether an auction really is truthful. The manual starts at README.md."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacheck.core.decorator import auction
    from spacheck.core.reading import load_market
    from spacheck.core.result import Counterexample, Report, Result
    from spacheck.domains.spectrum.view import SpectrumView
    from spacheck.engine.api import audit, check, diff, prove, replay, run, verify
    from spacheck.errors import SpacheckError
    from spacheck.paper.running import run_study
    from spacheck.targets.shapes import from_awards, from_unit_prices, from_winners

__version__ = "0.1.0"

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
    "from_awards",
    "from_unit_prices",
    "from_winners",
    "load_market",
    "prove",
    "replay",
    "run",
    "run_study",
    "verify",
]

# Each name is imported on first use, so that the decorator and `--help` cost next to nothing.
_MODULES = {
    "core.decorator": ["auction"],
    "engine.api": ["audit", "check", "diff", "prove", "replay", "run", "verify"],
    "errors": ["SpacheckError"],
    "core.reading": ["load_market"],
    "domains.spectrum.view": ["SpectrumView"],
    "core.result": ["Counterexample", "Report", "Result"],
    "paper.running": ["run_study"],
    "targets.shapes": ["from_awards", "from_unit_prices", "from_winners"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("mechanisms", "strategies"):
            return importlib.import_module(f"spacheck.{name}")
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"spacheck.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'spacheck' has no attribute {name!r}")
