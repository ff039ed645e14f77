"""Textbook auctions, and faulty variants of them."""
