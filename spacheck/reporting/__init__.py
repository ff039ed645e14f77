"""Results as people and programs read them. A reporter computes nothing."""
