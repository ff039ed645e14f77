"""Proofs about the rules that a mechanism is assembled from. See docs/proving-the-model.md."""

from spacheck.proof.model.coverage import obstacle
from spacheck.proof.model.prover import prove_model

__all__ = ["obstacle", "prove_model"]
