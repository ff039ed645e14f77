"""What a user's code raised, in the user's own terms."""

import sysconfig
import traceback
from pathlib import Path
from types import TracebackType

from spacheck.core.case import Failure
from spacheck.targets.flood import OutputFlood

_STANDARD = sysconfig.get_path("stdlib")
_CALLERS = (
    *(str(Path(__file__).parent), "<frozen "),
    *(f"{_STANDARD}/asyncio/", f"{_STANDARD}/contextlib.py"),
)
_MAX_FRAMES = 12
_MAX_MESSAGE = 400
_MAX_TRACEBACK = 4000


def failure_from(error: BaseException) -> Failure:
    """With the target's own frames only, so that a fault in an adapter shows as one."""
    try:
        text = f"{type(error).__name__}: {error}".removesuffix(": ")
    except Exception:
        text = type(error).__name__
    if isinstance(error, OutputFlood):
        return Failure("output", f"flooded its output: {error}.", _frames_of(error))
    if isinstance(error, SystemExit):
        message = f"called exit({error.code!r})"
    else:
        message = f"raised {text[:_MAX_MESSAGE]}"
    return Failure("exception", message.rstrip(".") + ".", own_traceback(error))


def cause_of(error: BaseException) -> str:
    """The place and the error, without the heading that would make it look like our own crash."""
    return own_traceback(error).replace("Traceback (most recent call last):\n", "")


def own_traceback(error: BaseException) -> str:
    steps: list[TracebackType] = []
    step = error.__traceback__
    while step:
        if steps or not _is_ours(step.tb_frame.f_code.co_filename):
            steps.append(step)
        step = step.tb_next
    start = steps[-_MAX_FRAMES:][0] if steps else None
    return _trimmed(traceback.format_exception(type(error), error, start))


def _frames_of(error: BaseException) -> str:
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not _is_ours(f.filename)]
    return _trimmed(traceback.format_list(frames[-_MAX_FRAMES:]))


def _trimmed(lines: list[str]) -> str:
    text = "".join(line if len(line) < 1000 else line[:1000] + "...\n" for line in lines)
    return text.replace(f'File "{Path.cwd()}/', 'File "').rstrip()[-_MAX_TRACEBACK:]


def _is_ours(filename: str) -> bool:
    return filename.startswith(_CALLERS) or "importlib" in Path(filename).parts
