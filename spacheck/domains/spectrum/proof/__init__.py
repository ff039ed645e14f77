"""Spectrum markets on symbols, for proofs of code."""
