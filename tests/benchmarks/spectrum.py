"""Spectrum auctions beyond one side and one number, seed by seed."""

from tests.benchmarks.reach import METHOD, table


def report():
    return f"""# Spectrum with sellers, or a bid for each channel

{METHOD}

These faults were written with the search.

## With sellers

Sellers count among the bidders shown.

{table(["trust"])}

## A bid for each channel

`-first-bid`, `-lowest-bid` and `-sorted-bids` vanish if each buyer values all channels alike.

{table(["sinr-vcg"])}
"""
