"""Markets from CSV files of sites or bids. `importer.import_market` is the way in."""
