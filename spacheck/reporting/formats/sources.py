"""Paths as a repository knows them."""

from pathlib import Path


def repository_root() -> Path:
    """The checkout that holds the working folder; outside any, that folder."""
    here = Path.cwd().resolve()
    return next((folder for folder in (here, *here.parents) if (folder / ".git").exists()), here)


def within(root: Path, file: str | Path) -> Path:
    """Relative to the root if the file is under it, and otherwise absolute."""
    path = Path(file).resolve()
    return path.relative_to(root) if path.is_relative_to(root) else path
