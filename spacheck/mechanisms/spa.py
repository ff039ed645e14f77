"""SPA-S and SPA-M."""
