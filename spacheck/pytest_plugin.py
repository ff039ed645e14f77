"""Runs a project's configuration under pytest. See docs/ci.md.

pytest loads this in every project, so it imports the rest only once it meets a configuration.
"""

import argparse
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import pytest

_FILE_NAMES = ("spacheck.toml", "pyproject.toml")
_SHARED_FOLDER = pytest.StashKey[Path]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("spacheck")
    group.addoption("--spacheck-seed", type=_whole, metavar="N", help="the seed for every target")
    group.addoption("--spacheck-calls", type=_calls, metavar="N", help="calls for each search")


def _whole(text: str, lowest: int = 0) -> int:
    if not (text.isdecimal() and lowest <= int(text) < 2**63):
        raise argparse.ArgumentTypeError(f"expected a whole number from {lowest}, not {text!r}")
    return int(text)


def _calls(text: str) -> int:
    return _whole(text, 1)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "spacheck: a claim in the project's spacheck configuration")
    # `testpaths` would keep a plain `pytest` from the configuration, which is at the root.
    if config.args_source is pytest.Config.ArgsSource.TESTPATHS:
        root = config.rootpath
        listed = {(root / path).resolve() for path in config.args}
        for file in sorted(filter(_is_configuration, root.iterdir())):
            if not listed & {root.resolve(), file.resolve()}:
                config.args = [*config.args, str(file)]


def _is_configuration(file: Path) -> bool:
    if file.name.lower() not in _FILE_NAMES:
        return False
    from spacheck.config.locating import is_configuration
    from spacheck.errors import SpacheckError

    try:
        return is_configuration(file)
    except SpacheckError:
        return True  # Collecting it reports the error.


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if not _is_configuration(file_path):
        return None
    from spacheck.config.pytest_items import ConfigurationFile

    folder = getattr(parent.config, "workerinput", {}).get("spacheck_folder")
    return ConfigurationFile.from_parent(
        parent, path=file_path, shared_folder=folder and Path(folder)
    )


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    """Names a folder in which pytest-xdist's workers share results. They make it if they must."""
    name = Path(tempfile.gettempdir(), f"spacheck-{os.urandom(16).hex()}")
    if node.gateway.spec.popen:  # A worker on another machine cannot share it.
        node.workerinput["spacheck_folder"] = str(
            node.config.stash.setdefault(_SHARED_FOLDER, name)
        )


def pytest_unconfigure(config: pytest.Config) -> None:
    if _SHARED_FOLDER in config.stash:
        shutil.rmtree(config.stash[_SHARED_FOLDER], ignore_errors=True)
