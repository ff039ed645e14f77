"""Public paths to parts of `spacheck.paper`."""
