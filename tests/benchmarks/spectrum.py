"""Spectrum auctions beyond one side and one number, seed by seed."""

from tests.benchmarks.reach import METHOD, table


def report():
    return f"""# Spectrum with sellers

{METHOD}

These faults were written with the search.

{table(["trust"])}
"""
