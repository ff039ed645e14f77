"""The mutation benchmark: `python -m tests.benchmarks.mutation --help`."""
