"""The path that exported tests import."""
