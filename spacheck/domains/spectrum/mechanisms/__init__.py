"""SPA-S, SPA-M, their baselines, and the rules that variants are assembled from."""
