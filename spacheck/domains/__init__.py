"""The kinds of market. Each module or package here has a `DOMAIN`, which the registry finds."""
