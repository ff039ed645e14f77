"""Writes a query that has no solution, for another solver to confirm."""

import hashlib
from collections.abc import Callable
from pathlib import Path


def export(folder: Path | None, name: str, script: Callable[[], str | None]) -> str | None:
    """Why it could not be written, if it could not."""
    if folder is None or (body := script()) is None:
        return None
    text = f"(set-logic ALL)\n(set-info :status unsat)\n{body}(check-sat)\n"
    name = "".join(letter if letter.isalnum() else "-" for letter in name)
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"code-{name}-{digest}.smt2").write_text(text)
    except OSError as error:
        return f"cannot write in {folder}: {error.strerror}"
    return None
