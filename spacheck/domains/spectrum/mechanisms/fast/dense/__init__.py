"""For small and measured markets: a table of every bidder's power at every place."""
