"""Markets from files of sites or bids. `importer.import_markets` is the way in."""
