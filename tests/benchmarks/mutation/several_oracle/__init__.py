"""Judges auctions of several numbers by the definitions alone. It imports nothing of spacheck."""
