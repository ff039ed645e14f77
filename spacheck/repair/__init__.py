"""From a counterexample to its cause, and to what mends it."""
