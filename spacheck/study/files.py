"""A study as CSV and JSON."""
