"""Proofs about a user's own Python: it runs on symbols, and z3 decides which branches exist.

terms, regions, paths   what is known on a path, and the tree of all paths
symbol, arrays, numpy_* the numbers that the target is given
reach, library, stand_ins, blocks, watch, text
                        what the target may touch, and the alarm when it touches more
settings, radio, sampling   the markets of one size
runs, replay            one path on symbols, and again on floats
pairs, leads, examine   from paths to proofs and counterexamples
pool, prover, hunting   the two entry points, and their processes
"""

from spacheck.proof.code.hunting import find_leads
from spacheck.proof.code.prover import prove_code

__all__ = ["find_leads", "prove_code"]
