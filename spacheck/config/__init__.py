"""A user's project: its configuration, how pytest runs it, and its starter files."""
