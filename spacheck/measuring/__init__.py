"""Means over markets drawn from a prior: for `measure`, and for the claims that hold on average."""
