"""Proofs about a user's own Python: it runs on symbols, and z3 decides which branches exist.

Five guards stand against a false proof. They are made for mistakes, and are no sandbox.

1. All that the function can reach is read first. Only listed library members are allowed, and its
   data is compared before and after each run.
2. A symbol is no `float`. Any use that it cannot follow marks the run, whatever the code does next.
   So does an exception that real numbers would not cause.
3. Every path runs again on floats, with the real built-ins and numpy, at up to three points. It
   must give the same result at each, and at the first take the same branches. Only random draws
   stay imitated, since they must be the path's own.
4. If the floats differ, the symbols run again with each tie falling as it does in floats. Only if
   that matches branch for branch is the difference put down to rounding.
5. Only z3's "impossible" closes a branch or proves a claim.

Larger markets have too many paths, so `sizes` first tries one merged run of them all. Its result
is held against real runs on floats, at points that between them take every step of it, and against
runs on symbols, under guards 1 to 4, that between them reach every part of the code.
"""

from spacheck.proof.code.prover import find_leads, prove_code

__all__ = ["find_leads", "prove_code"]
