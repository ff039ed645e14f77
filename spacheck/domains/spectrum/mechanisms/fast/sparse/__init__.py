"""For large geometric markets: powers are worked out as needed, and far ones only bounded."""
