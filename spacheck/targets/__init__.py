"""A function or a program, made safe to call."""
