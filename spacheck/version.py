"""The version, apart from the public API, which imports all that would want to know it."""

__version__ = "0.1.0"
