"""The baselines on conflict graphs."""
