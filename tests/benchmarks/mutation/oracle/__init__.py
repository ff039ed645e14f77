"""A second opinion, written from the contract and the paper. It imports nothing from spacheck."""
