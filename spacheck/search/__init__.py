"""Looks for counterexamples: builds markets, sweeps bids, confirms and shrinks."""
