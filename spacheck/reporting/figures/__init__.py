"""Drawings of a counterexample, as shapes. The HTML template turns them into SVG."""
