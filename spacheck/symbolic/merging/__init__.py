"""Runs Python from its source on all inputs at once, so that paths do not multiply.

A value that depends on a branch is an `Either`, whose options each hold under a formula. A run
follows only what some sample point does. All else is a doubt, which z3 must clear; if it cannot,
its model becomes one more sample, and the run starts again. So each step has a real input that
takes it, at which the caller can hold the result against the real code.

Whatever has no model here is called for real, once for each case of its arguments. Whatever cannot
be called so, or raises an exception, ends the run with `CannotMerge`.
"""
