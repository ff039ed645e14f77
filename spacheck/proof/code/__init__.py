"""Proofs about a user's own Python: it runs on symbols, and z3 decides which branches exist."""

from spacheck.proof.code.prover import find_leads, prove_code

__all__ = ["find_leads", "prove_code"]
