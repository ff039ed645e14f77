"""The valuations in which a report is several numbers."""
