"""Long work as seeded, independent pieces, on local cores or a cluster. See docs/campaigns.md."""
