"""Verdicts, counterexamples and their files."""
