"""Auctions whose bidders report several numbers. In each file, faults follow the correct code."""
