"""Tells the errors that real numbers would cause too from those of the imitation."""

from collections.abc import Callable
from pathlib import Path
from traceback import walk_tb
from types import TracebackType
from typing import Any

from spacheck.symbolic.blocks import is_guarded

_FOLDER = f"{Path(__file__).parent}/"


def really(operation: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """A real operation on real values. Only what is raised in here may reach guarded code."""
    return operation(*arguments, **options)


def is_from_guarded_code(traceback: TracebackType | None) -> bool:
    """Whether it comes out of guarded code that the imitation called, such as a generator."""
    return any(is_guarded(frame) for frame, _ in walk_tb(traceback))


def is_imitations(traceback: TracebackType | None) -> bool:
    """Whether this package raised it, or called a library in a way that did."""
    blamed = False
    while traceback:
        frame = traceback.tb_frame
        if is_guarded(frame) or frame.f_code is really.__code__:
            blamed = False
        elif frame.f_code.co_filename.startswith(_FOLDER):
            blamed = True
        traceback = traceback.tb_next
    return blamed
