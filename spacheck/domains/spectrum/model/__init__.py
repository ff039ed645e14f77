"""Proofs about the rules that a mechanism is assembled from. See docs/proving-the-model.md."""

from spacheck.domains.spectrum.model.coverage import obstacle
from spacheck.domains.spectrum.model.prover import prove_model

__all__ = ["obstacle", "prove_model"]
