"""Runs claims against targets in supervised workers, and returns results."""
