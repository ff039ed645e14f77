"""Small edits to the source of a Python target, and how they are tried."""
