"""Markets and outcomes as arrays."""
