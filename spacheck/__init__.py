"""Check whether an auction really is truthful."""

__version__ = "0.1.0"
