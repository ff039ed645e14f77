"""SPA-S and SPA-M for large markets."""
