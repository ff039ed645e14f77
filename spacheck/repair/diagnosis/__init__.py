"""Says what is at fault in a counterexample: the payment or the allocation."""
