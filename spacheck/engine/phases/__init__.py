"""Each module is a phase: a function from a run to evidence, with the jobs that it needs."""
