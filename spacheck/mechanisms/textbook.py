"""Textbook auctions."""
