"""A user's project: its configuration, the gate that runs it, and its saved counterexamples."""
