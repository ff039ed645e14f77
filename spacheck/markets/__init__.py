"""Markets, outcomes, radio physics and their files."""
