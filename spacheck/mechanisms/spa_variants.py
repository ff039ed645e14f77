"""Variants of SPA, and their ranking weights."""
