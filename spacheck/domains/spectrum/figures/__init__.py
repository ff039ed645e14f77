"""Drawings of a network, for the HTML page."""
