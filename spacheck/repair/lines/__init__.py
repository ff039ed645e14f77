"""The lines of the user's own code that are likeliest to hold a counterexample's fault."""

from spacheck.repair.lines.locating import likeliest_lines

__all__ = ["likeliest_lines"]
