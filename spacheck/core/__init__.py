"""What every other package speaks in: markets, declarations, evidence, results, and their files."""
