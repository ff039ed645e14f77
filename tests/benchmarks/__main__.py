"""Rewrites reports/: `python -m tests.benchmarks [NAME...]`.

A benchmark is a module here with a function `report()` that returns Markdown.
"""

import importlib
import os
import pkgutil
import platform
import sys
from pathlib import Path

HERE = Path(__file__).parent
REPORTS = HERE.parents[1] / "reports"


def benchmarks():
    names = [module.name for module in pkgutil.iter_modules([str(HERE)]) if not module.ispkg]
    return [name for name in names if "\ndef report(" in (HERE / f"{name}.py").read_text()]


def main(names):
    if unknown := set(names) - set(benchmarks()):
        sys.exit(f"no benchmark {', '.join(unknown)}; choose from {', '.join(benchmarks())}")
    for name in names or benchmarks():
        print(f"reports/{name}.md", flush=True)
        text = importlib.import_module(f"tests.benchmarks.{name}").report().rstrip()
        machine = (
            f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
        )
        footer = f"Written by `python -m tests.benchmarks {name}` on {machine}."
        (REPORTS / f"{name}.md").write_text(f"{text}\n\n{footer}\n")


if __name__ == "__main__":
    main(sys.argv[1:])
