"""Proofs about the rules that a mechanism is assembled from. See docs/proofs.md."""
