"""Everything that touches z3."""
